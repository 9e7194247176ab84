"""Sends waves of drones along several orders and with many tactics, and keeps the best result."""

from collections.abc import Iterator

import numpy as np

from drone_mothership_planner.numerics.arrays import Flags, Ints
from drone_mothership_planner.search.job import Job
from drone_mothership_planner.search.lns.choosing import worth_flying
from drone_mothership_planner.search.lns.packing import PIECE, Queue
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.lns.search import Chain, improve
from drone_mothership_planner.search.lns.state import State, empty_state
from drone_mothership_planner.search.lns.sweep import DUTY, LOG, Shift, Tactics, send_waves
from drone_mothership_planner.search.lns.weights import typical_seconds
from drone_mothership_planner.search.orders import first_order, sweep_order
from drone_mothership_planner.world.ground import coordinates

# Of the time that is left.
WAVES_SHARE = 0.2
_TRIALS, _FULL_HEAT_TARGETS = 24, 300
_JOBS_A_CLUSTER = (30, 80, 12)


def best_waves(problem: Problem, job: Job, wanted: Flags | None = None) -> State | None:
    """Of the `wanted` jobs, or of all. None for the missions that waves do not suit."""
    t, mission = problem.tables, job.mission
    if not (len(t.crafts) and len(t.jobs) and t.near.size) or mission.movement == "stations":
        return None
    jobs = np.arange(len(t.jobs)) if wanted is None else np.flatnonzero(wanted)
    rng, best, score = np.random.default_rng(job.seed), None, np.inf
    for order in _orders(problem, job, jobs, rng):
        budget = job.budget.twin(0.35)
        tactics, least = _first_tactics(problem), np.inf
        for trial in range(_TRIALS):
            varied = _varied(problem, tactics, rng) if trial else tactics
            state = _sent(problem, order, varied)
            value = _value(problem, state)
            if value < least:
                tactics, least = varied, value
            if value < score:
                best, score = state, value
            if budget.is_out_of_time:
                break
        if job.budget.is_out_of_time:
            break
    return best


def waves_heat(job: Job) -> float:
    """A large mission has no time to cool down from far above so good a start."""
    return min(_FULL_HEAT_TARGETS / max(len(job.targets), 1), 1.0)


def improve_from_best(problem: Problem, start: State, job: Job) -> State:
    """From `start` or, on a large mission where that is the better one, from waves."""
    if len(problem.work) > _FULL_HEAT_TARGETS and (
        waves := best_waves(problem, job.part(WAVES_SHARE))
    ):
        own = Chain(problem, start, job.seed, 0)
        own.fill(np.flatnonzero(problem.tables.jobs["is_required"]), job.budget)
        if _value(problem, waves) < own.best_value:
            return improve(problem, waves, job, heat=waves_heat(job))
        start = own.search.current
    return improve(problem, start, job)


def _orders(problem: Problem, job: Job, jobs: Ints, rng: np.random.Generator) -> Iterator[Ints]:
    world, centres = job.world, problem.centres[jobs]
    if job.mission.movement == "course":
        yield jobs
        return
    ends = coordinates([world.first, world.last])
    if job.mission.objective == "reward" and not job.mission.mothership.path:
        chosen = worth_flying(problem, job.part(0.6), jobs)
        if len(chosen) < len(jobs):
            yield chosen
            jobs, centres = chosen, problem.centres[chosen]
    sizes = [] if job.mission.mothership.path else [s for s in _JOBS_A_CLUSTER if len(jobs) > 3 * s]
    for size in sizes:
        yield jobs[sweep_order(centres, ends, len(jobs) // size, rng, job.budget.twin(0.1))]
    yield jobs[first_order(job, centres)]


def _first_tactics(problem: Problem) -> Tactics:
    serves = (
        bool(problem.tables.jobs["is_for_ship"].any()) and problem.world.mission.objective != "cost"
    )
    haste = typical_seconds(problem.world, problem.tables)
    return Tactics(
        len(problem.drones),
        1.0,
        1.0,
        haste,
        1.0 if problem.world.mission.movement == "course" else 0.6,
        serves,
    )


def _varied(problem: Problem, tactics: Tactics, rng: np.random.Generator) -> Tactics:
    stay, lead, width, haste, reach = (
        np.exp(rng.normal(0, 0.7, 5) * (rng.random(5) < 0.6)) * tactics[:5]
    )
    flips = rng.random() < 0.15 and problem.tables.jobs["is_for_ship"].any()
    return Tactics(
        max(round(stay), 1),
        lead,
        min(width, 4.0),
        haste,
        min(reach, 1.0),
        bool(tactics.serves != flips),
    )


def _sent(problem: Problem, order: Ints, tactics: Tactics) -> State:
    t, state = problem.tables, empty_state(problem.tables)
    queue = Queue(order.copy(), np.zeros(2 * len(order) + 3, PIECE))
    send_waves(t, Shift(state, queue, np.zeros(len(t.crafts), DUTY), np.zeros(1, LOG)[0]), tactics)
    return state


def _value(problem: Problem, state: State) -> float:
    return Chain(problem, state, 0, 0).best_value
