"""Where the mothership of a plan stands, and where it is at any time."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.values import Position
from drone_mothership_planner.world.geometry import between, lengths
from drone_mothership_planner.world.projection import Projection

SAME_PLACE, SAME_TIME = 0.5, 0.02


class Stay(NamedTuple):
    """Waypoints in a row at one place, maybe for no time. `metres` is the way covered until then."""

    arrive: float
    depart: float
    position: Position
    metres: float


class ShipTrack:
    """The mothership's way. With `stations` there is none, and so it has no stays."""

    def __init__(self, mission: Mission, plan: Plan, frame: Projection) -> None:
        self._frame, self._waypoints = frame, plan.mothership
        self._points = frame.to_plane([point.position for point in plan.mothership])
        self._departs = [point.depart for point in plan.mothership]
        self.stays: list[Stay] = []
        if not plan.mothership or mission.movement == "course":
            return
        steps = np.append(0.0, lengths(np.diff(self._points, axis=0)))
        still = SAME_PLACE if mission.is_geographic else 0.02
        for point, step, metres in zip(plan.mothership, steps, steps.cumsum(), strict=True):
            if self.stays and step <= still:
                self.stays[-1] = self.stays[-1]._replace(depart=point.depart)
            else:
                self.stays.append(Stay(point.arrive, point.depart, point.position, float(metres)))

    def stay_at(self, time: float, position: Position) -> Stay | None:
        """Returns the stay at this time, unless the mothership is then elsewhere."""
        first = bisect_left(self.stays, time - SAME_TIME, key=lambda stay: stay.depart)
        last = bisect_left(self.stays, time + SAME_TIME, first, key=lambda stay: stay.arrive)
        for stay in self.stays[first:last]:
            if stay.position == position or self._gap(stay.position, position) <= 2 * SAME_PLACE:
                return stay
        return None

    def position_at(self, time: float) -> Position | None:
        if not self._waypoints:
            return None
        index = min(bisect_left(self._departs, time - SAME_TIME), len(self._departs) - 1)
        point = self._waypoints[index]
        if not index or point.arrive <= time + SAME_TIME:
            return point.position
        left, tail, head = self._departs[index - 1], self._points[index - 1], self._points[index]
        share = np.array((time - left) / (point.arrive - left))
        return self._frame.to_positions(between(tail, head, share))[0]

    def _gap(self, a: Position, b: Position) -> float:
        return float(lengths(np.diff(self._frame.to_plane([a, b]), axis=0))[0])
