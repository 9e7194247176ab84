"""Runs the sweep construction on several orders with many parameters, and keeps the best result."""

from collections.abc import Iterator

import numpy as np

from drone_mothership_planner.numerics.arrays import Flags, Ints
from drone_mothership_planner.search.job import Job
from drone_mothership_planner.search.lns.choosing import worth_flying
from drone_mothership_planner.search.lns.covers import covers
from drone_mothership_planner.search.lns.packing import PIECE, Queue
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.lns.search import LnsSearcher, improve
from drone_mothership_planner.search.lns.state import State, empty_state
from drone_mothership_planner.search.lns.sweep import SweepParams, run_sweep
from drone_mothership_planner.search.lns.sweep_edits import DUTY, STATUS, Sweep
from drone_mothership_planner.search.lns.weights import typical_seconds
from drone_mothership_planner.search.orders import cluster_order, first_order
from drone_mothership_planner.world.ground import coordinates
from drone_mothership_planner.world.link_reach import has_short_link

# Of the time that is left.
SWEEP_SHARE = 0.2
_TRIALS, _FULL_HEAT_TARGETS = 24, 300
_TASKS_A_CLUSTER = (30, 80, 12)
_COVER_SHARES, _COVER_TRIALS = (0.99, 0.85, 0.7, 0.55), 6
# How far a parameter's logarithm is varied, the chance that it is, and that `serves` is flipped.
_SPREAD, _VARIED, _FLIPPED = 0.7, 0.6, 0.15


def best_sweep(problem: Problem, job: Job, wanted: Flags | None = None) -> State | None:
    """Sweeps the `wanted` tasks, or all. Returns None for a mission that a sweep does not suit."""
    return next(iter(best_sweeps(problem, job, wanted)), None)


def best_sweeps(problem: Problem, job: Job, wanted: Flags | None = None) -> list[State]:
    """Returns the best sweep of each order that there is time for, the best first."""
    data, mission = problem.data, job.mission
    if (
        not (len(data.drones) and len(data.tasks) and data.near.size)
        or mission.movement == "stations"
    ):
        return []
    tasks = np.arange(len(data.tasks)) if wanted is None else np.flatnonzero(wanted)
    generator, found = np.random.default_rng(job.seed), []
    for order, bases in _with_bases(problem, job, _orders(problem, job, tasks, generator)):
        budget = job.budget.twin(0.35)
        params, least, best = _first_params(problem), np.inf, None
        for trial in range(_COVER_TRIALS if len(bases) else _TRIALS):
            varied = _varied(problem, params, generator) if trial else params
            state = _swept(problem, order, bases, varied)
            if (value := _value(problem, state)) < least:
                params, least, best = varied, value, state
            if budget.is_out_of_time:
                break
        found += [(least, best)] if best else []
        if job.budget.is_out_of_time:
            break
    return [state for _, state in sorted(found, key=lambda pair: pair[0])]


def sweep_heat(job: Job) -> float:
    """Returns the heat after a sweep. A large mission has no time to cool down from far above it."""
    return min(_FULL_HEAT_TARGETS / max(len(job.targets), 1), 1.0)


def improve_from_best(problem: Problem, start: State, job: Job) -> State:
    """Anneals from `start` or, on a large mission where that is better, from a sweep."""
    if len(problem.work) > _FULL_HEAT_TARGETS and (
        swept := best_sweep(problem, job.part(SWEEP_SHARE))
    ):
        own = LnsSearcher(problem, start, job.seed, 0)
        own.fill(np.flatnonzero(problem.data.tasks["is_required"]), job.budget)
        if _value(problem, swept) < own.best_value:
            return improve(problem, swept, job, heat=sweep_heat(job))
        start = own.search.current
    return improve(problem, start, job)


def _orders(
    problem: Problem, job: Job, tasks: Ints, generator: np.random.Generator
) -> Iterator[Ints]:
    world, centres = job.world, problem.centres[tasks]
    if job.mission.movement == "course":
        yield tasks
        return
    ends = coordinates([world.first, world.last])
    if job.mission.objective == "reward" and not job.mission.mothership.path:
        chosen = worth_flying(problem, job.part(0.6), tasks)
        if len(chosen) < len(tasks):
            yield chosen
            tasks, centres = chosen, problem.centres[chosen]
    sizes = (
        [] if job.mission.mothership.path else [s for s in _TASKS_A_CLUSTER if len(tasks) > 3 * s]
    )
    for size in sizes:
        yield tasks[
            cluster_order(centres, ends, len(tasks) // size, generator, job.budget.twin(0.1))
        ]
    yield tasks[first_order(job, centres)]


def _with_bases(problem: Problem, job: Job, orders: Iterator[Ints]) -> Iterator[tuple[Ints, Ints]]:
    """Adds each task's stop where the link is short, and otherwise leaves the stops to the sweep."""
    is_short = has_short_link(job.world) and job.mission.movement != "course"
    for number, order in enumerate(orders):
        for share in _COVER_SHARES * (is_short and number == 0 and len(order) > 0):
            yield from covers(problem, job, order, share)
        yield order, np.zeros(0, np.int64)


def _first_params(problem: Problem) -> SweepParams:
    serves = (
        bool(problem.data.tasks["is_for_ship"].any()) and problem.world.mission.objective != "cost"
    )
    age_penalty = typical_seconds(problem.world, problem.data)
    return SweepParams(
        len(problem.drones),
        1.0,
        1.0,
        age_penalty,
        1.0 if problem.world.mission.movement == "course" else 0.6,
        serves,
    )


def _varied(problem: Problem, params: SweepParams, generator: np.random.Generator) -> SweepParams:
    stay, lead, width, age_penalty, reach = (
        np.exp(generator.normal(0, _SPREAD, 5) * (generator.random(5) < _VARIED)) * params[:5]
    )
    flips = generator.random() < _FLIPPED and problem.data.tasks["is_for_ship"].any()
    return SweepParams(
        max(round(stay), 1),
        lead,
        min(width, 4.0),
        age_penalty,
        min(reach, 1.0),
        bool(params.serves != flips),
    )


def _swept(problem: Problem, order: Ints, bases: Ints, params: SweepParams) -> State:
    data, state = problem.data, empty_state(problem.data)
    queue = Queue(order.copy(), bases, np.zeros(2 * len(order) + 3, PIECE))
    duties = np.zeros(len(data.drones), DUTY)
    duties["sorties_left"] = data.drones["max_sorties"]
    for number, pool in enumerate(problem.world.pools):
        own = np.flatnonzero(data.deck.stock.carried["pool"] == number)
        if not pool.chargers and len(own):
            shares = (len(pool.packs) + np.arange(len(own))) // len(own)
            duties["sorties_left"][own] = np.minimum(duties["sorties_left"][own], shares)
    params = params._replace(serves=params.serves and not len(bases))
    run_sweep(data, Sweep(state, queue, duties, np.zeros(1, STATUS)[0]), params)
    return state


def _value(problem: Problem, state: State) -> float:
    return LnsSearcher(problem, state, 0, 0).best_value
