"""Finds where two drones come closer than `separation`."""

import math

from drone_mothership_planner.numerics.arrays import Ints, Record, Records, record_type
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.sentinels import NONE

# A drone's straight motion between two times. A column reaches from its altitude to the ground.
MOTION = record_type(
    begin=float,
    end=float,
    x=float,
    y=float,
    z=float,
    to_x=float,
    to_y=float,
    to_z=float,
    is_column=bool,
)


@inner
def _position(motion: Record, time: float) -> tuple[float, float, float]:
    share = (
        (time - motion.begin) / (motion.end - motion.begin) if motion.end > motion.begin else 0.0
    )
    x, y = motion.x + (motion.to_x - motion.x) * share, motion.y + (motion.to_y - motion.y) * share
    return x, y, motion.z + (motion.to_z - motion.z) * share


@inner
def _where_below(first: float, last: float, limit: float) -> tuple[float, float]:
    """Returns the shares of its way between which a steadily changing value is below a limit."""
    if max(first, last) < limit:
        return 0.0, 1.0
    if min(first, last) >= limit:
        return 1.0, 0.0
    share = (limit - first) / (last - first)
    return (0.0, share) if first < limit else (share, 1.0)


@inner
def _too_close(a: Record, b: Record, horizontal: float, vertical: float) -> tuple[float, float]:
    """Returns the times between which two motions are too close; the first is later if never."""
    begin, end = max(a.begin, b.begin), min(a.end, b.end)
    if begin > end:
        return 1.0, 0.0
    (ax, ay, az), (bx, by, bz) = _position(a, begin), _position(b, begin)
    x, y, z = ax - bx, ay - by, az - bz
    (ax, ay, az), (bx, by, bz) = _position(a, end), _position(b, end)
    east, north, last_z = ax - bx - x, ay - by - y, az - bz
    # A move that takes no time passes every altitude between its ends.
    reach = abs(a.to_z - a.z) * (a.end == a.begin) + abs(b.to_z - b.z) * (b.end == b.begin)
    first, last = 0.0, 1.0
    for sign, is_column in ((1.0, a.is_column), (-1.0, b.is_column)):
        if not is_column:
            low, high = _where_below(sign * z, sign * last_z, vertical + reach)
            first, last = max(first, low), min(last, high)
    squared, along = east * east + north * north, x * east + y * north
    beyond = x * x + y * y - horizontal * horizontal
    if squared > 1e-18 and along * along > squared * beyond:
        root = math.sqrt(along * along - squared * beyond)
        first, last = max(first, (-along - root) / squared), min(last, (root - along) / squared)
    elif beyond >= 0:
        return 1.0, 0.0
    return (
        (begin + (end - begin) * first, begin + (end - begin) * last)
        if first <= last
        else (1.0, 0.0)
    )


@kernel
def first_conflict(
    motions: Records, firsts: Ints, fixed: int, horizontal: float, vertical: float
) -> tuple[int, int, float]:
    """Returns the first sortie that meets an earlier one, that one, and the time; NONE for no such.

    Sortie `n` makes `motions[firsts[n]:firsts[n + 1]]`. Two that are in the air, and too close, at
    time 0 are excused until they part. The first `fixed` sorties are not tried against each other.
    """
    for later in range(fixed, len(firsts) - 1):
        for earlier in range(later):
            i = firsts[earlier]
            j = firsts[later]
            i_stop = firsts[earlier + 1]
            j_stop = firsts[later + 1]
            if motions[i_stop - 1].end < motions[j].begin:
                continue
            excused = -1.0 if motions[i].is_column or motions[j].is_column else 0.0
            while i < i_stop and j < j_stop:
                begin, end = _too_close(motions[i], motions[j], horizontal, vertical)
                if begin <= end:
                    if begin > excused + 1e-9:
                        return later, earlier, begin
                    excused = max(excused, end)
                i, j = (i + 1, j) if motions[i].end <= motions[j].end else (i, j + 1)
    return NONE, NONE, 0.0
