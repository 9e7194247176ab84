"""Random changes to the mothership's steps. Each returns False if it found nothing to change."""

from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.rng import Rng, randint, skewed_randint, uniform
from drone_mothership_planner.schedule.timing import DOCKED, LAUNCH, NONE, RECOVER, SAILS, SERVE
from drone_mothership_planner.search.lns.data import ProblemData, entry_of, exit_of
from drone_mothership_planner.search.lns.edits import (
    give_to_sortie,
    insert_step,
    move_step,
    open_sortie,
    reverse_tasks,
    take_out,
)
from drone_mothership_planner.search.lns.state import State, is_handling, step_near, stop_bounds


@inner
def random_handling(s: State, rng: Rng) -> int:
    """A launch or a recovery, or NONE."""
    for _ in range(4 if s.totals.slots else 0):
        sortie = s.sorties[randint(rng, s.totals.slots)]
        if sortie.is_open:
            return sortie.recovery if sortie.is_airborne or uniform(rng) < 0.5 else sortie.launch
    return NONE


@inner
def _handlings_round(s: State, index: int, rng: Rng) -> tuple[int, int]:
    """A step alone, or with the launches and recoveries beside it at its stop."""
    steps, first, last = s.steps, index, index
    if uniform(rng) < 0.6:
        while is_handling(steps[first - 1]) and steps[first - 1].place == steps[index].place:
            first -= 1
        while is_handling(steps[last + 1]) and steps[last + 1].place == steps[index].place:
            last += 1
    return first, last


@inner
def move_rendezvous(data: ProblemData, s: State, rng: Rng) -> bool:
    """To the stop beside it, to a place near its flight's end, or to a place near its own."""
    index = random_handling(s, rng)
    if index == NONE:
        return False
    step, pick = s.steps[index], uniform(rng)
    sortie, node = s.sorties[step.subject], data.places[step.place].node
    first, last = _handlings_round(s, index, rng)
    if data.deck.motion == SAILS:
        first, last, sortie.is_stale = index, index, True
        if step.action == RECOVER:
            sortie.lag = skewed_randint(rng, 1 + skewed_randint(rng, len(data.places))) * (
                pick < 0.6
            )
            return True
    if data.deck.motion == SAILS and pick < 0.6:
        shift = 1 + skewed_randint(rng, 1 + skewed_randint(rng, len(data.places)))
        place = min(max(step.place + (shift if pick < 0.25 else -shift), 0), data.rules.last)
    elif pick < 0.25:
        place = s.steps[first - 1 if pick < 0.125 else last + 1].place
    elif pick < 0.3:
        place = randint(rng, len(data.places))
    else:
        if pick < 0.65 and sortie.first != NONE:
            is_launch = step.action == LAUNCH
            visit = s.links[sortie.first if is_launch else sortie.last].visit
            node = entry_of(data.tasks, visit) if is_launch else exit_of(data.tasks, visit)
        place = data.near[node, skewed_randint(rng, data.near.shape[1])]
    if place == step.place:
        return False
    for moved in s.steps[first : last + 1]:
        moved.place = place
    return True


@inner
def shift_rendezvous(s: State, rng: Rng) -> bool:
    """Earlier or later in the sequence, most often to the stop that it finds there."""
    index = random_handling(s, rng)
    if index == NONE:
        return False
    first, last = _handlings_round(s, index, rng)
    distance = 1 + skewed_randint(rng, 3 if uniform(rng) < 0.6 else 30)
    distance = (
        -min(distance, first - 1)
        if uniform(rng) < 0.5
        else min(distance, s.totals.steps - 2 - last)
    )
    if distance == 0:
        return False
    for turn in range(last - first + 1):
        origin = last - turn if distance > 0 else first + turn
        move_step(s, origin, origin + distance)
    first, last, pick = first + distance, last + distance, uniform(rng)
    if pick < 0.7:
        place = s.steps[first - 1 if pick < 0.35 else last + 1].place
        for step in s.steps[first : last + 1]:
            step.place = place
    return True


@inner
def _related_steps(data: ProblemData, s: State, rng: Rng) -> tuple[int, int]:
    """The steps of a task and of one of its neighbours, or now and then any two."""
    if uniform(rng) < 0.2 or not data.neighbours.size:
        return 1 + randint(rng, s.totals.steps - 2), randint(rng, s.totals.steps)
    task = randint(rng, len(data.tasks))
    other = data.neighbours[task, skewed_randint(rng, min(data.neighbours.shape[1], 12))]
    return step_near(s, task, uniform(rng) < 0.5), step_near(s, other, uniform(rng) < 0.5)


@inner
def reverse_steps(data: ProblemData, s: State, rng: Rng) -> bool:
    """2-opt. A sortie that lies wholly inside the stretch is flown the other way."""
    a, b = _related_steps(data, s, rng)
    if min(a, b) == NONE or s.totals.steps < 4:
        return False
    steps, is_late = s.steps, uniform(rng) < 0.5
    first = max(min(a, b) + is_late, 1)
    last = min(max(a, b) - (not is_late), s.totals.steps - 2)
    if uniform(rng) < 0.7 and first <= last:
        first, last = stop_bounds(s, first)[0], stop_bounds(s, last)[1]
    if first >= last:
        return False
    spare = s.totals.steps
    for turn in range((last - first + 1) // 2):
        steps[spare] = steps[first + turn]
        steps[first + turn] = steps[last - turn]
        steps[last - turn] = steps[spare]

    # A sortie with only one end inside may keep that end where it was in the sequence.
    keeps_order, index, stop = uniform(rng) < 0.6, first, last
    while index <= stop:
        step = steps[index]
        if is_handling(step):
            sortie = s.sorties[step.subject]
            if not sortie.is_airborne and first <= sortie.launch and sortie.recovery <= last:
                step.action = LAUNCH if step.action == RECOVER else RECOVER
                if step.action == LAUNCH and sortie.first != NONE:
                    reverse_tasks(s, step.subject, sortie.first, sortie.last)
            elif keeps_order:
                goal = first if step.action == RECOVER else last
                move_step(s, index, goal)
                if uniform(rng) < 0.8:
                    steps[goal].place = steps[goal + (1 if uniform(rng) < 0.5 else -1)].place
                if goal == last:
                    index, stop = index - 1, stop - 1
        index += 1
    return True


@inner
def relocate_steps(data: ProblemData, s: State, rng: Rng) -> bool:
    """Or-opt: a few stops, or a whole sortie, move to beside a related step."""
    index, beside = _related_steps(data, s, rng)
    if min(index, beside) == NONE or s.totals.steps < 4:
        return False
    first, last = index, min(index + skewed_randint(rng, 4), s.totals.steps - 2)
    if s.steps[index].action != SERVE and not s.sorties[s.steps[index].subject].is_airborne:
        first = s.sorties[s.steps[index].subject].launch
        last = s.sorties[s.steps[index].subject].recovery
    elif uniform(rng) < 0.7:
        first, last = stop_bounds(s, first)[0], stop_bounds(s, last)[1]
    gap = min(max(beside + (uniform(rng) < 0.5), 1), s.totals.steps - 1)
    if first <= gap <= last + 1 or last - first > 12:
        return False
    for turn in range(last - first + 1):
        if gap > last:
            move_step(s, first, gap - 1)
        else:
            move_step(s, first + turn, gap + turn)
    return True


@inner
def split_sortie(data: ProblemData, s: State, rng: Rng) -> bool:
    """The drone comes back for a battery part of the way. Between docks that may be a bare hop."""
    index = random_handling(s, rng)
    if (
        index == NONE
        or s.totals.steps + 4 > len(s.steps) - len(data.tasks)
        or s.totals.slots + len(data.tasks) + 2 > len(s.sorties)
    ):
        return False
    number = s.steps[index].subject
    sortie, size, task = s.sorties[number], 0, s.sorties[number].first
    while task != NONE:
        size, task = size + 1, s.links[task].after
    node, task, kept = sortie.origin, sortie.first, randint(rng, size + 1)
    if data.deck.motion != DOCKED and (kept == size or not (kept or sortie.is_airborne)):
        return False
    for _ in range(kept):
        node, task = exit_of(data.tasks, s.links[task].visit), s.links[task].after
    later = open_sortie(s, sortie.drone)
    while task != NONE:
        visit, following = s.links[task].visit, s.links[task].after
        take_out(data.tasks, s, task)
        give_to_sortie(data.tasks, s, visit, later, s.sorties[later].last)
        task = following
    first = 1 if sortie.is_airborne else sortie.launch + 1
    gap, pick = first + randint(rng, sortie.recovery - first + 1), uniform(rng)
    place = (
        s.steps[gap - (pick < 0.2)].place
        if pick < 0.4
        else data.near[node, skewed_randint(rng, data.near.shape[1])]
    )
    s.steps[sortie.recovery].subject = later
    insert_step(s, gap, LAUNCH, later, place)
    insert_step(s, gap, RECOVER, number, place)
    return True
