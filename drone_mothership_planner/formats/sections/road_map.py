"""The roads of all of a mission's files as one network, cut at its barriers."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import shapely

from drone_mothership_planner.formats.features import Item, RawPosition
from drone_mothership_planner.formats.files import Notify
from drone_mothership_planner.formats.sections.junctions import Joiner, RoadLine
from drone_mothership_planner.formats.sections.road_edges import (
    SAME_SPOT_METRES,
    Edges,
    position_text,
)
from drone_mothership_planner.formats.surroundings import Surroundings
from drone_mothership_planner.model import limits
from drone_mothership_planner.model.wording import some_of
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.geometry import lengths

# How far from its road a barrier may be drawn, and the road that goes on each side of it.
_DRAWN_METRES, _GAP_METRES = 3.0, 0.5
# A junction lies on the other road's centre line, so the van stops so many metres short of it.
_MOUTH_METRES = 20.0


@dataclass
class Barrier:
    position: RawPosition
    reason: str
    is_exact: bool
    file: Path


@dataclass
class RoadMap:
    """The roads and barriers of all of a mission's files, and the `closed` ways among them.

    `busy` holds the roads that fit an entry's `no_stopping`.
    """

    notify: Notify
    lines: list[RoadLine] = field(default_factory=list)
    barriers: list[Barrier] = field(default_factory=list)
    closed: list[list[RawPosition]] = field(default_factory=list)
    busy: list[Item] = field(default_factory=list)

    def finish(self) -> dict[int, list[Item]]:
        """Joins the roads in place. Returns the pieces of each that is cut, by its item's `id`."""
        # Past the limit, the mission is about to be refused.
        if not 0 < sum(len(own.road["path"]) for own in self.lines) <= limits.ROAD_VERTICES:
            return {}
        plane = Surroundings.about(self.lines[0].road["path"][0])
        if any(own.join or (own.is_drawn and own.join is None) for own in self.lines):
            Joiner(self.lines, plane, self.notify).join()
        pieces = self._cut(plane) if self.barriers else {}
        junctions = {frozenset(at.items()) for road in self.busy for at in road["path"]}
        for road in (line.road for line in self.lines if junctions):
            pieces[id(road)] = [
                part
                for piece in pieces.get(id(road), [road])
                for part in _with_mouths_closed(piece, junctions, plane)
            ]
        return pieces

    def _cut(self, plane: Surroundings) -> dict[int, list[Item]]:
        paths = [line.road["path"] for line in self.lines]
        edges = Edges([*paths, *self.closed], plane)
        points = shapely.points(plane.plane([own.position for own in self.barriers]))
        # A barrier beside a road may stand on a footway, which is why the closed ways count.
        which, nearest = edges.tree.query_nearest(points, _DRAWN_METRES, all_matches=False)
        gaps: dict[int, list[tuple[float, float]]] = defaultdict(list)
        reasons: dict[Path, Counter[str]] = defaultdict(Counter)
        astray: dict[Path, list[str]] = defaultdict(list)
        for number in sorted({*range(len(points))} - {*which.tolist()}):
            if not (barrier := self.barriers[number]).is_exact:
                astray[barrier.file].append(
                    f"{barrier.reason} at {position_text(barrier.position)}"
                )
        for number, edge in zip(which.tolist(), nearest.tolist(), strict=True):
            barrier, point = self.barriers[number], points[number]
            if barrier.is_exact and point.distance(edges.shapes[edge]) > SAME_SPOT_METRES:
                continue
            foot = edges.foot(edge, shapely.get_coordinates(point)[0])[1]
            touched = edges.near(foot, SAME_SPOT_METRES)
            if touched := [own for own in touched if edges.line[own] < len(paths)]:
                reasons[barrier.file][barrier.reason] += 1
            for own in touched:
                along = edges.along(own, edges.foot(own, foot)[0])
                gaps[int(edges.line[own])].append((along - _GAP_METRES, along + _GAP_METRES))
        for file, counts in reasons.items():
            listed = some_of([f"{reason} ({count})" for reason, count in counts.most_common()])
            self.notify(
                f"{file}: roads are cut at barriers, unless its entry has an `allow`: {listed}"
            )
        for file, names in astray.items():
            self.notify(f"{file}: not used: barriers that stand on no road: {some_of(names)}")
        return {
            id(road := self.lines[line].road): [
                {**road, "path": path} for path in _between(paths[line], sorted(own), plane)
            ]
            for line, own in gaps.items()
        }


def _with_mouths_closed(
    road: Item, junctions: set[frozenset[tuple[str, float]]], plane: Surroundings
) -> list[Item]:
    """Returns a road in parts, of which those next to some junctions allow no stopping."""
    path = road["path"]
    meeting = [frozenset(at.items()) in junctions for at in path]
    if road.get("stopping") is False or not any(meeting):
        return [road]
    mouths: list[tuple[float, float]] = []
    for metres in _travelled(plane.plane(path))[meeting].tolist():
        is_joined = mouths and mouths[-1][1] + SAME_SPOT_METRES >= metres - _MOUTH_METRES
        low = mouths.pop()[0] if is_joined else metres - _MOUTH_METRES
        mouths.append((low, metres + _MOUTH_METRES))
    bounds = [-np.inf, *(metres for mouth in mouths for metres in mouth), np.inf]
    rest = list(zip(bounds[::2], bounds[1::2], strict=True))
    return [
        *({**road, "path": own} for own in _between(path, mouths, plane)),
        *({**road, "path": own, "stopping": False} for own in _between(path, rest, plane)),
    ]


def _travelled(points: Floats) -> Floats:
    return np.append(0, np.cumsum(lengths(np.diff(points, axis=0))))


def _between(
    path: list[RawPosition], gaps: list[tuple[float, float]], plane: Surroundings
) -> Iterator[list[RawPosition]]:
    """Yields what is left of a path between some gaps, which are in metres along it and in order."""
    points = plane.plane(path)
    travelled = _travelled(points)

    def at(metres: float) -> list[RawPosition]:
        # A vertex may be a junction, which rounding must not move.
        if abs(travelled[nearest := abs(travelled - metres).argmin()] - metres) <= 1e-3:
            return [path[nearest]]
        return plane.positions(np.array([np.interp(metres, travelled, own) for own in points.T]))

    start = -np.inf
    for low, high in (*gaps, (np.inf, np.inf)):
        inner = [path[n] for n in np.flatnonzero((travelled > start) & (travelled < low))]
        if min(low, travelled[-1]) - max(start, 0) > 1e-3:
            yield [
                *(at(start) if start >= 0 else ()),
                *inner,
                *(at(low) if low <= travelled[-1] else ()),
            ]
        start = max(start, high)
