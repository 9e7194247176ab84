"""A planning request from end to end."""

import math
import os
import threading
from collections.abc import Callable, Mapping
from typing import Any

from drone_mothership_planner.model.errors import (
    CancelledError,
    InvalidInputError,
    InvalidOptionError,
    PlanNotFoundError,
    UnreachableTargetsError,
    UnsupportedMissionError,
)
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.validation import validated
from drone_mothership_planner.model.wording import unknown_name
from drone_mothership_planner.planners.assembly import assemble
from drone_mothership_planner.planners.budget import Budget, Cancel
from drone_mothership_planner.planners.contract import Job, Options, Planner, Progress
from drone_mothership_planner.planners.previous import is_better, routing_from, still_valid
from drone_mothership_planner.planners.registry import all_planners, get_planner, planners_accepting
from drone_mothership_planner.world.reach import needs_flight, unreachable_targets
from drone_mothership_planner.world.world import World

DEFAULT_TIME_LIMIT = 5.0
_DEFAULT_THREADS, _MOST_THREADS = 4, 64
_PROGRESS_PERIOD = 0.1
_MOST_KEPT_BACK = 0.5


def solve(
    mission: Mission,
    planner: str | Planner[Any] = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    options: Options | Mapping[str, Any] | None = None,
    skip_unreachable: bool = False,
    on_progress: Callable[[Progress], object] | None = None,
    cancel: Cancel | None = None,
    start_from: Plan | None = None,
) -> Plan:
    """The best valid plan that the planner finds. Failures raise a `MothershipError`.

    `time_limit` covers the whole request but for compiling, and is 5 s unless `iterations` is
    given. `iterations` alone, with the same `seed` and `threads`, gives the same plan every time.
    `threads` defaults to one for each core, up to four. Setting `cancel` returns the best so far.
    The result is no worse than `start_from` if that is still valid, and `fleet` searches on from it.
    """
    _check_limits(time_limit, iterations, seed, threads)
    chosen = get_planner(planner) if isinstance(planner, str) else planner
    settings = _options_for(chosen, options)
    if refusals := chosen.refusals(mission):
        accepting = ", ".join(planners_accepting(mission)) or "none"
        raise UnsupportedMissionError(
            f"{chosen.name} does not support {', '.join(refusals)}; planners that accept this "
            f"mission: {accepting}"
        )
    is_unlimited = time_limit is None and iterations is None
    budget = Budget(DEFAULT_TIME_LIMIT if is_unlimited else time_limit, iterations, cancel)
    world = World(mission)
    unreachable = unreachable_targets(world)
    required = {
        mission.targets[i].id: why
        for i, why in sorted(unreachable.items())
        if mission.requires(mission.targets[i])
    }
    if required and not skip_unreachable:
        raise UnreachableTargetsError(required)

    budget.deadline -= min(_finishing_seconds(world), _MOST_KEPT_BACK * budget.seconds_left)
    reporter = _Reporter(on_progress, budget, mission, chosen.name)
    targets = _worth_planning(world, unreachable)
    previous = still_valid(world, start_from, set(required)) if start_from else None
    start = routing_from(world, start_from, targets) if start_from else None
    job = Job(world, targets, budget, seed, threads or _default_threads(), reporter.report, start)
    try:
        plan = _planned(chosen, settings, job, unreachable)
    except (PlanNotFoundError, CancelledError):
        if not previous:
            raise
        plan = previous
    if previous and is_better(mission, previous, plan):
        plan = previous
    if start_from and not chosen.searches_from_start:
        notice = f"{chosen.name} does not search from `start_from`; that plan is kept only if it is better"
        plan = plan.replace(notices=(*plan.notices, notice))
    reporter.finish(plan)
    return plan.replace(seed=seed, summary=plan.summary.replace(planning_time=budget.elapsed))


def _planned(planner: Planner[Any], options: Any, job: Job, unreachable: Mapping[int, str]) -> Plan:
    if result := planner.plan(job, options):
        return assemble(job.world, result, result.planner or planner.name, unreachable)
    if job.budget.is_cancelled:
        raise CancelledError("cancelled before a valid plan was found")
    when = "in time" if job.budget.is_spent else f"by {planner.name}"
    raise PlanNotFoundError(
        f"no plan was found {when} (one may still exist); "
        "allow more time, try another planner, or ease the mission"
    )


def warm_up() -> None:
    """Compiles or loads every planner's kernels, so that no later request waits for that."""
    for planner in all_planners():
        for mission, options in planner.warm_ups():
            solve(mission, planner.name, iterations=200, threads=2, options=options)


def _check_limits(
    time_limit: float | None, iterations: int | None, seed: int, threads: int | None
) -> None:
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InvalidOptionError(f"the time limit should be above 0 seconds, not {time_limit}")
    for name, value, least, most in (
        ("iterations", iterations, 1, 2**63 - 1),
        ("seed", seed, 0, 2**63 - 1),
        ("threads", threads, 1, _MOST_THREADS),
    ):
        if value is not None and not (hasattr(value, "__index__") and least <= value <= most):
            bounds = f"from {least} to {most}" if value > most else f"of at least {least}"
            raise InvalidOptionError(f"{name} should be a whole number {bounds}, not {value}")


def _options_for(planner: Planner[Any], given: Options | Mapping[str, Any] | None) -> Any:
    values = (
        given.model_dump(exclude_unset=True) if isinstance(given, Options) else dict(given or {})
    )
    known = planner.options.model_fields
    for name in values:
        if name not in known:
            hint = "" if known else "; choose a planner to set its options"
            raise InvalidOptionError(f"{planner.name}: {unknown_name('option', name, known)}{hint}")
    try:
        return validated(planner.options, values)
    except InvalidInputError as error:
        raise InvalidOptionError(f"{planner.name}: option {error}") from None


def _worth_planning(world: World, unreachable: Mapping[int, str]) -> tuple[int, ...]:
    mission = world.mission
    return tuple(
        index
        for index, target in enumerate(mission.targets)
        if index not in unreachable
        and (mission.requires(target) or (mission.objective == "reward" and target.reward > 0))
        and (not target.lines or needs_flight(world, index))
    )


def _default_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _DEFAULT_THREADS)


def _finishing_seconds(world: World) -> float:
    """About what scheduling and checking a plan will take, to be kept back from the search."""
    waypoints = len(world.mission.targets) + sum(len(e.tails) for e in world.edges.values())
    segments = len(world.roads.links.segments.link) if world.roads else 0
    sorties = len(world.mission.targets) / max(
        (d.max_targets or 10 for d in world.drones), default=10
    )
    return 0.01 + 5e-5 * waypoints + 6e-4 * sorties + 1e-4 * min(segments, 1500) + 1e-6 * segments


class _Reporter:
    """Passes on the best objective, at a pace that a display can follow."""

    def __init__(
        self,
        listener: Callable[[Progress], object] | None,
        budget: Budget,
        mission: Mission,
        planner: str,
    ) -> None:
        self._listener, self._budget, self._planner = listener, budget, planner
        self._objective = mission.objective
        self._best: float | None = None
        self._due = 0.0
        self._lock = threading.Lock()

    def report(self, value: float | None) -> None:
        with self._lock:
            if value is not None:
                better = max if self._objective == "reward" else min
                self._best = value if self._best is None else better(value, self._best)
            if self._listener and (elapsed := self._budget.elapsed) >= self._due:
                self._due = elapsed + _PROGRESS_PERIOD
                self._listener(Progress(elapsed, self._best, self._objective, self._planner))

    def finish(self, plan: Plan) -> None:
        if self._listener:
            best = getattr(plan.summary, self._objective)
            self._listener(Progress(self._budget.elapsed, best, self._objective, plan.planner))
