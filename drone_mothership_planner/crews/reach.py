"""Which crew can do which piece of a job, as the proofs of `world` judge it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.crews.pieces import SHORTEST_METRES, Piece, Work
from drone_mothership_planner.model.errors import MothershipError, UnreachableTargetsError
from drone_mothership_planner.numerics.arrays import Flags
from drone_mothership_planner.world.link_reach import from_stops
from drone_mothership_planner.world.proofs import refuse_a_way_too_long, unreachable_targets
from drone_mothership_planner.world.world import World

# A stretch that no crew can fly whole is cut into so many, up to so many times.
_FINER, _REFINEMENTS = 8, 2
_MOST_REFINED = 100


class Reach(NamedTuple):
    """For each crew, a world with a target for each piece, and why it cannot do some of them."""

    pieces: list[Piece]
    worlds: list[World]
    reasons: list[dict[int, str]]

    @property
    def is_able(self) -> Flags:
        """By [crew, piece]."""
        able = np.ones((len(self.worlds), len(self.pieces)), bool)
        for crew, own in enumerate(self.reasons):
            able[crew, list(own)] = False
        return able

    @property
    def lost(self) -> list[int]:
        """The pieces that no crew can do."""
        return [int(number) for number in np.flatnonzero(~self.is_able.any(axis=0))]


@contextmanager
def naming_crew(name: str) -> Iterator[None]:
    try:
        yield
    except MothershipError as error:
        if not isinstance(error, UnreachableTargetsError):
            error.args = (f"crew {name}: {error}",)
        raise


def reach_of(work: Work, may_skip: bool) -> Reach:
    reach = _judged(work, work.pieces(), may_skip)
    for is_last in (n == _REFINEMENTS for n in range(_REFINEMENTS + 1)):
        pieces = _whole_again(work, reach) if is_last else _finer(work, reach)
        if pieces != reach.pieces:
            reach = _judged(work, pieces, may_skip)
    return reach


def why_lost(work: Work, reach: Reach) -> dict[str, str]:
    """Returns, by id, every crew's reason for each target that has a piece which none can do."""
    reasons: dict[str, str] = {}
    for number in reach.lost:
        piece, names = reach.pieces[number], dict[str, list[str]]()
        for name, own in zip(work.job.names, reach.reasons, strict=True):
            names.setdefault(own[number], []).append(name)
        why = "; ".join(f"for {', '.join(own)}: {text}" for text, own in names.items())
        if piece.end is not None:
            others = (reach.pieces[n] for n in reach.lost if reach.pieces[n].target == piece.target)
            if work.job.targets[piece.target].id not in reasons:
                metres = sum((own.end or 0.0) - own.begin for own in others)
                why = f"no crew can fly about {metres:,.0f} m of its lines; of the first, {why}"
        reasons.setdefault(work.job.targets[piece.target].id, why)
    return reasons


def _judged(work: Work, pieces: Sequence[Piece], may_skip: bool) -> Reach:
    """Finds which pieces each crew cannot do.

    A piece that is in `link_range` only while driving goes to a crew that can stop near it, if any.
    """
    targets, worlds, reasons = tuple(work.each_alone(pieces)), [], []
    for mission in work.job.missions:
        with naming_crew(mission.mothership.id):
            # The pieces may be more than a mission's limit on targets.
            worlds.append(World(mission.model_copy(update={"targets": targets})))
            refuse_a_way_too_long(worlds[-1])
            reasons.append(unreachable_targets(from_stops(worlds[-1])))
    lost = set.intersection(*map(set, reasons))
    for world, own in zip(worlds, reasons, strict=True):
        if lost and not may_skip and from_stops(world) is not world:
            for number in lost - unreachable_targets(world).keys():
                del own[number]
    return Reach(list(pieces), worlds, reasons)


def _is_all_wanted(work: Work, index: int) -> bool:
    target = work.strands[index].target
    return min(target.edge_shares or (target.coverage,)) == 1


def _finer(work: Work, reach: Reach) -> list[Piece]:
    """Cuts up the stretches that no crew can fly, since several may do so between them."""
    lost, pieces = set(reach.lost), []
    is_affordable = sum(reach.pieces[number].end is not None for number in lost) <= _MOST_REFINED
    for number, piece in enumerate(reach.pieces):
        index, begin, end = piece
        count = min(int(((end or 0.0) - begin) / SHORTEST_METRES), _FINER)
        if number in lost and end and count > 1 and is_affordable:
            cuts = work.strands[index].divided(begin, end, count)
            pieces += [Piece(index, *ends) for ends in pairwise(cuts)]
        else:
            pieces.append(piece)
    return pieces


def _whole_again(work: Work, reach: Reach) -> list[Piece]:
    """Puts back together the lines of which only a share is asked, if some stretch is out of reach."""
    lost = (reach.pieces[number] for number in reach.lost)
    whole = {own.target for own in lost if own.end and not _is_all_wanted(work, own.target)}
    pieces = (Piece(own.target) if own.target in whole else own for own in reach.pieces)
    return list(dict.fromkeys(pieces))
