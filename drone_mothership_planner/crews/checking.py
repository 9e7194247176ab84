"""Judges the shares of a job: each plan by itself, and then that together they do the job, once."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from drone_mothership_planner.check import Violation, check_plan
from drone_mothership_planner.check.areas import SHARE_ROUNDING
from drone_mothership_planner.crews.meetings import meetings
from drone_mothership_planner.crews.pieces import Work, landmarks, with_share
from drone_mothership_planner.model.crews import CrewJob, Share, Sharing, differing_keys
from drone_mothership_planner.model.errors import InvalidPlanError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.places import Target
from drone_mothership_planner.model.wording import some_of
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.geometry import distance_to_segments, lengths, share_along
from drone_mothership_planner.world.link_reach import from_stops
from drone_mothership_planner.world.projection import Projection
from drone_mothership_planner.world.proofs import unreachable_targets
from drone_mothership_planner.world.world import World

Violations = Iterator[Violation]
_OF_A_PART = {"lines", "area", "reward", "edge_coverage", "coverage"}
_UNREADABLE = {"frame", "altitude"}


def check_sharing(job: CrewJob, sharing: Sharing) -> list[Violation]:
    """Lists every rule that the crews' plans break, by themselves or together."""
    names = [share.name for share in sharing.shares]
    if sorted(names) != sorted(job.names):
        fault = f"are those of {', '.join(names)}, but the job's crews are {', '.join(job.names)}"
        return [Violation("crews", "the shares", fault)]
    wholes = dict(zip(job.names, job.missions, strict=True))
    found = [
        Violation("job", f"crew {share.name}", f"its mission differs from the job in `{key}`")
        for share in sharing.shares
        for key in _differences(wholes[share.name], share.mission)
    ]
    if found:
        return found
    for share in sharing.shares:
        found += [
            replace(own, where=f"crew {share.name}, {own.where}")
            for own in check_plan(share.mission, share.plan)
        ]
    near = 0.5 if job.missions[0].is_geographic else 0.02
    if is_readable := not _UNREADABLE & {own.rule for own in found}:
        found += meetings(sharing.shares, near)
    parts = {share.name: own_targets(wholes[share.name], share) for share in sharing.shares}
    work = Work(job)
    found += _in_missions(work, parts, near)
    for share in sharing.shares:
        found += _misstated_cover(work, share) if is_readable else ()
        found += _of_others(wholes[share.name], share, parts[share.name])
        found += _within_others_reach(job, share, parts[share.name])
    return found


def require_valid_sharing(job: CrewJob, sharing: Sharing) -> None:
    if violations := check_sharing(job, sharing):
        raise InvalidPlanError(f"the shares fail their check: {violations[0]}")


def own_targets(whole: Mission, share: Share) -> list[Target]:
    """Returns a crew's targets, without those that only stand for other crews'."""
    standing = set(landmarks(whole, set())) - set(whole.targets)
    return [own for own in share.mission.targets if not own.position or own not in standing]


def _differences(whole: Mission, mission: Mission) -> list[str]:
    """Lists the keys that differ. Rasters may have moved, so only their names are compared."""
    rasters = [[name.rpartition("/")[2] for name in own.terrain] for own in (whole, mission)]
    keys = differing_keys(whole, mission, ("targets", "terrain"))
    return keys + ["terrain"] * (rasters[0] != rasters[1])


def _in_missions(work: Work, parts: dict[str, list[Target]], near: float) -> Violations:
    holders: dict[str, dict[str, Target]] = defaultdict(dict)
    for crew, targets in parts.items():
        for target in targets:
            holders[target.id][crew] = target
    for index, target in enumerate(work.job.targets):
        held, where = holders.pop(target.id, {}), f"target {target.id}"
        copies = list(held.values())
        if copies == [target] or (target.is_landmark and all(own == target for own in copies)):
            continue
        if not held:
            yield Violation("shared_once", where, "is in no crew's mission")
        elif all(own == target for own in copies):
            yield Violation("shared_once", where, f"is given to each of {', '.join(held)}")
        elif not work.may_cut(index) or not all(_is_part(own, target) for own in copies):
            crews = ", ".join(crew for crew, own in held.items() if own != target)
            yield Violation("job", where, f"is not as the job has it, in the mission of {crews}")
        elif fault := _misfit(work.strands[index].target, copies, work.frame, near):
            yield Violation("shared_once", where, f"{fault}, in the missions of {', '.join(held)}")
    for name, held in holders.items():
        yield Violation(
            "job", f"target {name}", f"is given to {', '.join(held)}, but not in the job"
        )


def _is_part(part: Target, target: Target) -> bool:
    keys = Target.model_fields.keys() - _OF_A_PART
    return bool(part.lines) and all(getattr(part, key) == getattr(target, key) for key in keys)


def _misfit(target: Target, parts: list[Target], frame: Projection, near: float) -> str | None:
    """Says how the parts of some lines fail to make up the whole, if they do."""
    edges, wanted = _edges_of([target], frame)
    given, asked = _edges_of(parts, frame)
    metres, tree = lengths(edges[:, 1] - edges[:, 0]), shapely.STRtree(shapely.linestrings(edges))
    stretches = defaultdict(list)
    for ends, share in zip(given, asked, strict=True):
        close = tree.query(shapely.buffer(shapely.Point(ends[0]), 2 * near, quad_segs=1))
        tails, heads = edges[close, 0], edges[close, 1]
        on = close[(distance_to_segments(ends[:, None], tails, heads) <= near).all(axis=0)]
        if not len(on):
            return "a part is off its lines"
        for edge in on[wanted[on] <= share + 1e-9]:
            stretches[edge].append(np.sort(share_along(ends, *edges[edge])))
    missing = 0.0
    for edge in np.flatnonzero(wanted):
        reached = 0.0
        for begin, end in [*sorted(map(tuple, stretches[edge])), (1.0, 1.0)]:
            gap = (begin - reached) * metres[edge]
            missing, reached = missing + gap * (gap > 2 * near), max(reached, end)
    if missing:
        return f"{missing:,.1f} m of its lines are in no part"
    twice = lengths(given[:, 1] - given[:, 0]).sum() - metres.sum()
    if twice > 2 * near * len(parts) + 1e-6 * metres.sum():
        return f"{twice:,.1f} m of its lines are in two parts"
    if not math.isclose(sum(own.reward for own in parts), target.reward, rel_tol=1e-6):
        return "the rewards of its parts do not add up to its own"
    return None


def _edges_of(targets: list[Target], frame: Projection) -> tuple[Floats, Floats]:
    """Returns the edges by [edge, end, axis], and the share of each that is asked."""
    ends = [
        p for own in targets for line in own.lines or () for edge in pairwise(line) for p in edge
    ]
    shares = [own.edge_shares or (own.coverage,) * own.edge_count for own in targets]
    return frame.to_plane(ends).reshape(-1, 2, 2), np.concatenate(shares)


def _misstated_cover(work: Work, share: Share) -> Violations:
    """Checks `covered`, which a crew's own check cannot: it sees its part of an area as plain lines."""
    stated = {own.target: own.share for own in share.plan.covered or ()}
    for own in work.covered_by(share):
        if abs(stated.get(own.target, own.share) - own.share) > SHARE_ROUNDING:
            fault = f"is said to be {stated[own.target]:.1%} covered, but is {own.share:.1%}"
            yield Violation("covered", f"crew {share.name}, target {own.target}", fault)


def _of_others(whole: Mission, share: Share, own: list[Target]) -> Violations:
    ids, present = {target.id for target in own}, {target.id for target in share.mission.targets}
    if lacking := [target.id for target in landmarks(whole, ids) if target.id not in present]:
        fault = f"its mission lacks {some_of(lacking)}, which must stand in it with nothing to do"
        yield Violation("job", f"crew {share.name}", fault)
    tracks = (share.plan.mothership, *(sortie.waypoints for sortie in share.plan.sorties))
    for name in sorted({p.target or "" for track in tracks for p in track} & (present - ids)):
        fault = f"is served by crew {share.name}, whose target it is not"
        yield Violation("served_twice", f"target {name}", fault)


def _within_others_reach(job: CrewJob, share: Share, own: list[Target]) -> Violations:
    """Finds required targets that a crew skips as out of reach, and that another crew may reach."""
    left_out = {entry.target for entry in share.plan.unserved}
    skipped = [t for t in own if t.id in left_out and share.mission.requires(t)]
    for whole in job.missions if skipped else ():
        if whole.mothership.id != share.name:
            beyond = unreachable_targets(from_stops(World(with_share(whole, skipped))))
            for target in (t for index, t in enumerate(skipped) if index not in beyond):
                yield Violation(
                    "required",
                    f"target {target.id}",
                    f"is left out by crew {share.name}, but is not proven out of reach for crew "
                    f"{whole.mothership.id}",
                )
