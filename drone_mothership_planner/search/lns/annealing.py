"""The default search: ruin and recreate, mixed with small moves, under one annealing."""

from typing import NamedTuple

from drone_mothership_planner.numerics.arrays import Ints
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.references import by_reference
from drone_mothership_planner.numerics.rng import Rng, randint, tolerated_rise, uniform
from drone_mothership_planner.numerics.sequences import sort_by
from drone_mothership_planner.schedule.timing import NONE, SERVE
from drone_mothership_planner.search.lns.data import ProblemData
from drone_mothership_planner.search.lns.evaluation import evaluate, is_feasible, penalised_cost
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
    move_rendezvous,
    random_handling,
    relocate_steps,
    reverse_steps,
    shift_rendezvous,
    split_sortie,
)
from drone_mothership_planner.search.lns.task_moves import (
    change_drone,
    exchange_tasks,
    hand_over,
    reconnect_tasks,
    related_tasks,
)

_LEFT_OUT_TRIED = 8
_AIMED_SHARE, _STUCK = 0.5, 300
_PENALTY_RISE, _PENALTY_FALL = 1.02, 0.99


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
    """With `first_fill` above 0, it first inserts that many of `search.visits`, in their order."""
    data, search = by_reference(data), by_reference(search)
    current, trial, rng, rules = search.current, search.trial, search.rng, data.rules
    turns, is_copy = 1 + iterations * (params.moves + 1), False
    for turn in range(turns):
        if not is_copy:
            copy_state(current, trial)
        count = first_fill if turn == 0 else 0
        if turn % (params.moves + 1) == 1 and len(data.tasks):
            count = _ruin(data, trial, search, params.most_removed)
            factor = _PENALTY_FALL if is_feasible(current.totals) else _PENALTY_RISE
            rules.per_violation = min(
                max(rules.per_violation * factor, rules.least_per_violation),
                1e4 * rules.least_per_violation,
            )
        elif turn > 0:
            is_copy = not _small_move(data, trial, search.visits, rng)
            if is_copy:
                continue
        is_copy = False
        insertion_params = InsertionParams(
            params.blink, params.launch_gaps, True, params.thrift * uniform(rng)
        )
        if not _recreate(
            data, trial, search, count, insertion_params, turn % (params.moves + 1) == 1, turn == 0
        ):
            continue
        if trial.totals.rank < search.best.totals.rank:
            copy_state(trial, search.best)
        rise = penalised_cost(rules, trial.totals) - penalised_cost(rules, current.totals)
        if turn == 0 or rise <= tolerated_rise(rng, params.temperature):
            copy_state(trial, current)
            is_copy = True


@inner
def _ruin(data: ProblemData, s: State, search: Search, most_removed: int) -> int:
    """Returns how many visits there are to insert: those removed, and some that were left out."""
    rng, visits, count = search.rng, search.visits, 0
    centre = randint(rng, len(data.tasks))
    for _ in range(len(data.tasks) if s.totals.missing and uniform(rng) < 0.5 else 0):
        if s.links[centre].carrier == NONE and data.tasks[centre].is_required:
            break
        centre = (centre + 1) % len(data.tasks)
    if not is_feasible(s.totals) and uniform(rng) < _AIMED_SHARE:
        centre = _task_near_violation(s, rng, centre)
    for rank in range(-1, data.neighbours.shape[1] if s.totals.left_out else -1):
        task = centre if rank < 0 else data.neighbours[centre, rank]
        if (
            s.links[task].carrier == NONE
            and count < _LEFT_OUT_TRIED
            and (rank < 0 or uniform(rng) < 0.8)
        ):
            visits[count], count = 2 * task, count + 1
    count += remove_strings(data, s, centre, 1 + randint(rng, most_removed), visits[count:], rng)
    remove_empty_sorties(data, s, rng)
    is_stuck = (
        not is_feasible(s.totals)
        and data.rules.per_violation > _STUCK * data.rules.least_per_violation
    )
    return _required_only(data, visits, count) if is_stuck and uniform(rng) < 0.5 else count


@inner
def _required_only(data: ProblemData, visits: Ints, count: int) -> int:
    """Prices are estimates, so putting every optional task back may never lead inside the limits."""
    kept = 0
    for visit in visits[:count]:
        visits[kept] = visit
        kept += data.tasks[visit >> 1].is_required
    return kept


@inner
def _task_near_violation(s: State, rng: Rng, otherwise: int) -> int:
    """One that is done at, or at an end of the sortie of, a step that misses a limit."""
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
    """Evaluates the state, and inserts the waiting visits. False if its structure is beyond repair."""
    rng, visits, turn = search.rng, search.visits, 0
    while True:
        if is_ruined or is_first_fill:
            # A first fill goes on without what it could not place.
            repaired = repair(data, s, visits, count)
            if repaired == NONE or (repaired > count and turn > 0 and is_ruined):
                return False
            count = repaired if turn == 0 else count
        elif not evaluate(data, s):
            return False
        if turn == 0 and is_ruined:
            bias = uniform(rng)
            for index in range(count):
                search.keys[index] = -(data.tasks[visits[index] >> 1].prize ** bias) * uniform(rng)
            sort_by(visits, search.keys, count)
        is_changed = False
        if turn < count:
            find_slack(data, s)
        while turn < count and not is_changed:
            task, turn = visits[turn] >> 1, turn + 1
            if s.links[task].carrier == NONE:
                price_task(data, s, task, insertion_params, rng)
                is_changed = data.choice.cost < data.tasks[task].prize
        if not is_changed:
            return True
        insert_chosen(data, s)


@inner
def _small_move(data: ProblemData, s: State, buffer: Ints, rng: Rng) -> bool:
    pick = uniform(rng)
    if s.totals.steps < 3:
        return False
    if pick < 0.25:
        return move_rendezvous(data, s, rng)
    if pick < 0.5:
        return shift_rendezvous(s, rng)
    if pick < 0.62:
        return reverse_steps(data, s, rng)
    if pick < 0.7:
        return relocate_steps(data, s, rng)
    if pick < 0.72:
        return split_sortie(data, s, rng)
    if pick < 0.8:
        index = random_handling(s, rng)
        return index != NONE and (
            change_drone(data, s, index, rng) if pick < 0.76 else hand_over(data, s, index)
        )
    if not data.neighbours.size:
        return False
    a, b = related_tasks(data, rng)
    return (
        exchange_tasks(data, s, a, b) if pick < 0.9 else reconnect_tasks(data, s, a, b, buffer, rng)
    )
