"""Anneals which sortie does which task, and in what order, while the mothership's steps stay put.

A change is priced before it is timed, and undone from a journal. So an iteration takes about as
long on thousands of tasks as on a hundred.
"""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.linked_lists import list_string, successor
from drone_mothership_planner.numerics.numba_support import by_reference
from drone_mothership_planner.numerics.rng import Rng, randint, shuffle, skewed_randint, uniform
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.numerics.sequences import sort_by
from drone_mothership_planner.search.acceptance import tolerated_rise
from drone_mothership_planner.search.lns.data import ProblemData, entry_of, exit_of
from drone_mothership_planner.search.lns.evaluation import (
    adapt_penalty,
    evaluate,
    penalised_cost,
)
from drone_mothership_planner.search.lns.flights import node_after, node_before
from drone_mothership_planner.search.lns.joining import addition, has_room, own_cost
from drone_mothership_planner.search.lns.journal import (
    Journal,
    add_task,
    copy_changes,
    remove_task,
)
from drone_mothership_planner.search.lns.outlook import (
    estimated_delay,
    estimated_violation,
    least_rise,
    update_outlooks,
)
from drone_mothership_planner.search.lns.reconnection import reconnect_if_promising
from drone_mothership_planner.search.lns.state import Search, State, copy_state
from drone_mothership_planner.world.leg_tables import leg

# The next ruin is most often near the last, whose legs are still in the processor's cache.
_JUMP = 0.05
_RECONNECTIONS, _LEFT_OUT_TRIED, _REMOTE_RANK = 4, 6, 5
_SAME = 1e-9
# A sortie that has just lost tasks is less critical than its outlook says.
_LEAST_SLOPE = 0.5


class TaskParams(NamedTuple):
    temperature: float
    most_removed: int
    longest_string: int
    neighbours_tried: int
    blink: float
    thrift: float  # the most reward a second that an optional task may be asked to bring
    penalty_period: int  # iterations between changes of the penalty, or 0 for none
    leap: float  # the chance that a cluster of tasks left out is taken up whatever it costs


@kernel
def anneal_tasks(
    data: ProblemData, search: Search, journal: Journal, iterations: int, params: TaskParams
) -> None:
    data, search, journal = by_reference(data), by_reference(search), by_reference(journal)
    current, trial, best, rng = search.current, search.trial, search.best, search.rng
    copy_state(current, trial)
    if not evaluate(data, trial):
        return
    copy_state(trial, current)
    update_outlooks(data, trial, journal)
    _list_remote(data, trial, journal)
    centre, is_unsaved = randint(rng, len(data.tasks)), False
    for iteration in range(iterations):
        if params.penalty_period and iteration % params.penalty_period == 0:
            adapt_penalty(data.rules, current.totals)
        centre = _near(data, centre, rng) if uniform(rng) > _JUMP else randint(rng, len(data.tasks))
        tolerated, is_reconnected = tolerated_rise(rng, params.temperature), False
        for _ in range(_RECONNECTIONS):
            centre = _near(data, centre, rng)
            if not is_reconnected:
                is_reconnected = reconnect_if_promising(
                    data, trial, journal, centre, tolerated, search
                )
        if not is_reconnected:
            _rework(data, search, journal, centre, params)
            if least_rise(data, journal, current, trial) > tolerated:
                copy_changes(journal, current, trial)
                continue
            if _is_as_it_was(journal, current, trial):
                copy_changes(journal, trial, current)
                continue
        data.rules.cutoff = penalised_cost(data.rules, current.totals) + tolerated
        is_sound, data.rules.cutoff = evaluate(data, trial), np.inf
        if not is_sound:
            copy_changes(journal, current, trial)
            continue
        rise = penalised_cost(data.rules, trial.totals) - penalised_cost(data.rules, current.totals)
        # Copying the best takes long, so it waits until the search is about to leave it.
        is_best = trial.totals.rank < (current if is_unsaved else best).totals.rank
        if is_best and rise > tolerated:
            copy_state(trial, best)
            is_unsaved = False
        if rise > tolerated:
            copy_changes(journal, current, trial)
            continue
        if is_unsaved and not is_best:
            copy_state(current, best)
        is_unsaved = is_best
        copy_changes(journal, trial, current)
        update_outlooks(data, trial, journal)
    if is_unsaved:
        copy_state(current, best)
    for state in (current, best):
        # Sums that were kept up by adding and subtracting have drifted.
        for sortie in state.sorties[: state.totals.slots]:
            sortie.is_stale = True
        if state.totals.rank < np.inf:
            evaluate(data, state)


@inner
def _near(data: ProblemData, task: int, rng: Rng) -> int:
    return data.neighbours[task, skewed_randint(rng, data.neighbours.shape[1])]


@inner
def _list_remote(data: ProblemData, s: State, journal: Journal) -> None:
    count, rank = 0, min(_REMOTE_RANK, data.neighbours.shape[1] - 1)
    for task in range(len(data.tasks)):
        link = s.links[task]
        if link.carrier < 0:
            continue
        drone = data.drones[s.sorties[link.carrier].drone]
        entry, leave = entry_of(data.tasks, link.visit), exit_of(data.tasks, link.visit)
        coming = leg(data.legs, drone, node_after(data, s, link.carrier, link.before), entry)
        going = leg(data.legs, drone, leave, node_before(data, s, link.carrier, link.after))
        usual = leg(data.legs, drone, leave, data.tasks[data.neighbours[task, rank]].entry)
        journal.remote[count] = task
        count += max(coming.seconds, going.seconds) > 2 * usual.seconds
    journal.counts.remote = count


@inner
def _is_as_it_was(journal: Journal, current: State, trial: State) -> bool:
    """Returns whether nothing that the timing or the cost reads has changed."""
    for index in range(journal.counts.sorties):
        was, now = current.sorties[journal.sorties[index]], trial.sorties[journal.sorties[index]]
        change = abs(now.seconds - was.seconds) + abs(now.spare - was.spare)
        if (
            now.is_stale
            or now.stretches != was.stretches
            or change + abs(now.metres - was.metres) > _SAME
        ):
            return False
    if not (trial.totals.left_out or current.totals.left_out):
        return True
    for index in range(journal.counts.tasks):
        task = journal.tasks[index]
        if (current.links[task].carrier == NONE) != (trial.links[task].carrier == NONE):
            return False
    return True


@inner
def _rework(
    data: ProblemData, search: Search, journal: Journal, centre: int, params: TaskParams
) -> None:
    """Takes strings of tasks out of the trial, and inserts them again with some that were left out."""
    s, rng, waiting = search.trial, search.rng, search.waiting
    is_choosing, wanted = s.totals.left_out > 0, 1 + randint(rng, params.most_removed)
    is_leap = s.links[centre].carrier == NONE and uniform(rng) < params.leap
    count = 0
    if is_choosing:
        most = 1 + skewed_randint(rng, data.neighbours.shape[1]) if is_leap else _LEFT_OUT_TRIED
        count = _list_left_out(data, s, centre, most, search)
    leapt = count if is_leap else 0
    count = _remove_strings(data, search, journal, centre, wanted, params.longest_string, count)
    if is_choosing and (is_leap or uniform(rng) < 0.5):
        # Room is made where the tasks are wanted, and often elsewhere too.
        other, wanted = randint(rng, len(data.tasks)), max(wanted, leapt)
        count = _remove_strings(data, search, journal, other, wanted, 2 * wanted, count)
    shuffle(rng, waiting[leapt:], count - leapt)
    if is_choosing:
        bias = 2 * uniform(rng)
        for index in range(leapt, count):
            prize = data.tasks[waiting[index]].prize
            search.keys[index] = -uniform(rng) * (prize if bias > 0.7 else 1.0 + (prize > 1e9))
        sort_by(waiting[leapt:], search.keys[leapt:], count - leapt)
    thrift = params.thrift * uniform(rng)
    remote = NONE
    if journal.counts.remote:
        remote = journal.remote[randint(rng, journal.counts.remote)]
    for index in range(count):
        is_forced = is_leap and index == 0
        _insert(data, search, journal, waiting[index], remote, params, thrift, is_forced)


@inner
def _list_left_out(data: ProblemData, s: State, centre: int, most: int, search: Search) -> int:
    count = 0
    for rank in range(-1, min(data.neighbours.shape[1], 3 * most)):
        task = centre if rank < 0 else data.neighbours[centre, rank]
        if s.links[task].carrier == NONE and data.tasks[task].is_for_drones and count < most:
            search.waiting[count], count = task, count + 1
    return count


@inner
def _remove_strings(
    data: ProblemData,
    search: Search,
    journal: Journal,
    centre: int,
    wanted: int,
    longest: int,
    count: int,
) -> int:
    s, waiting, stop = search.trial, search.waiting, count + wanted
    for rank in range(-1, data.neighbours.shape[1]):
        task = centre if rank < 0 else data.neighbours[centre, rank]
        if count >= stop:
            break
        if s.links[task].carrier >= 0:
            first, most = count, min(longest, stop - count)
            count = list_string(s.links, task, most, waiting, count, search.rng)
            for index in range(first, count):
                remove_task(data, s, journal, waiting[index])
    return count


@inner
def _insert(
    data: ProblemData,
    search: Search,
    journal: Journal,
    task: int,
    remote: int,
    params: TaskParams,
    thrift: float,
    is_forced: bool,
) -> None:
    """Tries beside a task's neighbours, beside where it was, on one long leg, and at a sortie's ends."""
    s, rng, choice = search.trial, search.rng, data.choice
    choice.cost = np.inf if is_forced else data.tasks[task].prize
    choice.sortie, tried = NONE, 0
    thrift = 0.0 if is_forced else thrift
    for rank in range(-2, data.neighbours.shape[1]):
        other = data.neighbours[task, rank] if rank >= 0 else remote
        other = s.links[task].before if rank == -2 else other
        if other == NONE or s.links[other].carrier < 0 or uniform(rng) < params.blink:
            continue
        link = s.links[other]
        for side in range(1 + (rank != -2)):
            _offer(data, s, journal, task, link.carrier, link.before if side else other, thrift)
        tried += rank >= 0
        if tried >= params.neighbours_tried:
            break
    was = search.current.links[task].carrier
    number = was if was >= 0 and uniform(rng) < 0.7 else randint(rng, s.totals.slots)
    if s.sorties[number].is_open:
        for side in range(2):
            _offer(data, s, journal, task, number, s.sorties[number].last if side else NONE, thrift)
    if choice.sortie != NONE:
        add_task(data, s, journal, choice.visit, choice.sortie, choice.before)


@inner
def _offer(
    data: ProblemData,
    s: State,
    journal: Journal,
    task: int,
    number: int,
    before: int,
    thrift: float,
) -> None:
    sortie, outlook, own = s.sorties[number], journal.outlooks[number], data.tasks[task]
    drone, rules, choice = data.drones[sortie.drone], data.rules, data.choice
    after = successor(sortie, s.links, before)
    for visit in range(2 * task, 2 * task + 1 + (own.entry != own.exit)):
        added = addition(data, s, number, before, visit, after)
        cost = own_cost(rules, drone, added)
        if cost + _LEAST_SLOPE * rules.per_makespan * outlook.share * added.seconds >= choice.cost:
            continue
        if added.seconds * thrift > own.prize or not has_room(data, sortie, before, task, after):
            continue
        seconds = sortie.seconds + added.seconds
        cost += rules.per_violation * (
            estimated_violation(drone, outlook, seconds, sortie.spare - added.energy)
            - estimated_violation(drone, outlook, sortie.seconds, sortie.spare)
        )
        if cost < choice.cost:
            cost += rules.per_makespan * (
                estimated_delay(rules, outlook, seconds)
                - estimated_delay(rules, outlook, sortie.seconds)
            )
        if cost < choice.cost:
            choice.cost, choice.visit, choice.sortie, choice.before = cost, visit, number, before
