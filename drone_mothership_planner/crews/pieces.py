"""Cuts a job into the pieces that crews may be given, and makes a mission of any set of them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.live.remainder import as_landmarks
from drone_mothership_planner.model.crews import CrewJob, Share
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.places import Target
from drone_mothership_planner.model.plan import Covered
from drone_mothership_planner.model.values import Position
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.areas.coverage import coverages
from drone_mothership_planner.world.areas.fitting import with_fitted_lanes
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.projection import Projection

# For each crew there are about so many pieces of line. A lane stays whole unless it is longer than
# such a share of a crew's work, since its halves would each need a turn.
_PIECES_A_CREW, _LONGEST_LANE = 40, 0.25
SHORTEST_METRES = 20.0
# A cut this near a vertex is made there.
_SNAP_METRES = 2.0


class Piece(NamedTuple):
    """A whole target or, with an `end`, the stretch between two distances along all of its lines."""

    target: int
    begin: float = 0.0
    end: float | None = None


class Strand:
    """A target's lines, measured as if they were laid end to end."""

    def __init__(self, target: Target, frame: Projection) -> None:
        assert target.lines
        self.target, self._frame = target, frame
        self._edges = [edge for line in target.lines for edge in pairwise(line)]
        self._tails, self._heads = (frame.to_plane([e[n] for e in self._edges]) for n in (0, 1))
        self._marks = np.concatenate([[0.0], np.cumsum(lengths(self._heads - self._tails))])
        self._firsts = np.cumsum([0, *(len(line) - 1 for line in target.lines)]).tolist()
        self.metres = float(self._marks[-1])

    def cuts(self, size: float, longest_lane: float) -> list[float]:
        """Returns distances from 0 to its end, about `size` apart."""
        cuts = [0.0]
        for first, stop in pairwise(self._firsts):
            begin, end = float(self._marks[first]), float(self._marks[stop])
            gap = math.dist(self._heads[first - 1], self._tails[first])
            if begin > cuts[-1] and (end - cuts[-1] > size or gap > size):
                cuts.append(begin)
            is_lane = stop - first == 1 and len(self._firsts) > 3
            count = math.ceil((end - begin) / (max(longest_lane, size) if is_lane else size))
            if count > 1:
                cuts += self.divided(begin, end, count)[1:]
        return list(dict.fromkeys([*cuts, self.metres]))

    def divided(self, begin: float, end: float, count: int) -> list[float]:
        inner = np.linspace(begin, end, count + 1)[1:-1]
        vertices = self._marks[abs(self._marks - inner[:, None]).argmin(axis=1)]
        inner = np.where(abs(vertices - inner) < _SNAP_METRES, vertices, inner)
        return [begin, *inner.tolist(), end]

    def centre(self, begin: float, end: float) -> Floats:
        at = np.linspace(begin, end, 33)[1::2]
        edges = self._marks.searchsorted(at, "right") - 1
        return np.mean([self._point(*own) for own in zip(edges, at, strict=True)], axis=0)

    def part(self, stretches: Iterable[tuple[float, float]]) -> Target:
        """Returns the target with only these stretches, and their share of its reward."""
        lines: list[list[Position]] = []
        shares, metres, wanted = [], 0.0, self.target.edge_shares
        firsts = set(self._firsts)
        for begin, end in stretches:
            first = int(self._marks.searchsorted(begin, "right")) - 1
            for edge in range(first, int(self._marks.searchsorted(end))):
                if edge == first or edge in firsts:
                    lines.append([self._position(edge, begin)])
                lines[-1].append(self._position(edge, end))
                shares.append(wanted[edge] if wanted else 1.0)
            metres += end - begin
        is_listed = isinstance(self.target.edge_coverage, tuple)
        return self.target.replace(
            lines=lines,
            edge_coverage=tuple(shares) if is_listed else self.target.edge_coverage,
            reward=self.target.reward * metres / self.metres,
        )

    def _point(self, edge: int, at: float) -> Floats:
        share = (at - self._marks[edge]) / (self._marks[edge + 1] - self._marks[edge])
        return np.asarray(self._tails[edge] + share * (self._heads[edge] - self._tails[edge]))

    def _position(self, edge: int, at: float) -> Position:
        if self._marks[edge] < at < self._marks[edge + 1]:
            return self._frame.to_positions(self._point(edge, at))[0]
        return self._edges[edge][int(at > self._marks[edge])]


class Work:
    """A job's targets, in one flat `frame`."""

    def __init__(self, job: CrewJob) -> None:
        self.job, self.frame = job, Projection.of(job.missions[0])

    @cached_property
    def strands(self) -> dict[int, Strand]:
        """The lines of each target that has any. An area has the lanes of the crew that covers most."""
        strands: dict[int, Strand] = {}
        for mission in {mission.drones: mission for mission in self.job.missions}.values():
            for index, target in enumerate(with_fitted_lanes(mission).targets):
                if target.lines and (index not in strands or strands[index].target != target):
                    own = Strand(target, self.frame)
                    if index not in strands or own.metres > 1.01 * strands[index].metres:
                        strands[index] = own
        return strands

    def may_cut(self, index: int) -> bool:
        """Whether crews may divide a target. An optional line stays whole, as its reward needs all."""
        target = self.job.targets[index]
        is_wanted = self.job.missions[0].requires(target) and target.needs_work
        return bool(target.lines) and is_wanted and not target.one_sortie

    def covered_by(self, share: Share) -> tuple[Covered, ...]:
        """Returns, for each area of which a crew has a part, the share of all its ground that it scans."""
        parts = {own.id for own in share.mission.targets if own.lines and not own.area}
        if not any(own.area and own.id in parts for own in self.job.targets):
            return ()
        found = coverages(self.job.missions[0], share.plan.sorties, self.frame)
        cut = (own for own in found if own.target.id in parts)
        return tuple(Covered(target=own.target.id, share=round(own.share, 4)) for own in cut)

    def pieces(self) -> list[Piece]:
        crews = len(self.job.missions)
        cut = {n: own for n, own in self.strands.items() if crews > 1 and self.may_cut(n)}
        each = sum(own.metres for own in cut.values()) / crews
        size = max(each / _PIECES_A_CREW, SHORTEST_METRES)
        pieces = []
        for index in range(len(self.job.targets)):
            if index in cut:
                cuts = cut[index].cuts(size, _LONGEST_LANE * each)
                pieces += [Piece(index, *ends) for ends in pairwise(cuts)]
            else:
                pieces.append(Piece(index))
        return pieces

    def each_alone(self, pieces: Sequence[Piece]) -> list[Target]:
        """Returns a target for each piece. Those that are parts have ids of their own."""
        taken, targets = {target.id for target in self.job.targets}, []
        for number, (index, begin, end) in enumerate(pieces):
            target = self.job.targets[index]
            if end is not None:
                name = f"{target.id}, part {number}"
                while name in taken:
                    name += "'"
                target = self.strands[index].part([(begin, end)]).model_copy(update={"id": name})
            targets.append(target)
        return targets

    def joined(self, pieces: Iterable[Piece]) -> list[Target]:
        """Returns the targets that some pieces make up, each under its own id."""
        runs: dict[int, list[tuple[float, float]]] = defaultdict(list)
        for index, begin, end in sorted(pieces):
            own = runs[index]
            if end is not None:
                own.append((own.pop()[0] if own and own[-1][1] == begin else begin, end))
        return [
            self.job.targets[index]
            if not own or own == [(0.0, self.strands[index].metres)]
            else self.strands[index].part(own)
            for index, own in runs.items()
        ]


def with_share(whole: Mission, targets: Sequence[Target]) -> Mission:
    """Returns a crew's mission of these targets, in which the others' still stand where that matters."""
    return whole.replace(targets=[*targets, *landmarks(whole, {own.id for own in targets})])


def landmarks(whole: Mission, own: set[str]) -> list[Target]:
    """Returns, with nothing to do at them, the targets of other crews that bear on this crew's plan."""
    return as_landmarks(whole, {target.id for target in whole.targets} - own)
