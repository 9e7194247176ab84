"""Joins drawn roads that almost meet, and names those that it leaves apart."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from drone_mothership_planner.formats.features import Item, RawPosition
from drone_mothership_planner.formats.files import Notify
from drone_mothership_planner.formats.sections.road_edges import (
    SAME_SPOT_METRES,
    Edges,
    position_text,
)
from drone_mothership_planner.formats.surroundings import Surroundings
from drone_mothership_planner.model.wording import some_of
from drone_mothership_planner.numerics.arrays import Floats

_JOIN_METRES, _LOOSE_METRES = 2.0, 20.0
# A small network, such as a robot's yard, has tolerances in proportion.
_FULL_SIZE_METRES = 500.0


@dataclass
class RoadLine:
    """A road from a file. One that is not `is_level` passes over or under those that it crosses."""

    road: Item
    file: Path
    where: str
    is_drawn: bool
    is_level: bool
    join: float | None


class Joiner:
    def __init__(self, lines: list[RoadLine], plane: Surroundings, notify: Notify) -> None:
        self._lines, self._plane, self._notify = lines, plane, notify
        self._paths: list[list[RawPosition]] = [line.road["path"] for line in lines]
        self._edges = edges = Edges(self._paths, plane)
        self._scale = min(float(np.ptp(edges.points, axis=0).max()) / _FULL_SIZE_METRES, 1.0)
        spots = edges.points[:, 0] + 1j * edges.points[:, 1]
        _, self._vertex, self._uses = np.unique(spots, return_inverse=True, return_counts=True)
        # For each line: the vertices to put in, each after an index and at a share of that edge.
        self._added: dict[int, list[tuple[int, float, RawPosition]]] = defaultdict(list)
        self._met: set[frozenset[int]] = set()
        self._reached: set[int] = set()
        self._remarks: dict[tuple[Path, str], list[str]] = defaultdict(list)

    def join(self) -> None:
        for number, index in self._ends_near_roads():
            self._join_end(number, index)
        self._note_crossings()
        for number, added in self._added.items():
            kept = [(index, 0.0, own) for index, own in enumerate(self._paths[number])]
            ordered = sorted([*kept, *added], key=lambda own: own[:2])
            self._lines[number].road["path"] = [own for _, _, own in ordered]
        for (file, remark), names in self._remarks.items():
            self._notify(f"{file}: {remark}: {some_of(names)}")

    def _tolerance(self, line: RoadLine) -> float:
        return _JOIN_METRES * self._scale * line.is_drawn if line.join is None else line.join

    def _ends_near_roads(self) -> Iterator[tuple[int, int]]:
        """Yields the line and the index of each end that is worth a closer look, which few are."""
        edges = self._edges
        tolerance = np.repeat([self._tolerance(line) for line in self._lines], 2)
        line = np.repeat(np.arange(len(self._lines)), 2)
        index = np.array([(0, len(path) - 1) for path in self._paths]).ravel()
        at = edges.starts[line] + index
        is_free = self._uses[self._vertex[at]] == 1
        reach = np.maximum(tolerance, _LOOSE_METRES * self._scale * is_free)
        asked = np.flatnonzero(tolerance)
        for batch in np.array_split(asked, len(asked) // 500 + 1):
            points = shapely.points(edges.points[at[batch]])
            which, edge = edges.tree.query(points, "dwithin", reach[batch])
            end, tail = batch[which], edges.tail[edge]
            own = self._vertex[at[end]]
            is_apart = (self._vertex[tail] != own) & (self._vertex[tail + 1] != own)
            for found in np.unique(end[is_apart]).tolist():
                yield int(line[found]), int(index[found])

    def _join_end(self, number: int, index: int) -> None:
        edges, line, position = self._edges, self._lines[number], self._paths[number][index]
        at = int(edges.starts[number]) + index
        point, is_free = edges.points[at], self._uses[self._vertex[at]] == 1
        tolerance = self._tolerance(line)
        reach = max(_LOOSE_METRES * self._scale, tolerance) if is_free else tolerance
        near = edges.near(point, reach)
        linked = self._linked(number, near, point, reach)
        for edge in near:
            other = int(edges.line[edge])
            share, foot = edges.foot(edge, point)
            if other == number:
                # A line may come round to itself.
                own_edge = int(edges.tail.searchsorted(at - (index > 0)))
                if (
                    abs(edges.along(edge, share) - edges.along(own_edge, float(index > 0)))
                    < 4 * reach
                ):
                    continue
            elif other in linked:
                continue
            is_at_end = (edges.index[edge], share) in ((0, 0), (len(self._paths[other]) - 2, 1))
            if not (self._lines[other].is_level or is_at_end):
                continue
            name, gap = (
                f"{line.where} at {position_text(position)}",
                float(np.hypot(*(foot - point))),
            )
            if gap <= tolerance:
                if self._link(number, index, edge, share, foot):
                    remark = f"ends within {tolerance:.2g} m of a road (`join`) are joined to it"
                    self._remarks[line.file, remark].append(name)
                linked.add(other)
                self._reached.add(at)
            elif is_free and at not in self._reached:
                remark = (
                    "loose ends, which a larger `join` in its entry would join to the road nearby"
                )
                self._remarks[line.file, remark].append(f"{name} ({gap:.2g} m)")
                return

    def _linked(self, number: int, near: list[int], point: Floats, reach: float) -> set[int]:
        """Returns the lines that vertices close to a point already tie to the one that ends there."""
        edges = self._edges
        lines_at: dict[int, set[int]] = defaultdict(set)
        for edge in edges.near(point, 3 * reach) if any(edges.line[near] != number) else ():
            for vertex in (edges.tail[edge], edges.tail[edge] + 1):
                if np.hypot(*(edges.points[vertex] - point)) <= 3 * reach:
                    lines_at[int(self._vertex[vertex])].add(int(edges.line[edge]))
        linked = {number}
        while (
            more := {own for group in lines_at.values() if group & linked for own in group} - linked
        ):
            linked |= more
        return linked

    def _link(self, number: int, index: int, edge: int, share: float, foot: Floats) -> bool:
        """Leads an end to the foot on an edge, unless that end was reached from there already."""
        edges, other = self._edges, int(self._edges.line[edge])
        at, after = int(edges.starts[number]) + index, int(edges.index[edge])
        end, tail = self._paths[number][index], int(edges.tail[edge])
        corner = min((0, 1), key=lambda own: np.hypot(*(edges.points[tail + own] - foot)))
        if np.hypot(*(edges.points[tail + corner] - foot)) <= SAME_SPOT_METRES * self._scale:
            pair = frozenset((at, tail + corner))
            if pair in self._met:
                return False
            self._met.add(pair)
            joint = self._paths[other][after + corner]
        else:
            is_on_it = np.hypot(*(edges.points[at] - foot)) <= SAME_SPOT_METRES * self._scale
            joint = end if is_on_it else self._plane.positions(foot)[0]
            self._added[other].append((after, share, joint))
        self._met.add(frozenset((-1 - number, -1 - other)))
        # An end that is joined to several roads goes out to each in turn.
        turn = len(self._added[number]) + 1.0
        if joint != end:
            self._added[number].append((index, turn, joint) if index else (-1, -turn, joint))
        return True

    def _note_crossings(self) -> None:
        """Names drawn roads that cross without a shared vertex, which may be a bridge or a slip."""
        edges = self._edges
        is_plain = np.array(
            [own.is_level and own.is_drawn and own.join != 0 for own in self._lines]
        )
        asked = np.flatnonzero(is_plain[edges.line])
        is_level = np.array([own.is_level for own in self._lines])
        # In batches, and no further than is named, since a scribble has very many crossings.
        names: dict[frozenset[int], tuple[Path, str]] = {}
        for batch in np.array_split(asked, len(asked) // 200 + 1):
            which, theirs = edges.tree.query(edges.shapes[batch])
            ours = batch[which]
            is_crossing = edges.straddles(ours, theirs) & edges.straddles(theirs, ours)
            for edge, crossed in np.column_stack([ours, theirs])[is_crossing].tolist():
                one, other = int(edges.line[edge]), int(edges.line[crossed])
                pair = frozenset((-1 - one, -1 - other))
                if one != other and is_level[other] and pair not in self._met and pair not in names:
                    line = self._lines[one]
                    names[pair] = line.file, f"{line.where} and {self._lines[other].where}"
            if len(names) > 1000:
                break
        for file, name in names.values():
            self._remarks[
                file, "roads that cross without a shared vertex, and so do not meet"
            ].append(name)
