"""A request to share a job, from end to end."""

from collections.abc import Callable, Sequence
from functools import partial

from drone_mothership_planner.crews.outcomes import SharePlanner
from drone_mothership_planner.crews.pieces import Work
from drone_mothership_planner.crews.reach import Reach, reach_of, why_lost
from drone_mothership_planner.crews.search import Division, DivisionSearch
from drone_mothership_planner.crews.separation import ONLY_TOGETHER, kept_apart
from drone_mothership_planner.model.crews import CrewJob, Share, Sharing
from drone_mothership_planner.model.errors import (
    CancelledError,
    PlanNotFoundError,
    UnreachableTargetsError,
)
from drone_mothership_planner.model.plan import Unserved
from drone_mothership_planner.model.wording import some_of
from drone_mothership_planner.planners.contract import Progress
from drone_mothership_planner.request.arguments import check_limits, default_threads
from drone_mothership_planner.request.coverage import left_out_of
from drone_mothership_planner.request.previous import KEPT_NOTICE
from drone_mothership_planner.request.solving import DEFAULT_TIME_LIMIT
from drone_mothership_planner.search.budget import Budget, Cancel
from drone_mothership_planner.world.areas.coverage import coverages

_SEPARATING_SHARE = 0.1


def share(
    job: CrewJob,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    skip_unreachable: bool = False,
    on_progress: Callable[[Progress], object] | None = None,
    cancel: Cancel | None = None,
) -> Sharing:
    """Divides a job, and returns a mission and a valid plan for each crew.

    The arguments are those of `solve`. The time limit is for all the crews together, and each has
    about `iterations` in all. A target is out of reach only if it is so for every crew.
    """
    if not isinstance(job, CrewJob):
        raise TypeError(f"`job` cannot be a {type(job).__name__}; see `load_job` and `CrewJob.of`")
    check_limits(time_limit, iterations, seed, threads)
    is_unlimited = time_limit is None and iterations is None
    budget = Budget(DEFAULT_TIME_LIMIT if is_unlimited else time_limit, iterations, cancel)
    mission = job.missions[0]
    must_part = bool(mission.separation) and sum(bool(own.drones) for own in job.missions) > 1
    work = Work(_with_warning(job, must_part))
    reach = reach_of(work, skip_unreachable)
    lost = why_lost(work, reach)
    required = {t.id: lost[t.id] for t in job.targets if t.id in lost and mission.requires(t)}
    if required and not skip_unreachable:
        raise UnreachableTargetsError(required)

    def tell(shares: Sequence[Share]) -> None:
        if on_progress:
            best = (
                getattr(Sharing(shares=tuple(shares)).summary, mission.objective)
                if shares
                else None
            )
            on_progress(Progress(budget.elapsed, best, mission.objective, "share"))

    planner = SharePlanner(work, reach, seed, threads or default_threads(), cancel)
    dividing = budget.twin(1 - _SEPARATING_SHARE * must_part)
    search = DivisionSearch(work, reach, planner, dividing, seed, lambda own: tell(_shares_of(own)))
    division = search.run(partial(_delays, seed) if must_part else None)
    if not (shares := _shares_of(division)):
        if budget.is_cancelled:
            raise CancelledError("cancelled before a valid plan was found for every crew")
        raise _not_found(job, reach, division)
    if must_part:
        shares = kept_apart(shares, budget, seed, search.delays.tolist())
    shares = _explained(work, reach, division, shares, lost)
    tell(shares)
    return Sharing(shares=tuple(_stamped(own, seed, budget.elapsed) for own in shares))


def _with_warning(job: CrewJob, is_due: bool) -> CrewJob:
    """Puts the warning on `separation` in each mission, so that a crew's own replan repeats it."""
    missions = []
    for mission in job.missions:
        notices = [own for own in mission.notices if own != ONLY_TOGETHER]
        notices += [ONLY_TOGETHER] * (is_due and bool(mission.drones))
        missions.append(mission.model_copy(update={"notices": tuple(notices)}))
    return job.model_copy(update={"missions": tuple(missions)})


def _shares_of(division: Division) -> list[Share]:
    outcomes = () if division.has_failed else division.outcomes.values()
    return [Share(mission=own.mission, plan=own.plan) for own in outcomes if own.plan]


def _delays(seed: int, division: Division, budget: Budget) -> list[float]:
    """Measures what keeping apart costs each crew. From one yard, that is much the same for any division."""
    shares = _shares_of(division)
    try:
        parted = kept_apart(shares, budget, seed)
    except PlanNotFoundError:
        parted = shares
    before, after = ([own.plan.summary.makespan for own in each] for each in (shares, parted))
    return [max(late - early, 0.0) for early, late in zip(before, after, strict=True)]


def _not_found(job: CrewJob, reach: Reach, division: Division) -> PlanNotFoundError:
    crew, failed = next(own for own in division.outcomes.items() if own[1].error)
    targets = (job.targets[reach.pieces[n].target] for n in sorted(failed.pieces - failed.done))
    names = list(dict.fromkeys(own.id for own in targets if failed.mission.requires(own)))
    cause = f"had no room for {some_of(names)}" if failed.plan and names else f"had: {failed.error}"
    return PlanNotFoundError(
        "no way was found to share the job (one may still exist); in the best attempt, crew "
        f"{job.names[crew]} {cause}. Allow more time, or ease the job"
    )


def _explained(
    work: Work, reach: Reach, division: Division, shares: list[Share], lost: dict[str, str]
) -> list[Share]:
    """Makes each plan's reasons and notices true of the whole job."""
    job = work.job
    crew_of = {
        job.targets[reach.pieces[number].target].id: job.names[crew]
        for crew, own in division.outcomes.items()
        for number in own.pieces
    }
    points = {target.id for target in job.targets if target.position and not target.is_landmark}
    whole = {target.id for share in shares for target in share.mission.targets if target.area}
    sorties = [sortie for share in shares for sortie in share.plan.sorties]
    is_any_cut = any(target.area and target.id not in whole for target in job.targets)
    gaps = {
        own.target.id: list(left_out_of(own))
        for own in (coverages(job.missions[0], sorties, work.frame) if is_any_cut else ())
        if own.target.id not in whole
    }
    explained = []
    for share in shares:
        unserved = []
        for name, reason in ((entry.target, entry.reason) for entry in share.plan.unserved):
            if name in points:
                is_ours = crew_of[name] == share.name
                reason = lost.get(name, reason) if is_ours else f"belongs to crew {crew_of[name]}"
            unserved.append(Unserved(target=name, reason=reason))
        notices = [own for own in share.plan.notices if own != KEPT_NOTICE]
        notices += [text for target in share.mission.targets for text in gaps.get(target.id, ())]
        covered = (*(share.plan.covered or ()), *work.covered_by(share)) or None
        plan = share.plan.model_copy(
            update={"unserved": tuple(unserved), "notices": tuple(notices), "covered": covered}
        )
        explained.append(Share(mission=share.mission, plan=plan))
    return explained


def _stamped(share: Share, seed: int, seconds: float) -> Share:
    summary = share.plan.summary.replace(planning_time=seconds)
    return share.replace(plan=share.plan.model_copy(update={"seed": seed, "summary": summary}))
