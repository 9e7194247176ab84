"""What flying takes: the one source of a drone's seconds, energy and metres."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from drone_mothership_planner.model.mission import Wind
from drone_mothership_planner.model.places import Target
from drone_mothership_planner.model.plan import Action
from drone_mothership_planner.model.vehicles import Drone
from drone_mothership_planner.numerics.arrays import Floats, Point
from drone_mothership_planner.numerics.sentinels import UNREACHABLE
from drone_mothership_planner.world.airspace import Airspace
from drone_mothership_planner.world.battery import Battery, energy_used
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.wind import flight_time, flight_times, least_time_to_segments

# A point that a drone only passes is left out if it is this near the one before.
_SAME_POINT = 1e-9
# In place of a height above the ground: whichever the drone cruises at.
OWN_HEIGHT = -1.0


class Effort(NamedTuple):
    """What some flying takes, as numbers or as arrays. Energy is in seconds of cruise."""

    seconds: Any
    energy: Any


@dataclass
class Leg:
    """A straight flight to `point`, and what the drone does there.

    `height` is what is asked for above the ground, and `is_stop` whether the drone is at rest there.
    `path` fills in the rest; `altitude` stays None in two dimensions.
    """

    point: Point
    action: Action = "pass"
    target: int | None = None
    height: float = OWN_HEIGHT
    is_stop: bool = False
    seconds: float = 0.0
    energy: float = 0.0
    metres: float = 0.0
    altitude: float | None = None
    is_airborne: bool = False  # an origin at which the drone is already, whatever its limits


class Variation(NamedTuple):
    """How a sortie departs from its usual path and time, to keep clear of another."""

    gate: int = 0  # which of the points beside the pad it waits at
    lift: float = 0.0  # metres above its usual height
    hold: float = 0.0  # seconds for which an airborne drone first stays where it is
    not_before: float = 0.0  # the earliest launch


class FlightModel:
    """One drone in the mission's air, in two dimensions. Its legs come in three forms.

    `path` is exact, and `schedule` uses it. `matrices` are what searches price with. The methods
    that begin with `least` are lower bounds, on which proofs rest.
    """

    def __init__(self, drone: Drone, airspace: Airspace | None = None) -> None:
        airspace = airspace or Airspace(Wind(), None)
        self.drone, self.airspace = drone, airspace
        self.speed = drone.speed  # through the air; the engines read it nowhere else
        self.air = airspace.air(self.speed)
        # Past its `max_wind` it flies only if it is in the air already, and then only home.
        self.is_grounded = drone.is_grounded_by(airspace.wind_speed)
        is_kept_aboard = self.is_grounded and not drone.airborne_at
        self.can_fly = airspace.holds_against_wind(self.speed) and not is_kept_aboard
        # Over the ground, with the wind and against it.
        self.top_speed = self.speed + airspace.wind_speed
        self.upwind_speed = self.speed - airspace.wind_speed

        self.reserve_energy = drone.reserve * drone.endurance
        self.usable_energy = drone.endurance * (1 - drone.reserve)
        self.spent_energy = (1 - drone.battery) * drone.endurance
        # For `separation`: the first part of a recovery, and the seconds to get clear of the pad.
        self.approach_time = self.clear_time = 0.0
        self.least_launch = Effort(drone.launch_time, drone.launch_time * drone.launch_drain)
        self.least_recovery = Effort(
            drone.recovery_time, drone.recovery_time * drone.recovery_drain
        )
        self._set_deck(self.least_launch, self.least_recovery, wait_on_ground=0.0)

    def _set_deck(self, launch: Effort, recovery: Effort, wait_on_ground: float) -> None:
        drone = self.drone
        self.launch_time, self.launch_energy = launch
        self.recovery_time, self.recovery_energy = recovery
        self.flight_energy = self.usable_energy - launch.energy - recovery.energy
        drains = {"hover": drone.hover_drain, "land": wait_on_ground, "never": UNREACHABLE}
        self.battery = Battery(self.flight_energy, drone.hover_drain, drains[drone.waiting])

    @property
    def kind(self) -> Hashable:
        """What its legs depend on: drones of one kind share their tables."""
        return self.speed, id(self.airspace)

    @property
    def drains_steadily(self) -> bool:
        """Whether each leg's energy equals its time."""
        return True

    @property
    def is_uniform(self) -> bool:
        """Whether each leg's time and energy are just its metres over `speed`."""
        return not self.airspace.wind_speed

    @property
    def handling_time(self) -> float:
        """The seconds of one launch and one recovery."""
        return self.launch_time + self.recovery_time

    @property
    def flight_range(self) -> float:
        """The metres that a full battery lasts for, in still air."""
        return self.flight_energy * self.speed

    @property
    def relaxed_battery(self) -> Battery:
        """The battery for a continuous model, in which a drone that never waits flies a longer way."""
        is_barred = self.drone.waiting == "never"
        return self.battery._replace(wait_drain=1.0) if is_barred else self.battery

    def service_time(self, target: Target) -> float:
        return target.service_time * self.drone.service_factor

    def airborne_origin(self, point: Point) -> Leg:
        """Returns the start of its path if it is in the air at time 0."""
        height = self.drone.airborne_altitude
        return Leg(
            point,
            height=(self.drone.altitude or OWN_HEIGHT) if height is None else height,
            is_airborne=True,
        )

    def path(
        self, origin: Leg, legs: Sequence[Leg], variation: Variation | None = None
    ) -> list[Leg] | None:
        """Measures the legs, with detours round the zones among them. None if there is no way."""
        if (found := self._round_the_zones(origin, legs)) is None:
            return None
        x, y = origin.point
        for leg in found:
            east, north, (x, y) = leg.point[0] - x, leg.point[1] - y, leg.point
            leg.seconds = leg.energy = flight_time(self.air, east, north)
            leg.metres = math.hypot(east, north)
        return [leg for leg in found if leg.action != "pass" or leg.metres > _SAME_POINT]

    def _round_the_zones(self, origin: Leg, legs: Sequence[Leg]) -> list[Leg] | None:
        if not self.can_fly:
            return None
        legs = list(legs)
        if self.airspace.zones:
            points = np.array([origin.point, *(leg.point for leg in legs)])
            detours = self.airspace.detours(self.speed, points)
            if not all(map(len, detours.values())):
                return None
            for index in sorted(detours, reverse=True):
                legs[index:index] = [Leg((x, y)) for x, y in detours[index].tolist()]
        return legs

    def along(self, origin: Leg, legs: Sequence[Leg]) -> tuple[Effort, float]:
        """Sums up a path, with its metres, until any recovery begins. All are UNREACHABLE for no way."""
        if (found := self.path(origin, legs)) is None:
            return Effort(UNREACHABLE, UNREACHABLE), UNREACHABLE
        approach = self.approach_time if legs and legs[-1].action == "recover" else 0.0
        effort = Effort(
            sum(leg.seconds for leg in found) - approach,
            sum(leg.energy for leg in found) - approach,
        )
        return effort, sum(leg.metres for leg in found)

    def to_recoveries(self, origin: Leg, points: Floats) -> Effort:
        """Measures the direct flight to a recovery at each of some points; infinite for no way."""
        legs = self.matrices(np.array([origin.point]), points)
        return Effort(legs.seconds[0].copy(), legs.energy[0].copy())

    def matrices(self, origins: Floats, goals: Floats) -> Effort:
        """Prices the leg from each origin to each goal; infinite where there is no way.

        A point may have a height as its third number. While energy equals time the two results are
        one array, which halves the memory.
        """
        return self.least(origins[:, :2], goals[:, :2])

    def least(self, origins: Floats, goals: Floats) -> Effort:
        """Bounds the flight from each origin to each goal from below."""
        seconds = self.airspace.times(self.speed, origins, goals)
        return Effort(seconds, seconds)

    def least_over(self, metres: Any) -> Effort:
        """Bounds a flight over some distance from below, whatever its bearing."""
        return Effort(metres / self.top_speed, metres / self.top_speed)

    def least_at_targets(self, points: Floats, service: Floats) -> Floats:
        """Bounds the energy that a sortie needs at each point, by x, y and height, beyond its legs."""
        return energy_used(self.battery, 0.0, service, 0.0)

    def least_round_trips(self, points: Floats, tails: Floats, heads: Floats) -> Floats:
        """Bounds the energy from any of some segments to each point, and back to any, from below."""
        middles, seconds = (tails + heads) / 2, np.zeros(len(points))
        slack = lengths(heads - tails) / 2 / self.upwind_speed
        for air in (self.air, self.air._replace(east=-self.air.east, north=-self.air.north)):
            for index, point in enumerate(points):
                # A map has thousands of segments, and few can beat the best middle.
                times = flight_times(air, point[None].copy(), middles)[0]
                near = np.flatnonzero(times - slack <= times.min())
                seconds[index] += least_time_to_segments(air, point, tails[near], heads[near])
        return seconds
