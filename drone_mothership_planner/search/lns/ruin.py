"""Takes tasks out, lists them, and leaves a sound structure behind."""

from drone_mothership_planner.numerics.arrays import Ints
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.linked_lists import list_string
from drone_mothership_planner.numerics.rng import Rng, randint, uniform
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.schedule.steps import DOCKED, DRIVES, LAUNCH, SERVE
from drone_mothership_planner.search.lns.data import ProblemData
from drone_mothership_planner.search.lns.edits import (
    close_sortie,
    empty_sortie,
    remove_dropped_steps,
    take_out,
)
from drone_mothership_planner.search.lns.evaluation import evaluate
from drone_mothership_planner.search.lns.state import (
    DROPPED,
    SHIP,
    State,
    is_handling,
    stop_bounds,
)

_LONGEST_STRING = 8
_WHOLE_SORTIE = 0.04
# Between docks: the chance that an empty sortie goes if it has just changed, and if it has not.
_NEW_HOP_REMOVED, _OLD_HOP_REMOVED = 0.4, 0.03


@inner
def remove_strings(
    data: ProblemData, s: State, centre: int, wanted: int, removed: Ints, rng: Rng
) -> int:
    """Takes out strings of tasks near one, from the sorties and from the mothership's own route."""
    count = 0
    for rank in range(-1, data.neighbours.shape[1]):
        task = centre if rank < 0 else data.neighbours[centre, rank]
        carrier = s.links[task].carrier
        if count >= wanted:
            break
        if carrier == NONE:
            continue
        longest = min(_LONGEST_STRING, wanted - count)
        if carrier == SHIP:
            length = 1 + randint(rng, longest)
            index, way = s.links[task].step, 1 if uniform(rng) < 0.5 else -1
            while length > 0 and 0 < index < s.totals.steps:
                if s.steps[index].action == SERVE:
                    removed[count] = s.steps[index].subject
                    count += 1
                    length -= 1
                    take_out(data.tasks, s, s.steps[index].subject)
                index += way
        elif uniform(rng) < _WHOLE_SORTIE:
            count = empty_sortie(data.tasks, s, carrier, removed, count)
        else:
            first, count = count, list_string(s.links, task, longest, removed, count, rng)
            for listed in removed[first:count]:
                take_out(data.tasks, s, listed)
    return count


@inner
def remove_empty_sorties(data: ProblemData, s: State, rng: Rng) -> None:
    """Closes empty sorties, except most dock hops, and gives up stops whose target was removed.

    Such a stop's steps join one beside it, more likely the one before if most are launches.
    """
    for number in range(s.totals.slots):
        sortie = s.sorties[number]
        is_needed = sortie.is_airborne or sortie.is_outbound
        if sortie.is_open and sortie.first == NONE and not is_needed:
            if data.deck.motion != DOCKED or uniform(rng) < (
                _NEW_HOP_REMOVED if sortie.is_stale else _OLD_HOP_REMOVED
            ):
                close_sortie(s, number)
    steps, index = s.steps, 1
    while index < s.totals.steps - 1 and data.deck.motion == DRIVES:
        task = data.places[steps[index].place].task
        if task == NONE or s.links[task].carrier != NONE:
            index += 1
            continue
        first, last = stop_bounds(s, index)
        index, launches, recoveries, was_served = last + 1, 0, 0, data.rules.single_visit
        for step in steps[first : last + 1]:
            was_served |= step.action == DROPPED and step.subject == task
            launches += step.action == LAUNCH
            recoveries += is_handling(step) and step.action != LAUNCH
        if was_served and launches + recoveries:
            way = -1 if uniform(rng) * (launches + recoveries + 0.5) < launches + 0.25 else 1
            beside = first - 1 if way < 0 else last + 1
            while steps[beside].action == DROPPED:
                beside += way
            for step in steps[first : last + 1]:
                step.place = steps[beside].place if is_handling(step) else step.place
    remove_dropped_steps(s)


@inner
def repair(data: ProblemData, s: State, removed: Ints, count: int) -> int:
    """Evaluates, and takes out whatever breaks the structure. Returns the new count, or NONE."""
    while not evaluate(data, s):
        if s.totals.culprit == NONE:
            return NONE
        # The last step cannot go, so the one that leads to it does.
        step = s.steps[min(s.totals.culprit, s.totals.steps - 2)]
        if step.action == SERVE:
            removed[count], count = step.subject, count + 1
            take_out(data.tasks, s, step.subject)
        elif is_handling(step) and not s.sorties[step.subject].is_airborne:
            count = empty_sortie(data.tasks, s, step.subject, removed, count)
            close_sortie(s, step.subject)
        else:
            return NONE
        remove_dropped_steps(s)
    return count
