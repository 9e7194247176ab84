"""The default search: ruin and recreate, mixed with small moves, under one annealing."""

from typing import NamedTuple

from drone_mothership_planner.numerics.arrays import Ints
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.references import by_reference
from drone_mothership_planner.numerics.rng import Dice, below, tolerated_rise, uniform
from drone_mothership_planner.numerics.sequences import sort_by
from drone_mothership_planner.schedule.timing import NONE, SERVE
from drone_mothership_planner.search.lns.data import Tables
from drone_mothership_planner.search.lns.evaluation import evaluate, is_feasible, value_of
from drone_mothership_planner.search.lns.insertion import Effort, insert_chosen, price_job
from drone_mothership_planner.search.lns.ruin import mend, remove_strings, tidy
from drone_mothership_planner.search.lns.slack import find_slack
from drone_mothership_planner.search.lns.state import (
    TOLERATED_EXCESS,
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
    exchange_jobs,
    hand_over,
    reconnect_jobs,
    related_jobs,
)

_LEFT_OUT_TRIED = 8
_AIMED_SHARE, _STUCK = 0.5, 300
_PENALTY_RISE, _PENALTY_FALL = 1.02, 0.99


class Tuning(NamedTuple):
    temperature: float
    most_removed: int
    moves: int  # small ones for each ruin and recreate
    launch_gaps: int
    blink: float
    thrift: float


@kernel
def anneal_steps(
    t: Tables, search: Search, iterations: int, tuning: Tuning, first_fill: int
) -> None:
    """With `first_fill` above 0, it first inserts that many of `search.visits`, in their order."""
    t, search = by_reference(t), by_reference(search)
    current, trial, dice, rules = search.current, search.trial, search.dice, t.rules
    turns, is_copy = 1 + iterations * (tuning.moves + 1), False
    for turn in range(turns):
        if not is_copy:
            copy_state(current, trial)
        count = first_fill if turn == 0 else 0
        if turn % (tuning.moves + 1) == 1 and len(t.jobs):
            count = _ruin(t, trial, search, tuning.most_removed)
            factor = _PENALTY_FALL if is_feasible(current.totals) else _PENALTY_RISE
            rules.per_excess = min(
                max(rules.per_excess * factor, rules.least_per_excess), 1e4 * rules.least_per_excess
            )
        elif turn > 0:
            is_copy = not _small_move(t, trial, search.visits, dice)
            if is_copy:
                continue
        is_copy = False
        effort = Effort(tuning.blink, tuning.launch_gaps, True, tuning.thrift * uniform(dice))
        if not _recreate(
            t, trial, search, count, effort, turn % (tuning.moves + 1) == 1, turn == 0
        ):
            continue
        if trial.totals.score < search.best.totals.score:
            copy_state(trial, search.best)
        rise = value_of(rules, trial.totals) - value_of(rules, current.totals)
        if turn == 0 or rise <= tolerated_rise(dice, tuning.temperature):
            copy_state(trial, current)
            is_copy = True


@inner
def _ruin(t: Tables, s: State, search: Search, most_removed: int) -> int:
    """Returns how many visits there are to insert: those removed, and some that were left out."""
    dice, visits, count = search.dice, search.visits, 0
    centre = below(dice, len(t.jobs))
    for _ in range(len(t.jobs) if s.totals.missing and uniform(dice) < 0.5 else 0):
        if s.links[centre].carrier == NONE and t.jobs[centre].is_required:
            break
        centre = (centre + 1) % len(t.jobs)
    if not is_feasible(s.totals) and uniform(dice) < _AIMED_SHARE:
        centre = _job_in_excess(s, dice, centre)
    for rank in range(-1, t.neighbours.shape[1] if s.totals.left_out else -1):
        job = centre if rank < 0 else t.neighbours[centre, rank]
        if (
            s.links[job].carrier == NONE
            and count < _LEFT_OUT_TRIED
            and (rank < 0 or uniform(dice) < 0.8)
        ):
            visits[count], count = 2 * job, count + 1
    count += remove_strings(t, s, centre, 1 + below(dice, most_removed), visits[count:], dice)
    tidy(t, s, dice)
    is_stuck = not is_feasible(s.totals) and t.rules.per_excess > _STUCK * t.rules.least_per_excess
    return _required_only(t, visits, count) if is_stuck and uniform(dice) < 0.5 else count


@inner
def _required_only(t: Tables, visits: Ints, count: int) -> int:
    """Prices are estimates, so putting every optional job back may never lead inside the limits."""
    kept = 0
    for visit in visits[:count]:
        visits[kept] = visit
        kept += t.jobs[visit >> 1].is_required
    return kept


@inner
def _job_in_excess(s: State, dice: Dice, otherwise: int) -> int:
    """One that is done at, or at an end of the sortie of, a step that misses a limit."""
    offset = below(dice, s.totals.steps)
    for turn in range(s.totals.steps):
        step = s.steps[(offset + turn) % s.totals.steps]
        if step.excess > TOLERATED_EXCESS and step.action == SERVE:
            return step.subject
        if step.excess > TOLERATED_EXCESS and is_handling(step):
            sortie = s.sorties[step.subject]
            if sortie.first != NONE:
                return sortie.first if uniform(dice) < 0.5 else sortie.last
    return otherwise


@inner
def _recreate(
    t: Tables,
    s: State,
    search: Search,
    count: int,
    effort: Effort,
    is_ruined: bool,
    is_first_fill: bool,
) -> bool:
    """Evaluates the state, and inserts the waiting visits. False if its structure is beyond repair."""
    dice, visits, turn = search.dice, search.visits, 0
    while True:
        if is_ruined or is_first_fill:
            # A first fill goes on without what it could not place.
            mended = mend(t, s, visits, count)
            if mended == NONE or (mended > count and turn > 0 and is_ruined):
                return False
            count = mended if turn == 0 else count
        elif not evaluate(t, s):
            return False
        if turn == 0 and is_ruined:
            bias = uniform(dice)
            for index in range(count):
                search.keys[index] = -(t.jobs[visits[index] >> 1].prize ** bias) * uniform(dice)
            sort_by(visits, search.keys, count)
        is_changed = False
        if turn < count:
            find_slack(t, s)
        while turn < count and not is_changed:
            job, turn = visits[turn] >> 1, turn + 1
            if s.links[job].carrier == NONE:
                price_job(t, s, job, effort, dice)
                is_changed = t.choice.cost < t.jobs[job].prize
        if not is_changed:
            return True
        insert_chosen(t, s)


@inner
def _small_move(t: Tables, s: State, buffer: Ints, dice: Dice) -> bool:
    pick = uniform(dice)
    if s.totals.steps < 3:
        return False
    if pick < 0.25:
        return move_rendezvous(t, s, dice)
    if pick < 0.5:
        return shift_rendezvous(s, dice)
    if pick < 0.62:
        return reverse_steps(t, s, dice)
    if pick < 0.7:
        return relocate_steps(t, s, dice)
    if pick < 0.72:
        return split_sortie(t, s, dice)
    if pick < 0.8:
        index = random_handling(s, dice)
        return index != NONE and (
            change_drone(t, s, index, dice) if pick < 0.76 else hand_over(t, s, index)
        )
    if not t.neighbours.size:
        return False
    a, b = related_jobs(t, dice)
    return exchange_jobs(t, s, a, b) if pick < 0.9 else reconnect_jobs(t, s, a, b, buffer, dice)
