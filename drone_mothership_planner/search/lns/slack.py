"""How much each step of an evaluated solution may slip. Insertions are priced from this."""

import numpy as np

from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.schedule.timing import DOCKED, DRIVES, NONE, RECOVER, end_of, patience
from drone_mothership_planner.search.lns.data import Tables
from drone_mothership_planner.search.lns.state import State, is_handling


@inner
def find_slack(t: Tables, s: State) -> None:
    steps, count, makespan = s.steps, s.totals.steps, s.totals.makespan
    is_driven = t.deck.motion == DRIVES
    for index in range(count):
        steps[index].due = np.inf
    due_arrive = due_leave = makespan
    room = np.inf
    for index in range(count - 1, -1, -1):
        step = steps[index]
        if is_driven and index + 1 < count and steps[index + 1].place != step.place:
            due_leave, due_arrive = due_arrive - steps[index + 1].drive, np.inf
        step.due = min(step.due, due_leave - step.duration)
        due_arrive = min(due_arrive, due_leave if step.is_unaided else step.due)
        step.due_arrive, step.due_leave = due_arrive, due_leave
        if step.pad_from != NONE:
            other = steps[step.pad_from]
            other.due = min(other.due, step.due - other.duration)
        if step.follows != NONE:
            other, lag = steps[step.follows], 0.0
            if is_handling(step):
                sortie = s.sorties[step.subject]
                lag = sortie.seconds if step.action == RECOVER else t.crafts[sortie.drone].swap_time
            other.due = min(other.due, step.due - lag - other.duration)
        if t.rules.has_windows:
            waits = (
                step.begin - step.arrive
                if index == 0 or steps[index - 1].place != step.place
                else 0.0
            )
            room = min(room + waits, max(step.deadline, step.begin) - step.arrive)
        step.room = room

    for sortie in s.sorties[: s.totals.slots]:
        if not sortie.is_open:
            continue
        craft, recovery, left = t.crafts[sortie.drone], steps[sortie.recovery], 0.0
        first = 1 if sortie.is_airborne else sortie.launch + 1
        if not sortie.is_airborne:
            left = end_of(steps[sortie.launch])
            while (
                is_driven
                and first < sortie.recovery
                and steps[first].place == steps[first - 1].place
            ):
                first, left = first + 1, steps[first].leave
        is_met = t.deck.motion != DOCKED and not (recovery.is_unaided or craft.lands)
        sortie.span = max(recovery.arrive - left, 0.0) if is_met else 0.0
        if is_met:
            room = max(
                sortie.seconds + patience(craft, sortie.hovers, sortie.spare) - sortie.span, 0.0
            )
            for index in range(first, sortie.recovery + 1):
                steps[index].room = min(steps[index].room, room)
