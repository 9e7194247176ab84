"""What flying takes: the one source of a drone's seconds, energy and metres."""

import math
from collections.abc import Sequence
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
from drone_mothership_planner.world.battery import Battery
from drone_mothership_planner.world.wind import flight_time, least_time_to_segments

# A point that a drone only passes is left out if it is this near the one before.
_SAME_POINT = 1e-9


class Effort(NamedTuple):
    """What some flying takes, as numbers or as arrays. Energy is in seconds of cruise."""

    seconds: Any
    energy: Any


@dataclass
class Leg:
    """A straight flight to `point`, and what the drone does there."""

    point: Point
    action: Action = "pass"
    target: int | None = None
    seconds: float = 0.0
    energy: float = 0.0
    metres: float = 0.0


class FlightModel:
    """One drone in the mission's air. Its legs come in three forms.

    `path` is exact, and `schedule` uses it. `matrices` are what searches price with. The methods
    that begin with `least` are lower bounds, on which proofs rest.
    """

    def __init__(self, drone: Drone, airspace: Airspace | None = None) -> None:
        airspace = airspace or Airspace(Wind(), None)
        self.drone, self._airspace = drone, airspace
        self.air = airspace.air(drone.speed)
        self.can_fly = airspace.holds_against_wind(drone.speed)
        # Over the ground, with the wind and against it.
        self.top_speed = drone.speed + airspace.wind_speed
        self.upwind_speed = drone.speed - airspace.wind_speed

        self.launch_time, self.recovery_time = drone.launch_time, drone.recovery_time
        self.launch_energy = drone.launch_time * drone.launch_drain
        self.recovery_energy = drone.recovery_time * drone.recovery_drain
        self.reserve_energy = drone.reserve * drone.endurance
        self.usable_energy = drone.endurance * (1 - drone.reserve)
        self.spent_energy = (1 - drone.battery) * drone.endurance
        self.flight_energy = self.usable_energy - self.launch_energy - self.recovery_energy
        wait_drain = {"hover": drone.hover_drain, "land": 0.0, "never": UNREACHABLE}[drone.waiting]
        self.battery = Battery(self.flight_energy, drone.hover_drain, wait_drain)

    @property
    def handling_time(self) -> float:
        """The seconds of one launch and one recovery."""
        return self.launch_time + self.recovery_time

    @property
    def flight_range(self) -> float:
        """The metres that a full battery lasts for, in still air."""
        return self.flight_energy * self.drone.speed

    @property
    def relaxed_battery(self) -> Battery:
        """The battery for a continuous model, in which a drone that never waits flies a longer way."""
        is_barred = self.drone.waiting == "never"
        return self.battery._replace(wait_drain=1.0) if is_barred else self.battery

    def service_time(self, target: Target) -> float:
        return target.service_time * self.drone.service_factor

    def path(self, origin: Point, legs: Sequence[Leg]) -> list[Leg] | None:
        """Measures the legs, with detours round the zones among them. None if there is no way."""
        if not self.can_fly:
            return None
        legs = list(legs)
        if self._airspace.zones:
            points = np.array([origin, *(leg.point for leg in legs)])
            detours = self._airspace.detours(self.drone.speed, points)
            if not all(map(len, detours.values())):
                return None
            for index in sorted(detours, reverse=True):
                legs[index:index] = [Leg((x, y)) for x, y in detours[index].tolist()]
        x, y = origin
        for leg in legs:
            east, north, (x, y) = leg.point[0] - x, leg.point[1] - y, leg.point
            leg.seconds = leg.energy = flight_time(self.air, east, north)
            leg.metres = math.hypot(east, north)
        return [leg for leg in legs if leg.action != "pass" or leg.metres > _SAME_POINT]

    def along(self, points: Floats) -> tuple[Effort, float]:
        """Sums up the path through some points, with its metres. All are UNREACHABLE for no way."""
        origin, *onward = map(tuple, points.tolist())
        if (legs := self.path(origin, [Leg(point) for point in onward])) is None:
            return Effort(UNREACHABLE, UNREACHABLE), UNREACHABLE
        effort = Effort(sum(leg.seconds for leg in legs), sum(leg.energy for leg in legs))
        return effort, sum(leg.metres for leg in legs)

    def matrices(self, origins: Floats, goals: Floats) -> Effort:
        """Prices the leg from each origin to each goal; infinite where there is no way.

        While energy equals time the two are one array, which halves the memory.
        """
        return self.least(origins, goals)

    def least(self, origins: Floats, goals: Floats) -> Effort:
        """Bounds the flight from each origin to each goal from below."""
        seconds = self._airspace.times(self.drone.speed, origins, goals)
        return Effort(seconds, seconds)

    def least_over(self, metres: Any) -> Effort:
        """Bounds a flight over some distance from below, whatever its bearing."""
        return Effort(metres / self.top_speed, metres / self.top_speed)

    def least_round_trip(self, point: Floats, tails: Floats, heads: Floats) -> float:
        """Bounds the energy from any of some segments to a point, and back to any, from below."""
        reverse = self.air._replace(east=-self.air.east, north=-self.air.north)
        return sum(least_time_to_segments(air, point, tails, heads) for air in (self.air, reverse))
