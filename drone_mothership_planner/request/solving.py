"""A planning request from end to end."""

import gc
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from drone_mothership_planner.model.errors import (
    CancelledError,
    NoPlanError,
    PlanNotFoundError,
    UnsupportedMissionError,
)
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.planners.contract import Job, Options, Planner, Progress
from drone_mothership_planner.planners.not_found import not_found
from drone_mothership_planner.planners.registry import all_planners, get_planner, planners_accepting
from drone_mothership_planner.request.arguments import check_limits, default_threads, options_for
from drone_mothership_planner.request.assembly import assemble, numbered
from drone_mothership_planner.request.previous import is_better, still_valid
from drone_mothership_planner.request.progress import Reporter
from drone_mothership_planner.request.reachability import required_of, with_all_in_reach
from drone_mothership_planner.request.scope import scopes
from drone_mothership_planner.request.warm_start import routing_from
from drone_mothership_planner.search.budget import Budget, Cancel
from drone_mothership_planner.world.proofs import refuse_a_way_too_long
from drone_mothership_planner.world.world import World

DEFAULT_TIME_LIMIT = 5.0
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
    """Returns the best valid plan that the planner finds. Failures raise a `MothershipError`.

    `time_limit` covers the whole request but for compiling, and is 5 s unless `iterations` is
    given; with both, the first to run out ends the search. `iterations` alone, with the same `seed`
    and `threads`, gives the same plan every time. `threads` defaults to one for each core, up to
    four. Setting `cancel` returns the best so far. The result is no worse than `start_from` if
    that is still valid, and `fleet` searches on from it.
    """
    for name, value, kind in (
        ("mission", mission, Mission),
        ("start_from", start_from, Plan | None),
    ):
        if not isinstance(value, kind):
            raise TypeError(
                f"`{name}` cannot be a {type(value).__name__}; see `load_mission` and `load_plan`"
            )
    check_limits(time_limit, iterations, seed, threads)
    chosen = get_planner(planner) if isinstance(planner, str) else planner
    settings = options_for(chosen, options)
    if refusals := chosen.refusals(mission):
        accepting = ", ".join(planners_accepting(mission)) or "none"
        raise UnsupportedMissionError(
            f"{chosen.name} does not support {', '.join(refusals)}; planners that accept this "
            f"mission: {accepting}"
        )
    is_unlimited = time_limit is None and iterations is None
    budget = Budget(DEFAULT_TIME_LIMIT if is_unlimited else time_limit, iterations, cancel)
    world = World(mission, chosen.traffic)
    refuse_a_way_too_long(world)
    budget.deadline -= min(_finishing_seconds(world), _MOST_KEPT_BACK * budget.seconds_left)
    reporter = Reporter(on_progress, budget, mission, chosen.name)
    whole = Job(world, (), budget, seed, threads or default_threads(), reporter.report)
    attempt = partial(_within_reach, chosen, settings, mission)
    plan = with_all_in_reach(whole, attempt, start_from, skip_unreachable)
    if start_from and not chosen.searches_from_start:
        notice = f"{chosen.name} does not search from `start_from`; that plan is kept only if it is better"
        plan = plan.replace(notices=(*plan.notices, notice))
    plan = numbered(mission, plan)
    reporter.finish(plan)
    return plan.replace(seed=seed, summary=plan.summary.replace(planning_time=budget.elapsed))


def _within_reach(
    planner: Planner[Any],
    options: Any,
    given: Mission,
    whole: Job,
    unreachable: Mapping[int, str],
    start_from: Plan | None,
) -> Plan:
    """Plans the widest scope that it can. `given` is the mission as the request gave it."""
    world, budget = whole.world, whole.budget
    skipped = set(required_of(world, unreachable))
    valid = still_valid(world, given, start_from, skipped) if start_from else None
    for scope in scopes(world, unreachable):
        start = routing_from(scope.world, start_from, scope.targets) if start_from else None
        # A plan that leaves out a part within reach is quicker, but no better.
        previous = valid if start and scope.in_part.keys() <= start.targets else None
        own = budget.part(scope.time_share) if scope.in_part else budget
        job = replace(whole, world=scope.world, targets=scope.targets, budget=own, start=start)
        try:
            plan = _planned(planner, options, job, world, unreachable, scope.in_part)
            break
        except (NoPlanError, CancelledError) as error:
            if previous and isinstance(error, PlanNotFoundError | CancelledError):
                return previous
            if not scope.in_part:
                raise
    return previous if previous and is_better(world.mission, previous, plan) else plan


def _planned(
    planner: Planner[Any],
    options: Any,
    job: Job,
    world: World,
    unreachable: Mapping[int, str],
    in_part: Mapping[int, float],
) -> Plan:
    if result := planner.plan(job, options):
        with _collector_paused():
            return assemble(world, result, result.planner or planner.name, unreachable, in_part)
    if job.budget.is_cancelled:
        raise CancelledError("cancelled before a valid plan was found")
    raise not_found(job, planner.name)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pauses the garbage collector, whose pass over a large new plan would overrun the limit."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def warm_up(*names: str) -> None:
    """Compiles or loads the kernels of these planners, or of all, so that no later request waits."""
    for planner in map(get_planner, names) if names else all_planners():
        for mission, options in planner.warm_ups():
            solve(mission, planner.name, iterations=20, threads=2, options=options)


def _finishing_seconds(world: World) -> float:
    """Estimates what scheduling and checking a plan will take, to be kept back from the search."""
    waypoints = len(world.mission.targets) + sum(len(e.tails) for e in world.edges.values())
    segments = len(world.roads.links.segments.link) if world.roads else 0
    sorties = len(world.mission.targets) / max(
        (d.max_targets or 10 for d in world.drones), default=10
    )
    if limit := world.mission.max_duration:
        sorties = min(
            sorties,
            sum(limit / (m.handling_time + m.drone.swap_time + 1) for m in world.flight_models),
        )
    # Among zones, each leg is also tested against their walls.
    waypoints *= 3 if world.airspace.zones else 1
    # Following the ground adds waypoints, and each leg is checked against it.
    waypoints *= 5 if world.mission.terrain else 2 if world.mission.is_three_dimensional else 1
    # The ground that an area's lanes cover is measured.
    waypoints += sum(10 + 5 * target.edge_count for target in world.mission.targets if target.area)
    return 0.01 + 5e-5 * waypoints + 6e-4 * sorties + 1e-4 * min(segments, 1500) + 1e-6 * segments
