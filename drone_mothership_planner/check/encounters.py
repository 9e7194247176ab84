"""Finds where timed paths in space come too close, exactly. Nothing here knows of plans."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.check.clearance import shares_within
from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.world.geometry import between, lengths, share_along

# Times are good to this many seconds.
_INSTANT = 0.01
_PAIRS_AT_ONCE = 500_000
_X, _Y, _BOTTOM, _TOP = range(4)


class TimedPath(NamedTuple):
    """One flight, at a steady speed between its `points`: x, y and the altitude above the datum.

    It takes up the column down to `launch_ground` while at its first point, and to `recovery_ground`
    at its last. None means that it is in the air there.
    """

    drone: str
    points: Floats
    arrive: Floats
    depart: Floats
    launch_ground: float | None
    recovery_ground: float | None


class Encounter(NamedTuple):
    """Two paths, by index, at their nearest when they first come too close. `point` is the first's."""

    first: int
    second: int
    time: float
    point: Floats
    horizontal: float
    vertical: float


class _Moves(NamedTuple):
    """Steady moves in order of `begin`. `tails` and `heads` hold x, y, bottom and top."""

    path: Ints
    drone: Ints
    begin: Floats
    end: Floats
    tails: Floats
    heads: Floats

    def select(self, moves: Ints) -> "_Moves":
        return _Moves._make(column[moves] for column in self)

    def at(self, moves: Ints, times: Floats) -> Floats:
        seconds = np.maximum(self.end[moves] - self.begin[moves], 1e-9)
        shares = np.clip((times - self.begin[moves]) / seconds, 0, 1)
        return between(self.tails[moves], self.heads[moves], shares)


def encounters(
    paths: Sequence[TimedPath], horizontal: float, vertical: float, rounding: float = 0.0
) -> list[Encounter]:
    """Lists each two paths of different drones that are closer than both distances at once.

    `rounding` metres of the horizontal are forgiven, and a tenth as many of the vertical. Two that begin
    in the air and too close are excused until they first part.
    """
    if len({path.drone for path in paths}) < 2:
        return []
    moves = _moves(paths)
    excused: dict[tuple[int, int], float] = {}
    airborne = [number for number, path in enumerate(paths) if path.launch_ground is None]
    if len(airborne) > 1:
        own = moves.select(np.flatnonzero(np.isin(moves.path, airborne)))
        for pair, _, _, begin, end in _too_close(own, horizontal, vertical):
            if begin <= excused.get(pair, 0.0) + _INSTANT:
                excused[pair] = max(end, excused.get(pair, 0.0))
    limits = (
        max(horizontal - rounding, horizontal / 2),
        max(vertical - rounding / 10, vertical / 2),
    )
    found: dict[tuple[int, int], Encounter] = {}
    lasts_until: dict[tuple[int, int], float] = {}
    for pair, a, b, begin, end in _too_close(moves, *limits):
        if end <= excused.get(pair, -np.inf) + _INSTANT:
            continue
        if begin <= lasts_until.get(pair, np.inf) + _INSTANT:
            lasts_until[pair] = max(end, lasts_until.get(pair, end))
            nearest = _nearest(moves, a, b, begin, end)
            if pair not in found or nearest.horizontal < found[pair].horizontal:
                found[pair] = nearest
    return list(found.values())


def _moves(paths: Sequence[TimedPath]) -> _Moves:
    drones = {name: number for number, name in enumerate({path.drone: 0 for path in paths})}
    parts = []
    for number, path in enumerate(paths):
        times = np.maximum.accumulate(np.column_stack([path.arrive, path.depart]).ravel())
        places = np.repeat(path.points[:, [0, 1, 2, 2]], 2, axis=0)
        tails, heads = places[:-1].copy(), places[1:].copy()
        for index, ground in ((0, path.launch_ground), (-1, path.recovery_ground)):
            if ground is not None:
                tails[index, _BOTTOM] = heads[index, _BOTTOM] = min(ground, tails[index, _TOP])
        # A climb that takes no time is everywhere on its way at once.
        is_instant = np.diff(times) <= _INSTANT
        for side, extreme in ((_BOTTOM, np.minimum), (_TOP, np.maximum)):
            reach = extreme(tails[is_instant, side], heads[is_instant, side])
            tails[is_instant, side] = heads[is_instant, side] = reach
        kept = (np.diff(times) > 0) | (tails[:, _BOTTOM] < tails[:, _TOP])
        owners = (np.full(kept.sum(), owner) for owner in (number, drones[path.drone]))
        parts.append((*owners, times[:-1][kept], times[1:][kept], tails[kept], heads[kept]))
    moves = _Moves(*map(np.concatenate, zip(*parts, strict=True)))
    return moves.select(np.argsort(moves.begin, kind="stable"))


def _candidates(moves: _Moves, horizontal: float) -> Iterator[tuple[Ints, Ints]]:
    """Yields, in batches, the pairs of different drones' moves that share a time and a neighbourhood."""
    count = len(moves.begin)
    later = moves.begin.searchsorted(moves.end, side="right") - np.arange(count) - 1
    low, high = np.minimum(moves.tails, moves.heads).T, np.maximum(moves.tails, moves.heads).T
    for batch in np.array_split(np.arange(count), later.sum() // _PAIRS_AT_ONCE + 1):
        counts = later[batch]
        a = np.repeat(batch, counts)
        b = a + 1 + np.arange(len(a)) - np.repeat(np.cumsum(counts) - counts, counts)
        for axis in (_X, _Y):
            gaps = np.maximum(low[axis][a] - high[axis][b], low[axis][b] - high[axis][a])
            kept = (gaps < horizontal) & (moves.drone[a] != moves.drone[b])
            a, b = a[kept], b[kept]
        yield a, b


def _too_close(
    moves: _Moves, horizontal: float, vertical: float
) -> list[tuple[tuple[int, int], int, int, float, float]]:
    """Lists, in order of time, two paths, a move of each, and from when to when those are too close."""
    found = []
    is_instant = moves.end - moves.begin <= _INSTANT
    for a, b in _candidates(moves, horizontal):
        begin, end = moves.begin[b], np.minimum(moves.end[a], moves.end[b])
        (a0, a1), (b0, b1) = ((moves.at(own, begin), moves.at(own, end)) for own in (a, b))
        offsets = (a0 - b0)[:, :2]
        enter, leave = shares_within(offsets, (a1 - b1)[:, :2] - offsets, horizontal)
        for upper0, upper1, lower0, lower1 in ((a0, a1, b0, b1), (b0, b1, a0, a1)):
            before = upper0[:, _BOTTOM] - lower0[:, _TOP] - vertical
            after = upper1[:, _BOTTOM] - lower1[:, _TOP] - vertical
            crossing = before / np.where(before == after, 1.0, before - after)
            enter = np.where(before >= 0, np.maximum(enter, crossing), enter)
            leave = np.where(after >= 0, np.minimum(leave, crossing), leave)
            leave[(before >= 0) & (after >= 0)] = -1.0
        # One may launch at the moment when another's recovery ends.
        overlap = (end - begin > _INSTANT) | is_instant[a] | is_instant[b]
        for index in np.flatnonzero(overlap & (enter < leave)):
            one, other = sorted((int(a[index]), int(b[index])), key=moves.path.__getitem__)
            times = begin[index] + (end - begin)[index] * np.array([enter[index], leave[index]])
            pair = int(moves.path[one]), int(moves.path[other])
            found.append((pair, one, other, float(times[0]), float(times[1])))
    return sorted(found, key=lambda span: span[3:])


def _nearest(moves: _Moves, a: int, b: int, begin: float, end: float) -> Encounter:
    pair = np.array([a, b])
    gaps = [np.subtract(*moves.at(pair, np.full(2, time)))[:2] for time in (begin, end)]
    time = begin + (end - begin) * float(share_along(np.zeros(2), *gaps))
    one, other = moves.at(pair, np.full(2, time))
    apart = max(one[_BOTTOM] - other[_TOP], other[_BOTTOM] - one[_TOP], 0.0)
    first, second = moves.path[pair].tolist()
    return Encounter(first, second, time, one[[_X, _Y, _TOP]], float(lengths(one - other)), apart)
