"""ASALN as published: the NNCS start (algorithm 1) and the annealing (algorithms 2 and 3)."""

import math

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.numerics.jit import kernel
from drone_mothership_planner.numerics.numba_support import by_reference
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.planners.asaln.operators import (
    GREEDY,
    RANDOM,
    destroy,
    reinsert,
    remove,
    saving,
)
from drone_mothership_planner.planners.contract import Job
from drone_mothership_planner.search.acceptance import accept
from drone_mothership_planner.search.adaptive_weights import (
    adapt_weight,
    new_operators,
    reward_operator,
    roulette,
)
from drone_mothership_planner.search.lns.data import ProblemData, own_copy
from drone_mothership_planner.search.lns.evaluation import evaluate, penalised_cost
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.lns.starts import ship_serving
from drone_mothership_planner.search.lns.state import (
    SHIP,
    Search,
    State,
    copy_state,
    new_search,
    objective_of,
    overwrite,
)

_WARMTH, _TEMPERATURE_RANGE, _COOLING, _MOVES_IN_A_PERIOD, _REACTION = 0.05, 60, 0.9, 5, 0.4
_NEW_BEST, _BETTER, _ACCEPTED = 33.0, 9.0, 13.0
_LEAST_REMOVED, _MOST_REMOVED, _REMOVAL_CAP = 0.1, 0.3, 40


def run_published(problem: Problem, job: Job, is_adaptive: bool) -> State:
    data = own_copy(problem.data)
    # The paper keeps only feasible solutions.
    data.rules["per_violation"] *= 1e6
    search = _nearest_neighbour_and_savings(problem, data, job)
    size = len(problem.work)
    least, most = (
        min(math.ceil(share * size), _REMOVAL_CAP) for share in (_LEAST_REMOVED, _MOST_REMOVED)
    )
    removals = new_operators(2).view(np.recarray)
    repairs = new_operators(2).view(np.recarray)
    first = temperature = _WARMTH * search.current.totals["objective"] / math.log(2)
    generator = np.random.default_rng(job.seed)
    while temperature > first / _TEMPERATURE_RANGE:
        tabu: set[float] = set()
        for _ in range(_MOVES_IN_A_PERIOD):
            if job.budget.is_spent:
                return search.best
            job.budget.spend(1)
            removal = roulette(removals, generator.random())
            insertion = roulette(repairs, generator.random())
            rise = _rebuild(
                data, search, NONE, removal, int(generator.integers(least, most + 1)), insertion
            )
            cost, score = round(float(search.trial.totals["guided_cost"]), 9), 0.0
            if cost not in tabu and rise <= -temperature * math.log(1 - generator.random()):
                tabu.add(cost)
                is_best = _accept(search)
                score = _NEW_BEST if is_best else _BETTER if rise < 0 else _ACCEPTED
            reward_operator(removals, removal, score)
            reward_operator(repairs, insertion, score)
        for operators in (removals, repairs):
            for index in range(2):
                adapt_weight(operators, index, _REACTION * is_adaptive)
            operators["score"] = operators["uses"] = 0.0
        temperature *= _COOLING
        job.report(objective_of(search.best))
    return search.best


def _accept(search: Search) -> bool:
    """Takes the trial, and returns whether it is a new best."""
    is_best = bool(search.trial.totals["rank"] < search.best.totals["rank"])
    return accept(overwrite, search, 0.0, 0.0, is_best) and is_best


def _nearest_neighbour_and_savings(problem: Problem, data: ProblemData, job: Job) -> Search:
    tasks = data.tasks
    search = new_search(ship_serving(problem, _nearest_neighbour_order(data)), job.seed)
    # Targets that only a drone may serve come first, one at a time.
    for waiting in (NONE, *np.flatnonzero(~tasks["is_for_ship"]).tolist()):
        if _rebuild(data, search, waiting, RANDOM, 0, GREEDY) < np.inf:
            _accept(search)
    savings = np.empty(len(tasks))
    while not job.budget.is_out_of_time:
        _list_savings(data, search.current, savings)
        gain, chosen = 0.0, None
        # A drone costs something, so no target can gain more than the truck saves on it.
        for candidate in np.argsort(-savings).tolist():
            if savings[candidate] <= gain or job.budget.is_out_of_time:
                break
            rng = search.rng.copy()
            if (own := -_rebuild(data, search, candidate, RANDOM, 0, GREEDY)) > gain:
                gain, chosen = own, (candidate, rng)
        if chosen is None:
            break
        search.rng[:] = chosen[1]
        _rebuild(data, search, chosen[0], RANDOM, 0, GREEDY)
        _accept(search)
    return search


def _nearest_neighbour_order(data: ProblemData) -> Ints:
    waiting, order = np.flatnonzero(data.tasks["is_for_ship"]), []
    place = data.rules["first"]
    while len(waiting):
        nearest = data.drive[place, data.tasks["place"][waiting]].argmin()
        order.append(waiting[nearest])
        place = data.tasks["place"][waiting[nearest]]
        waiting = np.delete(waiting, nearest)
    return np.array(order, np.int64)


@kernel
def _list_savings(data: ProblemData, s: State, savings: Floats) -> None:
    data, s = by_reference(data), by_reference(s)
    for task in range(len(savings)):
        is_movable = s.links[task].carrier == SHIP and data.tasks[task].is_for_drones
        savings[task] = saving(data, s, task) if is_movable else 0.0


@kernel
def _rebuild(
    data: ProblemData, search: Search, to_drone: int, removal: int, removed: int, insertion: int
) -> float:
    """Makes the trial: by a removal and a repair, or by giving one task to a drone. Returns its rise."""
    data, search = by_reference(data), by_reference(search)
    trial, waiting, rng, count = search.trial, search.waiting, search.rng, 0
    copy_state(search.current, trial)
    if not evaluate(data, trial):
        return np.inf
    before = penalised_cost(data.rules, trial.totals)
    if to_drone == NONE:
        for task in range(len(data.tasks)):
            if removed and trial.links[task].carrier == NONE and count < removed // 2 + 1:
                waiting[count], count = task, count + 1
        count = destroy(data, trial, removal, count + removed, waiting, count, rng)
    elif trial.links[to_drone].carrier == NONE:
        waiting[0], count = to_drone, 1
    else:
        count = remove(data, trial, to_drone, waiting, 0, rng)
    if count == NONE or not reinsert(data, trial, insertion, waiting, count, to_drone == NONE, rng):
        return np.inf
    return penalised_cost(data.rules, trial.totals) - before
