"""A sortie as one autopilot is to hold it, and what its item numbers mean."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from drone_mothership_planner.formats.exports.autopilots import Autopilot
from drone_mothership_planner.formats.mavlink import HOLD, LAND_START, NO_POSITION, SPEED, Item
from drone_mothership_planner.mavlink.transfers import FENCE, MISSION, RALLY_POINTS, difference
from drone_mothership_planner.numerics.arrays import Point

# A change of speed to "as it is", which holds an item's place.
_NOTHING = Item(SPEED, NO_POSITION, (1, -1, -1, 0, 0, 0, 0))


class SortieKey(NamedTuple):
    plan_id: str
    number: int  # in the plan's sorties, from 0


class Mark(NamedTuple):
    """A corner of the route. It is done once the autopilot is past the item `seq`.

    `point` is in the map's frame, and `altitude` above the datum. `arrive` and `depart` are
    estimated seconds from the sortie's start. `scans` are the legs that end here, each as its
    target and its waypoint's index in the plan's sortie.
    """

    seq: int
    point: Point
    altitude: float
    hold: float
    arrive: float
    depart: float
    serves: tuple[str, ...]
    scans: tuple[tuple[str, int], ...]


@dataclass(frozen=True)
class Load:
    """The three lists as they go over the wire. The sortie begins at the item `first`.

    A `fence` of None leaves the aircraft's own in place. `use` is the share of a battery that the
    plan gives the sortie, and `overrun` what the autopilot's pace is estimated to add.
    """

    key: SortieKey
    autopilot: Autopilot
    items: tuple[Item, ...]
    fence: tuple[Item, ...] | None
    rally: tuple[Item, ...]
    first: int
    marks: tuple[Mark, ...]
    scan_counts: dict[str, int]  # of legs in the whole plan, by target
    takes_off: bool
    launch_seconds: float
    home_altitude: float
    landing_altitude: float
    speed: float
    endurance: float
    use: float
    overrun: float
    reserve: float
    warnings: tuple[str, ...]

    @property
    def lists(self) -> dict[int, tuple[Item, ...]]:
        lists = {MISSION: self.items, RALLY_POINTS: self.rally, FENCE: self.fence}
        return {kind: items for kind, items in lists.items() if items is not None}

    @property
    def ends_in_hold(self) -> bool:
        return self.items[-1].command == HOLD

    def is_like(self, other: "Load | None") -> bool:
        """Whether both are one sortie, begun at one place and numbered alike."""
        return other is not None and (self.key, self.marks[:2]) == (other.key, other.marks[:2])

    def battery_needed(self, tolerance: float) -> float:
        """Returns the least share to begin with. A tolerance may eat into the reserve, and no further."""
        return self.use + max(self.reserve - tolerance, self.overrun, 0.0)

    def mark_at(self, seq: int) -> int:
        """Returns the corner that is being flown to, or held at. After the last it is landing."""
        return bisect_left(self.marks, seq, key=lambda mark: mark.seq)

    def has_item(self, seq: int) -> bool:
        return self.first <= seq < len(self.items)

    def is_in(self, read: Sequence[Item]) -> bool:
        """Whether a mission that was read holds this sortie, be it halfway through a `splice`."""
        if self.autopilot == "ardupilot":
            read = read[: len(self.items)]
        return not difference(_unmarked(self.items), _unmarked(read), self.first)


def splice(old: Load, new: Load) -> tuple[Load, tuple[Item, ...]]:
    """Places a sortie beside the one that ArduPilot is flying, as it rewrites its mission in place.

    Returns the sortie renumbered, and a mission that holds both and changes nothing in `old`. A
    failsafe jumps to the nearest start of a landing, so each mission has only one.
    """
    own = new.items[new.first :]
    before = _unmarked(old.items) if new.first + len(own) > old.first else old.items[: new.first]
    shift, end = len(before) - new.first, len(before) + len(own)
    marks = tuple(mark._replace(seq=mark.seq + shift) for mark in new.marks)
    both = (*old.items[: len(before)], *_unmarked(own), *old.items[end:])
    return replace(new, items=(*before, *own), first=len(before), marks=marks), both


def _unmarked(items: Sequence[Item]) -> tuple[Item, ...]:
    return tuple(_NOTHING if item.command == LAND_START else item for item in items)
