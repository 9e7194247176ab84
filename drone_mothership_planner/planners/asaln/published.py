"""ASALN as published: the NNCS start (algorithm 1) and the annealing (algorithms 2 and 3)."""

import math

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.numerics.jit import kernel
from drone_mothership_planner.numerics.references import by_reference
from drone_mothership_planner.planners.asaln.operators import (
    GREEDY,
    destroy,
    remove,
    repair,
    saving,
)
from drone_mothership_planner.planners.contract import Job
from drone_mothership_planner.schedule.timing import NONE
from drone_mothership_planner.search.adaptive_weights import (
    adapt_weight,
    new_operators,
    reward_operator,
    spin_wheel,
)
from drone_mothership_planner.search.lns.data import Tables
from drone_mothership_planner.search.lns.evaluation import evaluate, value_of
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
    tables = problem.own_tables()
    # The paper keeps only feasible solutions.
    tables.rules["per_excess"] *= 1e6
    search = _nearest_neighbour_and_savings(problem, tables, job)
    size = len(problem.work)
    least, most = (
        min(math.ceil(share * size), _REMOVAL_CAP) for share in (_LEAST_REMOVED, _MOST_REMOVED)
    )
    removals = new_operators(2).view(np.recarray)
    repairs = new_operators(2).view(np.recarray)
    first = temperature = _WARMTH * search.current.totals["objective"] / math.log(2)
    dice = np.random.default_rng(job.seed)
    while temperature > first / _TEMPERATURE_RANGE:
        tabu: set[float] = set()
        for _ in range(_MOVES_IN_A_PERIOD):
            if job.budget.is_spent:
                return search.best
            job.budget.spend(1)
            removal = spin_wheel(removals, dice.random())
            insertion = spin_wheel(repairs, dice.random())
            rise = _rebuild(
                tables, search, NONE, removal, int(dice.integers(least, most + 1)), insertion
            )
            cost, score = round(float(search.trial.totals["effort"]), 9), 0.0
            if cost not in tabu and rise <= -temperature * math.log(1 - dice.random()):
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
    """True if the trial is a new best."""
    overwrite(search.trial, search.current)
    if is_best := search.trial.totals["score"] < search.best.totals["score"]:
        overwrite(search.trial, search.best)
    return bool(is_best)


def _nearest_neighbour_and_savings(problem: Problem, tables: Tables, job: Job) -> Search:
    jobs = tables.jobs
    search = new_search(ship_serving(problem, _nearest_neighbour_order(tables)), job.seed)
    # Targets that only a drone may serve come first, one at a time.
    for waiting in (NONE, *np.flatnonzero(~jobs["is_for_ship"]).tolist()):
        if _rebuild(tables, search, waiting, 0, 0, GREEDY) < np.inf:
            _accept(search)
    savings = np.empty(len(jobs))
    while not job.budget.is_out_of_time:
        _list_savings(tables, search.current, savings)
        gain, chosen = 0.0, None
        # A drone costs something, so no target can gain more than the truck saves on it.
        for candidate in np.argsort(-savings).tolist():
            if savings[candidate] <= gain or job.budget.is_out_of_time:
                break
            dice = search.dice.copy()
            if (own := -_rebuild(tables, search, candidate, 0, 0, GREEDY)) > gain:
                gain, chosen = own, (candidate, dice)
        if chosen is None:
            break
        search.dice[:] = chosen[1]
        _rebuild(tables, search, chosen[0], 0, 0, GREEDY)
        _accept(search)
    return search


def _nearest_neighbour_order(tables: Tables) -> Ints:
    waiting, order = np.flatnonzero(tables.jobs["is_for_ship"]), []
    place = tables.rules["first"]
    while len(waiting):
        nearest = tables.drive[place, tables.jobs["place"][waiting]].argmin()
        order.append(waiting[nearest])
        place = tables.jobs["place"][waiting[nearest]]
        waiting = np.delete(waiting, nearest)
    return np.array(order, np.int64)


@kernel
def _list_savings(t: Tables, s: State, savings: Floats) -> None:
    t, s = by_reference(t), by_reference(s)
    for job in range(len(savings)):
        is_movable = s.links[job].carrier == SHIP and t.jobs[job].is_for_drones
        savings[job] = saving(t, s, job) if is_movable else 0.0


@kernel
def _rebuild(
    t: Tables, search: Search, to_drone: int, removal: int, removed: int, insertion: int
) -> float:
    """Makes the trial: by a removal and a repair, or by giving one job to a drone. Returns its rise."""
    t, search = by_reference(t), by_reference(search)
    trial, waiting, dice, count = search.trial, search.visits, search.dice, 0
    copy_state(search.current, trial)
    if not evaluate(t, trial):
        return np.inf
    before = value_of(t.rules, trial.totals)
    if to_drone == NONE:
        for job in range(len(t.jobs) if removed else 0):
            if trial.links[job].carrier == NONE and count < removed // 2 + 1:
                waiting[count], count = 2 * job, count + 1
        count = destroy(t, trial, removal, count + removed, waiting, count, dice)
    elif trial.links[to_drone].carrier == NONE:
        waiting[0], count = 2 * to_drone, 1
    else:
        count = remove(t, trial, to_drone, waiting, 0, dice)
    if count == NONE or not repair(t, trial, insertion, waiting, count, to_drone == NONE, dice):
        return np.inf
    return value_of(t.rules, trial.totals) - before
