"""Runs the vehicles' scripts, from one event to the next."""

import math
from collections import Counter
from typing import Literal

from drone_mothership_planner.model.fleet import Fleet, VehicleState
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.simulate.bodies import Body
from drone_mothership_planner.simulate.driver import Driver
from drone_mothership_planner.simulate.faults import Faults
from drone_mothership_planner.simulate.itinerary import Itinerary
from drone_mothership_planner.simulate.pilot import Pilot
from drone_mothership_planner.simulate.scene import OVERDRAFT, Scene

State = Literal["running", "completed", "failed"]


class Simulation(Scene):
    """Flies a fleet through one plan after another. `ended` is when a vehicle last finished its part."""

    def __init__(
        self, fleet: Fleet, plan: Plan, faults: Faults | None = None, route: Itinerary | None = None
    ) -> None:
        """`route` is the plan's itinerary, which many runs may share."""
        route = route or Itinerary(fleet, plan, Itinerary.frame_for(fleet, plan))
        super().__init__(route, faults or Faults())
        self.ended = 0.0
        self._start_scripts(0.0)

    @property
    def state(self) -> State:
        if any(body.script for body in self._bodies):
            return "running"
        return "failed" if self.troubles else "completed"

    def check_fit(self, fleet: Fleet, plan: Plan) -> None:
        """Raises unless `follow` can change to this plan."""
        self._route_for(fleet, plan)

    def follow(self, fleet: Fleet, plan: Plan, since: float | None = None) -> None:
        """Changes to a plan whose time 0 was `since`, or is now, from where the vehicles are."""
        route, here = self._route_for(fleet, plan), self.ship_point()
        self.route, self.ship = route, Body(here, here)
        self._start_scripts(self.time if since is None else since)

    def advance_to(self, time: float) -> None:
        self._resume_scripts()
        while (next_event := self._next_event()) <= time or self.time < time:
            self.pass_time(max(min(next_event, time), self.time))
            self._resume_scripts()

    def run(self) -> State:
        """Flies the plan to its end."""
        while self.state == "running":
            self.advance_to(self._next_event())
        return self.state

    def vehicles(self) -> list[VehicleState]:
        ship, position = self.route.fleet.mothership, self.route.frame.to_positions
        states = (
            [VehicleState(ship.id, position([self.ship_point()])[0])] if self.route.track else []
        )
        for name, drone in self.drones.items():
            if drone.phase == "lost":
                states.append(VehicleState(name, is_lost=True))
                continue
            is_airborne = drone.phase in ("flying", "handled")
            ready_in = drone.swapped_at - self.time if drone.swapped_at < math.inf else 0.0
            here = position([self.drone_point(drone)])[0]
            battery, altitude = max(drone.battery, 0.0), drone.altitude(self.time)
            is_packless = self.stock.serves(name) and not is_airborne
            charge = self.stock.level_on_deck(name) if is_packless else battery
            states.append(VehicleState(name, here, charge, is_airborne, False, ready_in, altitude))
        return states

    def packs(self) -> dict[str, float | None]:
        """Returns each pack's charge, or None for one that is lost."""
        return self.stock.levels({name: drone.battery for name, drone in self.drones.items()})

    def _route_for(self, fleet: Fleet, plan: Plan) -> Itinerary:
        Itinerary.frame_for(fleet.replace(mothership=self.route.fleet.mothership), plan)
        return Itinerary(fleet, plan, self.route.frame)

    def _start_scripts(self, since: float) -> None:
        route = self.route
        self.begin(since)
        for name, drone in self.drones.items():
            sorties = route.sorties.get(name, [])
            drone.duties = Counter(
                s for sortie in sorties for s in (sortie.launch_stop, sortie.recovery_stop)
            )
            drone.script, drone.awaits = Pilot(self, drone).fly_all(sorties), self.time
            drone.wants_pad, drone.holds_ship = False, True
            drone.next_end = sorties[0].waypoints[-1].depart if sorties else math.inf
            if drone.phase == "lost" or name in route.plan.stranded:
                self.lose(drone, "cannot fly, being lost," if sorties else "")
        self.ship.script, self.ship.awaits = Driver(self).drive(), self.time
        # A swap that takes no time is done before the first launch.
        self.pass_time(self.time)
        self._resume_scripts()

    @property
    def _bodies(self) -> list[Body]:
        return [self.ship, *self.drones.values()]

    def _next_event(self) -> float:
        times = [body.awaits for body in self._bodies if body.script and not callable(body.awaits)]
        for name, drone in self.drones.items():
            if drone.phase != "lost":
                times += drone.swapped_at, self.faults.lost.get(name, math.inf)
                if rate := self.drain_rate(drone):
                    times.append(self.time + (drone.battery + 2 * OVERDRAFT) / rate)
        if self.time < self.faults.since:
            times.append(self.faults.since)
        return min([*times, self.stock.next_event()])

    def _resume_scripts(self) -> None:
        has_moved = True
        while has_moved:
            has_moved = False
            self.stock.advance_to(self.time)
            for body in self._bodies:
                while body.script and (
                    body.awaits() if callable(body.awaits) else body.awaits <= self.time
                ):
                    has_moved = True
                    if (awaits := next(body.script, None)) is None:
                        body.script, self.ended = None, self.time
                    else:
                        body.awaits = awaits
        is_stuck = all(callable(body.awaits) for body in self._bodies if body.script)
        if self.state == "running" and is_stuck and self.stock.next_event() == math.inf:
            self.troubles.append("the vehicles wait for each other without end")
            for body in self._bodies:
                body.script = None
