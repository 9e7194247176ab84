"""A-SA as published: the construction (algorithm 2) and the annealing (algorithm 1)."""

import math
from functools import cache

from drone_mothership_planner.numerics.arrays import Records
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.numba_support import by_reference
from drone_mothership_planner.numerics.rng import uniform
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.planners.asa.gains import (
    add_best_to_route,
    add_best_to_sortie,
    add_sortie,
    best_gap,
)
from drone_mothership_planner.planners.asa.operators import (
    OPERATORS,
    apply_operator,
    random_sortie,
    random_task,
)
from drone_mothership_planner.planners.contract import Job
from drone_mothership_planner.search.acceptance import accept, tolerated_rise
from drone_mothership_planner.search.adaptive_weights import (
    adapt_weight,
    new_operators,
    reward_operator,
    roulette,
)
from drone_mothership_planner.search.lns.data import ProblemData, own_copy
from drone_mothership_planner.search.lns.edits import give_to_ship
from drone_mothership_planner.search.lns.evaluation import evaluate, is_feasible
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.lns.search import improve
from drone_mothership_planner.search.lns.state import (
    Search,
    State,
    copy_state,
    empty_state,
    is_valid,
    new_search,
    objective_of,
    overwrite,
)

_FIRST_TEMPERATURE, _LAST_TEMPERATURE, _COOLING, _REACTION = 100.0, 10.0, 0.99975, 0.9
_MOVES_IN_A_COOLING = math.ceil(math.log(_LAST_TEMPERATURE / _FIRST_TEMPERATURE, _COOLING))
_ROUTE, _SORTIES, _FILLING, _ANNEALING = range(4)
# A stage of the construction ends after this many failures in a row.
_MOST_FAILURES = 30
_RESCUE_ITERATIONS = 3000


def run_published(problem: Problem, job: Job, is_adaptive: bool) -> State:
    data, budget = own_copy(problem.data), job.budget
    search = new_search(empty_state(data), job.seed)
    coolings = 10 if len(problem.work) + 1 < 100 else 20
    moves_a_slice = max(1, 20_000 // (len(problem.work) + 10))
    operators, since_restart, since_reset = _fresh_operators(), 0, 0

    @cache
    def with_required_targets() -> State:
        quick = job.briefly(0.3, _RESCUE_ITERATIONS)
        return improve(problem, empty_state(problem.data), quick)

    def construct() -> None:
        overwrite(empty_state(data), search.current)
        for stage in (_ROUTE, _SORTIES, _FILLING):
            failures = 0
            while (
                failures < (1 if stage == _ROUTE else _MOST_FAILURES) and not budget.is_out_of_time
            ):
                failures = (
                    0 if _advance(data, search, operators, stage, 1, 0.0, 0.0) else failures + 1
                )
        # The paper knows no required targets, and its construction may leave them no time_left.
        if search.current.totals["missing"] and is_valid(rescue := with_required_targets()):
            overwrite(rescue, search.current)
            _advance(data, search, operators, _ANNEALING, 0, 0.0, 0.0)

    _advance(data, search, operators, _ANNEALING, 0, 0.0, 0.0)
    construct()
    for _ in range(coolings):
        before, done = search.best.totals["uncollected_prize"], 0
        while done < _MOVES_IN_A_COOLING and not budget.is_spent:
            moves = int(min(moves_a_slice, _MOVES_IN_A_COOLING - done, budget.iterations_left))
            temperature = _FIRST_TEMPERATURE * _COOLING**done
            _advance(
                data, search, operators, _ANNEALING, moves, temperature, _REACTION * is_adaptive
            )
            done += moves
            budget.spend(moves)
            job.report(objective_of(search.best))
        has_gained = search.best.totals["uncollected_prize"] < before
        since_restart, since_reset = (0, 0) if has_gained else (since_restart + 1, since_reset + 1)
        if since_restart > coolings / 10 and not budget.is_spent:
            since_restart = 0
            construct()
        if since_reset > coolings / 5:
            operators, since_reset = _fresh_operators(), 0
    return search.best


def _fresh_operators() -> Records:
    operators = new_operators(OPERATORS)
    operators["score"] = operators["uses"] = 1.0
    return operators


@kernel
def _advance(
    data: ProblemData,
    search: Search,
    operators: Records,
    stage: int,
    moves: int,
    temperature: float,
    reaction: float,
) -> bool:
    """Makes some moves of the annealing, or one of the construction. True if the last was taken."""
    data, search = by_reference(data), by_reference(search)
    current, trial, best, rng = search.current, search.trial, search.best, search.rng
    is_taken = False
    for move in range(-1, moves):
        copy_state(current, trial)
        # This also refreshes the counts of sorties and recoveries, which the tables hold.
        is_taken, operator = evaluate(data, trial), NONE
        if move >= 0:
            if stage == _ANNEALING:
                operator = roulette(operators, uniform(rng))
                is_taken = apply_operator(data, trial, operator, rng)
            else:
                is_taken = _construct(data, trial, stage, search)
            is_taken = is_taken and evaluate(data, trial) and is_feasible(trial.totals)
        gain = current.totals.uncollected_prize - trial.totals.uncollected_prize
        lead = best.totals.uncollected_prize - trial.totals.uncollected_prize
        if is_taken:
            tolerated = tolerated_rise(rng, temperature) + 1e-9
            is_new_best = -gain <= tolerated and trial.totals.rank < best.totals.rank
            is_taken = accept(copy_state, search, -gain, tolerated, is_new_best)
        if operator != NONE:
            reward_operator(operators, operator, _score(gain, lead) if is_taken else 0.1)
            adapt_weight(operators, operator, reaction)
    return is_taken


@inner
def _score(gain: float, lead: float) -> float:
    """Returns the score of Table 6, from the gains over the current and over the best solution."""
    if gain > 1e-9:
        return 1.5 if lead > 1e-9 else 1.2
    if gain >= -1e-9:
        return 0.7 if abs(lead) <= 1e-9 else 0.5
    return 0.3


@inner
def _next_drone(data: ProblemData, search: Search) -> int:
    """Gives the drones their turns (line 16). A-SA has no other use for `waiting`."""
    search.waiting[0] = (search.waiting[0] + 1) % len(data.drones)
    return search.waiting[0]


@inner
def _construct(data: ProblemData, s: State, stage: int, search: Search) -> bool:
    rng = search.rng
    if stage == _ROUTE:
        time_left = data.rules.limit - s.totals.makespan
        task = random_task(s, NONE, rng)
        if s.totals.steps == 2 and task != NONE and data.tasks[task].is_for_ship:
            seconds, gap = best_gap(data, s, task)
            if seconds <= time_left and gap != NONE:
                give_to_ship(data.tasks, s, task, gap)
                return True
        return add_best_to_route(data, s, time_left)
    if stage == _SORTIES:
        task = random_task(s, NONE, rng)
        return (
            task != NONE
            and data.tasks[task].is_for_drones
            and add_sortie(data, s, _next_drone(data, search), task, NONE, True, rng)
        )
    number = random_sortie(s, rng)
    if number == NONE:
        return False
    sortie = s.sorties[number]
    span = s.steps[sortie.recovery].arrive - s.steps[sortie.launch].leave
    return add_best_to_sortie(data, s, number, min(sortie.spare, span - sortie.seconds), NONE)
