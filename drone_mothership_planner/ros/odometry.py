"""Ties a vehicle's odometry to the map. Its origin is often wherever the vehicle was switched on."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.model.values import Position
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.frames import MapFrame

ORIGINS = ("auto", "map", "own")
_AT_ORIGIN, _ELSEWHERE, _FAR_OFF = 30.0, 100.0, 300.0
_SAME_MOMENT = 1.0
# An autopilot that was silent for this many seconds may have been restarted.
_RESTART_SECONDS = 10.0


class Circumstances(NamedTuple):
    """What a reading is judged by. `speed` is in metres for each second of the clock."""

    frame: MapFrame
    origin: str
    timeout: float
    speed: float
    is_under_way: bool
    expected: Callable[[], Position | None]


class Odometer:
    """Places one vehicle's readings: by their offset from its last fix, or else as they are.

    `has_own_origin` is set once they are seen to be of no use as they are.
    """

    def __init__(self) -> None:
        self.has_own_origin = False
        self._fix: tuple[float, Position] | None = None
        self._tied_at = -math.inf
        self._offset: Floats | None = None
        self._last: tuple[float, Floats] | None = None

    def note_fix(self, position: Position, time: float) -> None:
        self._fix = time, position

    def has_fix(self, time: float, timeout: float) -> bool:
        return bool(self._fix and -_SAME_MOMENT <= time - self._fix[0] <= timeout)

    def place(self, point: Floats, time: float, given: Circumstances) -> Floats | None:
        """Returns a reading in metres on the map, or None if that is not known."""
        if given.origin == "map":
            return point
        last, self._last = self._last, (time, point)
        if last and _is_broken(last, time, point, given):
            self._offset = None
        if self._fix and self.has_fix(time, given.timeout):
            self._tie(*self._fix, point, time, given)
        if self._offset is not None:
            return point + self._offset
        self.has_own_origin = self.has_own_origin or _is_implausible(last, time, point, given)
        return None if self.has_own_origin or given.origin == "own" else point

    def _tie(
        self, fixed_at: float, fix: Position, point: Floats, time: float, given: Circumstances
    ) -> None:
        gap = abs(time - fixed_at)
        if self._offset is None or (fixed_at != self._tied_at and gap <= _SAME_MOMENT):
            offset = given.frame.to_metres([fix])[0] - point
            may_be_travel = gap > _SAME_MOMENT and math.hypot(*offset) < given.speed * gap
            self._offset, self._tied_at = np.zeros(2) if may_be_travel else offset, fixed_at
            self.has_own_origin = math.hypot(*self._offset) > _AT_ORIGIN


def _is_broken(
    last: tuple[float, Floats], time: float, point: Floats, given: Circumstances
) -> bool:
    """Whether the origin may have changed since the last reading, as it does at a restart."""
    seconds = abs(time - last[0])
    return (
        seconds > _RESTART_SECONDS
        or math.dist(point, last[1]) > _AT_ORIGIN + 3 * given.speed * seconds
    )


def _is_implausible(
    last: tuple[float, Floats] | None, time: float, point: Floats, given: Circumstances
) -> bool:
    """Whether a reading is at its origin, or is the first in flight, and the vehicle is elsewhere."""
    is_at_origin = math.hypot(*point) < _AT_ORIGIN
    if is_at_origin and last and abs(time - last[0]) <= _RESTART_SECONDS:
        if _is_broken(last, time, point, given) and math.hypot(*last[1]) > _ELSEWHERE:
            return True
    if not (is_at_origin or (given.is_under_way and not last)) or not (
        expected := given.expected()
    ):
        return False
    metres = math.dist(point, given.frame.to_metres([expected])[0])
    return metres > (_ELSEWHERE if is_at_origin else _FAR_OFF)
