"""A driver and pilots who do what they are told, and nothing else."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from drone_mothership_planner.mavlink.rehearsal.copter import Copter
from drone_mothership_planner.model.errors import InvalidInputError, UnsupportedMissionError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.values import Position
from drone_mothership_planner.numerics.arrays import Point
from drone_mothership_planner.world.frames import MapFrame
from drone_mothership_planner.world.projection import Projection
from drone_mothership_planner.world.world import World

_REACH = 30.0


class Crew:
    """Drives the mothership to its goal by the fastest way, and carries the drones that it picks up.

    `prompts` holds the kind of prompt that stands for each vehicle. While it `swaps`, it
    changes the battery after every flight, as a plan assumes.
    """

    def __init__(self, mission: Mission, pace: float = 1.0) -> None:
        self._mission, self._frame, self._world = mission, MapFrame(mission), World(mission)
        if mission.ends_in_hold:
            raise UnsupportedMissionError(
                "the rehearsal's pilots cannot land by hand, on a ship under way or with `pilot_lands`"
            )
        if not self._frame.origin:
            raise InvalidInputError("a rehearsal needs latitude and longitude, or an `origin`")
        self.copters: dict[str, Copter] = {}
        self._aboard: set[str] = set()
        self._pace, self.swaps = pace, True
        self.prompts: Mapping[str, str] = {}
        self.point = self._in_frame([self._world.first.xy])[0]
        self._goal: Point | None = None
        self._time, self._times, self._way = 0.0, [0.0], [self.point]
        self._swapping: dict[str, float] = {}

    @property
    def position(self) -> Position:
        return self._frame.at(self.point)

    def add_copter(self, name: str, is_ardupilot: bool) -> Copter:
        drone = next(own for own in self._mission.aircraft if own.id == name)
        earth = Projection(self._frame.origin)
        self.copters[name] = Copter(drone, is_ardupilot, earth, self.point, self._pace)
        return self.copters[name]

    def drive_to(self, goal: Point) -> None:
        if goal == self._goal:
            return
        self._goal, ground = goal, self._world.ground
        ends = self._world.projection.to_plane([self.position, self._frame.at(goal)])
        first, last = ground.nearest_stops(ends)
        (drive,) = ground.drives([first, last])
        if math.isfinite(drive.seconds):
            approach = math.dist(ends[0], first.xy) / self._mission.mothership.speed
            self._way = [self.point, *self._in_frame([first.xy, *drive.bends, last.xy])]
            times = (0.0, *drive.bend_times, drive.seconds)
            self._time, self._times = 0.0, [0.0, *(approach + time for time in times)]

    def advance(self, seconds: float, now: float) -> None:
        """Moves everything on by some seconds of the plan."""
        self._time += seconds
        x, y = (
            float(np.interp(self._time, self._times, axis)) for axis in zip(*self._way, strict=True)
        )
        self.point = x, y
        for name, copter in self.copters.items():
            if copter.is_armed:
                self._aboard.discard(name)
            else:
                self._handle(name, copter, seconds)
            copter.advance(seconds, now)

    def _handle(self, name: str, copter: Copter, seconds: float) -> None:
        if self._mission.movement != "stations":
            if math.dist(copter.point, self.point) <= _REACH:
                self._aboard.add(name)
            copter.point = self.point if name in self._aboard else copter.point
        is_at_hand = name in self._aboard or self._mission.movement == "stations"
        if self.swaps and is_at_hand and copter.battery < 1 and self.prompts.get(name) != "launch":
            has_flown = copter.battery != copter.drone.battery
            if has_flown or self.prompts.get(name) == "swap":
                self._swapping[name] = self._swapping.get(name, 0.0) + seconds
        if self._swapping.get(name, -1.0) >= copter.drone.swap_time:
            del self._swapping[name]
            copter.swap_battery()
        if self.prompts.get(name) == "launch" and name not in self._swapping:
            copter.launch()

    def _in_frame(self, points: Iterable[Iterable[float]]) -> list[Point]:
        positions = self._world.projection.to_positions([list(own) for own in points])
        return [(x, y) for x, y in self._frame.to_metres(positions).tolist()]
