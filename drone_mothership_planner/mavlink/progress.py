"""Which corners of its sortie a drone has really done.

An autopilot names its current item, but a failsafe or a pilot may have jumped there. So a corner
that it has left behind counts only if it was reported reached, or there was time to fly and hold it.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from drone_mothership_planner.mavlink.loads import Load
from drone_mothership_planner.numerics.arrays import Point

# An autopilot may call a corner reached from this far, and fly this much faster than it was told.
_ACCEPTANCE, _FASTER = 15.0, 1.2
_SHARE_OF_HOLD, _SLACK_SECONDS = 0.9, 1.0
# A battery may last this much longer than stated, and is read in whole percents.
_BETTER_BATTERY, _BATTERY_STEP = 1.1, 0.01


class Sighting(NamedTuple):
    """A position, with the autopilot's clock and ours, both in seconds of the plan."""

    point: Point
    its_time: float
    our_time: float
    battery: float | None

    def since(self, earlier: "Sighting") -> float:
        return max(self.its_time - earlier.its_time, self.our_time - earlier.our_time)


class Passed(NamedTuple):
    """A corner that was left behind, and whether it and the leg to it were flown."""

    mark: int
    is_done: bool
    is_leg_done: bool


@dataclass
class Progress:
    """`corner` is the one in hand. It was not yet done at `confirmed`, and could not be until
    `owed` seconds after `anchor`. `reached` has the autopilot's time at which it reported corners.
    """

    load: Load
    anchor: Sighting
    confirmed: Sighting
    corner: int = 0
    owed: float = 0.0
    was_last_done: bool = True
    reached: dict[int, float] = field(default_factory=dict)
    named: int | None = None

    def note_current(self, seq: int, latest: Sighting) -> None:
        """Takes the autopilot's current item, and the sighting before it."""
        if seq < self.load.first:
            return
        corner = self.load.mark_at(seq)
        self.named = None if corner == self.corner else corner
        if self.named is None and corner < len(self.load.marks):
            self.confirmed, mark = latest, self.load.marks[corner]
            # PX4 and ArduPilot report a corner after its hold. A report from before proves nothing.
            if latest.its_time > self.reached.get(corner, math.inf) + 2 * _SLACK_SECONDS:
                del self.reached[corner]
            if (metres := math.dist(latest.point, mark.point) - _ACCEPTANCE) > 0:
                self.anchor, self.owed = latest, self._seconds(metres, corner)

    def note_reached(self, seq: int, latest: Sighting) -> None:
        corner, marks = self.load.mark_at(seq), self.load.marks
        if self.corner <= corner < len(marks) and marks[corner].seq == seq:
            self.reached.setdefault(corner, latest.its_time)

    def note_sighting(self, seen: Sighting) -> list[Passed]:
        """Judges the corners that were left behind, now that the time is known."""
        named, self.named = self.named, None
        return [] if named is None else self._move_to(named, seen, seen.since(self.confirmed))

    def note_sighting_by_reports(self, seen: Sighting) -> list[Passed]:
        """Goes by the items that were reported reached, as the current one is not being named."""
        if not self.reached:
            return []
        marks, last = self.load.marks, max(self.reached)
        has_left = math.dist(seen.point, marks[last].point) > _ACCEPTANCE
        corner = last + (has_left or seen.its_time >= self.reached[last] + marks[last].hold)
        if corner == self.corner:
            return []
        passed = self._move_to(corner, seen, seen.since(self.confirmed))
        if corner > last and corner < len(marks):
            self.note_current(marks[corner].seq, seen)
        return passed

    def note_landing(self, seen: Sighting, is_at_rendezvous: bool) -> list[Passed]:
        """Judges all that is left. It may have landed long ago, unheard, which the battery shows."""
        before, seconds = self.confirmed, seen.since(self.confirmed)
        if (
            before.battery is not None
            and seen.battery is not None
            and seen.battery < before.battery
        ):
            used = before.battery - seen.battery + _BATTERY_STEP
            last = self.load.marks[-1]
            descent = last.depart - last.arrive - last.hold
            seconds = min(seconds, used * self.load.endurance * _BETTER_BATTERY - descent)
        has_restarted = seen.its_time < before.its_time
        is_believed = is_at_rendezvous and not has_restarted
        return self._move_to(len(self.load.marks), seen, seconds if is_believed else -math.inf)

    def time_in_sortie(self, our_time: float) -> float:
        """Estimates how far it has come, in the marks' seconds. It errs ahead, and runs on in silence."""
        marks = self.load.marks
        if self.corner >= len(marks):
            return marks[-1].arrive
        since = our_time - self.confirmed.our_time
        left = max(self.owed - (self.confirmed.our_time - self.anchor.our_time), 0.0)
        earliest = marks[self.corner - 1].depart if self.corner else 0.0
        mark = marks[self.corner]
        # The last mark's `depart` is the end of the landing.
        done = mark.arrive + mark.hold if mark is marks[-1] else mark.depart
        return max(done - left + since, earliest)

    def _move_to(self, corner: int, seen: Sighting, seconds: float) -> list[Passed]:
        marks, passed = self.load.marks, []
        needed = max(self.owed - self.confirmed.since(self.anchor), 0.0)
        if corner > self.corner:
            needed += sum(map(self._leg_seconds, range(self.corner + 1, corner)))
            onward = max(math.dist(marks[corner - 1].point, seen.point) - 2 * _ACCEPTANCE, 0.0)
            had_time = needed + onward / (_FASTER * self.load.speed) <= seconds + _SLACK_SECONDS
            for number in range(self.corner, corner):
                has_item = marks[number].seq >= self.load.first
                is_done = had_time or number in self.reached or not has_item
                passed.append(Passed(number, is_done, is_done and self.was_last_done))
                self.was_last_done = is_done
        else:
            self.was_last_done = False
        self.anchor, self.corner = self.confirmed, corner
        self.reached = {number: time for number, time in self.reached.items() if number >= corner}
        if corner < len(marks):
            self.owed = self._seconds(0.0, corner)
            if self.was_last_done:
                self.owed = min(needed, seconds) + self._leg_seconds(corner)
        return passed

    def _leg_seconds(self, corner: int) -> float:
        marks = self.load.marks
        metres = math.dist(marks[corner - 1].point, marks[corner].point)
        return self._seconds(metres - min(metres / 2, _ACCEPTANCE), corner)

    def _seconds(self, metres: float, corner: int) -> float:
        """Returns the least time in which to fly so far, and hold at a corner."""
        return metres / (_FASTER * self.load.speed) + _SHARE_OF_HOLD * self.load.marks[corner].hold
