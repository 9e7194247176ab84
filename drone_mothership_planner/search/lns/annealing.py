"""Anneals the whole solution, by ruin and recreate mixed with small moves."""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.numba_support import by_reference
from drone_mothership_planner.numerics.rng import Rng, choose, randint, uniform
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.numerics.sequences import sort_by
from drone_mothership_planner.schedule.steps import DRIVES, SERVE
from drone_mothership_planner.search.acceptance import accept, tolerated_rise
from drone_mothership_planner.search.lns.data import ProblemData
from drone_mothership_planner.search.lns.evaluation import (
    adapt_penalty,
    evaluate,
    is_feasible,
    penalised_cost,
)
from drone_mothership_planner.search.lns.insertion import InsertionParams, insert_chosen, price_task
from drone_mothership_planner.search.lns.ruin import remove_empty_sorties, remove_strings, repair
from drone_mothership_planner.search.lns.slack import find_slack
from drone_mothership_planner.search.lns.state import (
    TOLERATED_VIOLATION,
    Search,
    State,
    copy_state,
    is_handling,
)
from drone_mothership_planner.search.lns.step_moves import (
    gather_drones,
    move_rendezvous,
    random_handling,
    relocate_steps,
    reverse_steps,
    shift_rendezvous,
    split_sortie,
    turn_aside,
)
from drone_mothership_planner.search.lns.task_moves import (
    change_drone,
    exchange_tasks,
    hand_over,
    reconnect_tasks,
    related_tasks,
)

_LEFT_OUT_TRIED, _LEFT_OUT_SHARE = 8, 0.8
_AIMED_SHARE, _STUCK = 0.5, 300
_MOVE_RENDEZVOUS, _SHIFT_RENDEZVOUS, _REVERSE_STEPS, _RELOCATE_STEPS, _SPLIT_SORTIE = range(5)
_CHANGE_DRONE, _HAND_OVER, _EXCHANGE_TASKS, _RECONNECT_TASKS = range(5, 9)
_MOVE_WEIGHTS = (0.25, 0.25, 0.12, 0.08, 0.02, 0.04, 0.04, 0.1, 0.1)
# Of the small moves, where there are links and where there are breaks.
_TURN_SHARE, _GATHER_SHARE = 0.05, 0.02


class LnsParams(NamedTuple):
    temperature: float
    most_removed: int
    moves: int  # small ones for each ruin and recreate
    launch_gaps: int
    blink: float
    thrift: float


@kernel
def anneal_steps(
    data: ProblemData, search: Search, iterations: int, params: LnsParams, first_fill: int
) -> None:
    """Runs the annealing, after inserting the first `first_fill` of `search.waiting` in their order."""
    data, search = by_reference(data), by_reference(search)
    current, trial, rng, rules = search.current, search.trial, search.rng, data.rules
    turns, is_copy = 1 + iterations * (params.moves + 1), False
    for turn in range(turns):
        if not is_copy:
            copy_state(current, trial)
        count = first_fill if turn == 0 else 0
        if turn % (params.moves + 1) == 1 and len(data.tasks):
            count = _ruin(data, trial, search, params.most_removed)
            adapt_penalty(rules, current.totals)
        elif turn > 0:
            is_copy = not _small_move(data, trial, search.waiting, rng)
            if is_copy:
                continue
        is_copy = False
        insertion_params = InsertionParams(
            params.blink, params.launch_gaps, True, params.thrift * uniform(rng)
        )
        is_ruined, tolerated = turn % (params.moves + 1) == 1, np.inf
        is_screened = rules.is_screened and turn > 0
        if is_screened:
            tolerated = tolerated_rise(rng, params.temperature)
            rules.cutoff = -np.inf
        is_sound = _recreate(data, trial, search, count, insertion_params, is_ruined, turn == 0)
        rules.cutoff, cost = np.inf, penalised_cost(rules, current.totals)
        if is_sound and is_screened:
            is_sound = penalised_cost(rules, trial.totals) - cost <= tolerated and evaluate(
                data, trial
            )
        if not is_sound:
            continue
        rise = penalised_cost(rules, trial.totals) - cost
        if turn and not is_screened:
            tolerated = tolerated_rise(rng, params.temperature)
        is_copy = accept(
            copy_state, search, rise, tolerated, trial.totals.rank < search.best.totals.rank
        )
    if current.totals.crowd:
        find_slack(data, current)


@inner
def _ruin(data: ProblemData, s: State, search: Search, most_removed: int) -> int:
    """Returns how many tasks there are to insert: those removed, and some that were left out."""
    rng, waiting, count = search.rng, search.waiting, 0
    centre = randint(rng, len(data.tasks))
    if s.totals.missing and uniform(rng) < _AIMED_SHARE:
        while s.links[centre].carrier != NONE or not data.tasks[centre].is_required:
            centre = (centre + 1) % len(data.tasks)
    if not is_feasible(s.totals) and uniform(rng) < _AIMED_SHARE:
        centre = _task_near_violation(s, rng, centre)
    if s.totals.left_out:
        for rank in range(-1, data.neighbours.shape[1]):
            task = centre if rank < 0 else data.neighbours[centre, rank]
            if s.links[task].carrier == NONE and count < _LEFT_OUT_TRIED:
                if rank < 0 or uniform(rng) < _LEFT_OUT_SHARE:
                    waiting[count], count = task, count + 1
    count += remove_strings(data, s, centre, 1 + randint(rng, most_removed), waiting[count:], rng)
    remove_empty_sorties(data, s, rng)
    is_stuck = (
        not is_feasible(s.totals)
        and data.rules.per_violation > _STUCK * data.rules.least_per_violation
    )
    return _required_only(data, waiting, count) if is_stuck and uniform(rng) < 0.5 else count


@inner
def _required_only(data: ProblemData, waiting: Ints, count: int) -> int:
    """Prices are estimates, so putting every optional task back may never lead inside the limits."""
    kept = 0
    for task in waiting[:count]:
        waiting[kept] = task
        kept += data.tasks[task].is_required
    return kept


@inner
def _task_near_violation(s: State, rng: Rng, otherwise: int) -> int:
    """Picks a task near a violated battery limit or time window."""
    offset = randint(rng, s.totals.steps)
    for turn in range(s.totals.steps):
        step = s.steps[(offset + turn) % s.totals.steps]
        if step.violation > TOLERATED_VIOLATION and step.action == SERVE:
            return step.subject
        if step.violation > TOLERATED_VIOLATION and is_handling(step):
            sortie = s.sorties[step.subject]
            if sortie.first != NONE:
                return sortie.first if uniform(rng) < 0.5 else sortie.last
    return otherwise


@inner
def _recreate(
    data: ProblemData,
    s: State,
    search: Search,
    count: int,
    insertion_params: InsertionParams,
    is_ruined: bool,
    is_first_fill: bool,
) -> bool:
    """Evaluates the state, and inserts the waiting tasks. False if its structure is beyond repair."""
    rng, waiting, turn = search.rng, search.waiting, 0
    while True:
        if is_ruined or is_first_fill:
            # A first fill goes on without what it could not place.
            repaired = repair(data, s, waiting, count)
            if repaired == NONE or (repaired > count and turn > 0 and is_ruined):
                return False
            count = repaired if turn == 0 else count
        elif not evaluate(data, s):
            return False
        if turn == 0 and is_ruined:
            bias = uniform(rng)
            for index in range(count):
                search.keys[index] = -(data.tasks[waiting[index]].prize ** bias) * uniform(rng)
            sort_by(waiting, search.keys, count)
        is_changed = False
        if turn < count:
            find_slack(data, s)
        while turn < count and not is_changed:
            task, turn = waiting[turn], turn + 1
            if s.links[task].carrier == NONE:
                price_task(data, s, task, insertion_params, rng)
                is_changed = data.choice.cost < data.tasks[task].prize
        if not is_changed:
            return True
        insert_chosen(data, s)


@inner
def _small_move(data: ProblemData, s: State, buffer: Ints, rng: Rng) -> bool:
    move = choose(rng, _MOVE_WEIGHTS)
    if s.totals.steps < 3:
        return False
    if data.rules.has_links and data.deck.motion == DRIVES and uniform(rng) < _TURN_SHARE:
        return turn_aside(data, s, rng)
    if len(data.deck.breaks.each) and uniform(rng) < _GATHER_SHARE:
        return gather_drones(data, s, rng)
    if move == _MOVE_RENDEZVOUS:
        return move_rendezvous(data, s, rng)
    if move == _SHIFT_RENDEZVOUS:
        return shift_rendezvous(s, rng)
    if move == _REVERSE_STEPS:
        return reverse_steps(data, s, rng)
    if move == _RELOCATE_STEPS:
        return relocate_steps(data, s, rng)
    if move == _SPLIT_SORTIE:
        return split_sortie(data, s, rng)
    if move in (_CHANGE_DRONE, _HAND_OVER):
        index = random_handling(s, rng)
        return index != NONE and (
            change_drone(data, s, index, rng)
            if move == _CHANGE_DRONE
            else hand_over(data, s, index)
        )
    if not data.neighbours.size:
        return False
    a, b = related_tasks(data, rng)
    return (
        exchange_tasks(data, s, a, b)
        if move == _EXCHANGE_TASKS
        else reconnect_tasks(data, s, a, b, buffer, rng)
    )
