"""Edits to the sorties' tasks that keep their sums up to date, and can be kept or undone.

The trial is edited and the current solution is not. Either then copies from the other only what the
journal lists, so the work does not grow with the size of the mission.
"""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints, Record, Records, record_type
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.linked_lists import list_onward, successor
from drone_mothership_planner.numerics.sentinels import NONE, UNLIMITED
from drone_mothership_planner.search.lns.data import ProblemData
from drone_mothership_planner.search.lns.edits import give_to_sortie, take_out
from drone_mothership_planner.search.lns.joining import added_targets, addition
from drone_mothership_planner.search.lns.state import State, copy_totals

# A sortie as it was at the last accepted solution, and how the makespan answers to it.
OUTLOOK = record_type(
    is_listed=bool,
    seconds=float,
    span=float,
    lacks=float,
    slack=float,  # seconds that it may gain before the makespan does
    forward_slack=float,  # the same, before a limit on the time is broken
    share=float,  # the soft makespan's slope
)
_COUNTS = record_type(tasks=int, sorties=int, remote=int)


class Journal(NamedTuple):
    tasks: Ints  # those whose links have changed
    sorties: Ints
    outlooks: Records  # [sortie]
    remote: Ints  # tasks at the end of a long leg, which no list of neighbours leads to
    counts: Record


def new_journal(state: State) -> Journal:
    tasks, slots = len(state.links), len(state.sorties)
    return Journal(
        np.zeros(8 * tasks + 1000, np.int64),
        np.zeros(slots, np.int64),
        np.zeros(slots, OUTLOOK),
        np.zeros(tasks, np.int64),
        np.zeros(1, _COUNTS)[0],
    )


@inner
def remove_task(data: ProblemData, s: State, journal: Journal, task: int) -> None:
    link = s.links[task]
    number, was_stale = link.carrier, s.sorties[link.carrier].is_stale
    take_out(data.tasks, s, task)
    _account(data, s, journal, number, link.before, link.visit, -1)
    s.sorties[number].is_stale = was_stale or _needs_refresh(data, s.sorties[number])


@inner
def add_task(
    data: ProblemData, s: State, journal: Journal, visit: int, number: int, before: int
) -> None:
    is_stale = s.sorties[number].is_stale or _needs_refresh(data, s.sorties[number])
    _account(data, s, journal, number, before, visit, 1)
    give_to_sortie(data.tasks, s, visit, number, before)
    s.sorties[number].is_stale = is_stale


@inner
def note_whole_sortie(s: State, journal: Journal, number: int) -> None:
    counts = journal.counts
    counts.tasks = list_onward(
        s.links, s.sorties[number].first, UNLIMITED, journal.tasks, counts.tasks
    )
    _note_sortie(journal, number)


@inner
def copy_changes(journal: Journal, source: State, target: State) -> None:
    """Makes two solutions alike but for their steps' times, and empties the journal."""
    for index in range(journal.counts.tasks):
        task = journal.tasks[index]
        target.links[task] = source.links[task]
    for index in range(journal.counts.sorties):
        number = journal.sorties[index]
        target.sorties[number] = source.sorties[number]
        journal.outlooks[number].is_listed = False
    journal.counts.tasks = journal.counts.sorties = 0
    copy_totals(source.totals, target.totals)


@inner
def _needs_refresh(data: ProblemData, sortie: Record) -> bool:
    """Windows and reach do not add up, and an airborne drone with no task waits at another drain."""
    return data.rules.has_windows or data.rules.has_links or sortie.first == NONE


@inner
def _account(
    data: ProblemData, s: State, journal: Journal, number: int, before: int, visit: int, sign: int
) -> None:
    """Adds a visit to the sums of a sortie that does not hold it, or takes it from them."""
    sortie, counts = s.sorties[number], journal.counts
    after = successor(sortie, s.links, before)
    added = addition(data, s, number, before, visit, after)
    sortie.seconds += sign * added.seconds
    sortie.spare -= sign * added.energy
    sortie.saving += sign * added.saving
    sortie.metres += sign * added.metres
    sortie.stretches += sign * added.stretches
    sortie.targets += sign * added_targets(data, sortie, before, visit >> 1, after)
    for task in (before, visit >> 1, after):
        journal.tasks[counts.tasks] = task
        counts.tasks += task != NONE
    _note_sortie(journal, number)


@inner
def _note_sortie(journal: Journal, number: int) -> None:
    if not journal.outlooks[number].is_listed:
        journal.outlooks[number].is_listed = True
        journal.sorties[journal.counts.sorties] = number
        journal.counts.sorties += 1
