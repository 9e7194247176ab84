"""What the simulated vehicles share: the clock, the plan in force, and what has happened so far."""

import math
from collections import Counter

from drone_mothership_planner.model.plan import Waypoint
from drone_mothership_planner.model.vehicles import Drone
from drone_mothership_planner.numerics.arrays import Point
from drone_mothership_planner.simulate.bodies import Body, Phase, SimulatedDrone
from drone_mothership_planner.simulate.faults import Faults
from drone_mothership_planner.simulate.itinerary import Itinerary
from drone_mothership_planner.simulate.packs import Packs

# The share of a battery by which rounding may overdraw it.
OVERDRAFT = 1e-3
SAME_TIME, SAME_PLACE = 0.02, 0.5
# The share of `link_range` that rounding and the projection may account for.
_LINK_ROUNDING = 2e-3


class Scene:
    """The vehicles, their batteries and the work done, at `time`.

    `time` runs on through changes of plan, and `plan_time` counts within the current one.
    `reserve_used` has, by drone, the largest share of a battery that it took from its reserve; a
    sortie of the first plan that is `on_reserve` does not count. `beyond_link` has the most metres
    by which a drone passed its `link_range`.
    """

    def __init__(self, route: Itinerary, faults: Faults) -> None:
        self.route, self.faults = route, faults
        self.time = self.began = 0.0
        self.served: list[str] = []
        self.troubles: list[str] = []
        self.ran_flat: list[str] = []
        self.reserve_used: dict[str, float] = {}
        self.beyond_link: dict[str, float] = {}
        self.lowest_battery = 1.0
        self.stock = Packs()
        self.drones: dict[str, SimulatedDrone] = {}
        here = route.track[0] if route.track else route.point(route.fleet.mothership.start)
        self.ship = Body(here, here)
        # Where the mothership stands, if it does, that stop's number, and when it is set up there.
        self.stand: Point | None = here
        self.stop, self.set_up_at = -1, route.fleet.mothership.first_set_up
        self.breaks_to_come: list[float] = []
        self._scans_left: Counter[str | None] = Counter()

    @property
    def plan_time(self) -> float:
        return self.time - self.began

    @property
    def slowness(self) -> float:
        return self.faults.slowness if self.time >= self.faults.since else 1.0

    @property
    def below_reserve(self) -> list[str]:
        return list(self.reserve_used)

    @property
    def lost_link(self) -> list[str]:
        return list(self.beyond_link)

    def begin(self, since: float) -> None:
        """Takes up `route`, whose time 0 was `since`."""
        route = self.route
        self.began, self.stop, self.troubles = since, -1, []
        waypoints = (point for sortie in route.plan.sorties for point in sortie.waypoints)
        self._scans_left = Counter(point.target for point in waypoints if point.action == "scan")
        # A line that is flown only as far as it can be reached is never served.
        self._scans_left.update(entry.target for entry in route.plan.unserved)
        self.breaks_to_come = [p.depart for p in route.plan.mothership if p.action == "break"]
        self.stock.follow(route.fleet, route.plan, since)
        for spec in route.fleet.drones:
            self.drones.setdefault(spec.id, self._new_drone(spec))

    def ship_point(self) -> Point:
        route = self.route
        return route.course_point(self.plan_time) if route.course else self.ship.point(self.time)

    def drone_point(self, drone: SimulatedDrone) -> Point:
        is_on_deck = drone.phase == "handled" and drone.phase_after != "parked" and self.route.track
        return (
            self.ship_point() if drone.phase == "aboard" or is_on_deck else drone.point(self.time)
        )

    def note_served(self, point: Waypoint) -> None:
        if point.action == "scan":
            self._scans_left[point.target] -= 1
        if point.target and not self._scans_left[point.target]:
            self.served.append(point.target)

    def lose(self, drone: SimulatedDrone, how: str) -> None:
        drone.phase, drone.drain, drone.script = "lost", 0.0, None
        drone.wants_pad = drone.holds_ship = False
        drone.duties.clear()
        drone.next_end = math.inf
        self.stock.lose(drone.spec.id)
        if how:
            self.troubles.append(f"{drone.spec.id} {how} at {self.plan_time:.0f} s")

    def pass_time(self, time: float) -> None:
        rates = {name: self.drain_rate(drone) for name, drone in self.drones.items()}
        seconds, self.time = time - self.time, time
        self.stock.advance_to(time)
        for name, drone in self.drones.items():
            if drone.phase == "lost":
                continue
            if drone.drain:
                drone.battery -= seconds * rates[name]
                self.lowest_battery = min(self.lowest_battery, max(drone.battery, 0.0))
                if (used := drone.reserve - drone.battery) > self.reserve_used.get(name, OVERDRAFT):
                    self.reserve_used[name] = used
            if drone.swapped_at <= time:
                drone.battery = drone.battery if self.stock.serves(name) else 1.0
                drone.swapped_at = math.inf
            self._watch_link(drone)
            if drone.battery < -OVERDRAFT:
                self.ran_flat.append(name)
                self.lose(drone, "ran out of battery")
            elif self.faults.lost.get(name, math.inf) <= time:
                self.lose(drone, "was lost")

    def drain_rate(self, drone: SimulatedDrone) -> float:
        fault = self.faults.drain if self.time >= self.faults.since else 1.0
        return drone.drain * fault / drone.spec.endurance

    def _new_drone(self, spec: Drone) -> SimulatedDrone:
        here = self.route.point(spec.airborne_at) if spec.airborne_at else self.ship.goal
        phase: Phase = "flying" if spec.airborne_at else "aboard" if self.route.track else "parked"
        drone = SimulatedDrone(
            here, here, spec=spec, reserve=spec.reserve, battery=spec.battery, phase=phase
        )
        if any(s.on_reserve and s.drone == spec.id for s in self.route.plan.sorties):
            drone.reserve = 0.0
        if spec.battery < 1 and not spec.airborne_at and spec.spare_batteries is None:
            drone.swapped_at = self.time + spec.swap_time
        return drone

    def _watch_link(self, drone: SimulatedDrone) -> None:
        """Notes a drone that is out of range. Docks do not move, so lateness cannot cause that."""
        name, reach = drone.spec.id, drone.spec.link_range
        if reach and drone.phase == "flying" and self.route.track:
            metres = math.dist(drone.point(self.time), self.ship_point()) - reach
            if metres > self.beyond_link.get(name, reach * _LINK_ROUNDING + SAME_PLACE):
                self.beyond_link[name] = metres
