"""Changes to who does which task. Each returns False if it found nothing to change."""

from drone_mothership_planner.numerics.arrays import Ints
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.linked_lists import two_opt_stretch
from drone_mothership_planner.numerics.rng import Rng, randint, skewed_randint, uniform
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.schedule.steps import RECOVER
from drone_mothership_planner.search.lns.data import ProblemData
from drone_mothership_planner.search.lns.edits import (
    close_sortie,
    exchange_tails,
    give_to_ship,
    give_to_sortie,
    remove_dropped_steps,
    reverse_tasks,
    take_out,
)
from drone_mothership_planner.search.lns.state import SHIP, State, is_handling

# The chances that a sortie is reversed before a 2-opt, and that a merged one ends at the later recovery.
_REVERSED_FIRST, _LATER_RECOVERY = 0.3, 0.7


@inner
def related_tasks(data: ProblemData, rng: Rng) -> tuple[int, int]:
    task = randint(rng, len(data.tasks))
    return task, data.neighbours[task, skewed_randint(rng, min(data.neighbours.shape[1], 16))]


@inner
def exchange_tasks(data: ProblemData, s: State, a: int, b: int) -> bool:
    """Swaps two tasks, of which one may be left out. A stop moves with its target."""
    links = s.links
    for task, other in ((a, b), (b, a)):
        carrier = links[other].carrier
        if not (
            carrier == NONE
            or (data.tasks[task].is_for_ship if carrier == SHIP else data.tasks[task].is_for_drones)
        ):
            return False
    if links[a].carrier == links[b].carrier == NONE:
        return False
    place_a, place_b = data.tasks[a].place, data.tasks[b].place
    if (
        place_a != NONE
        and place_b != NONE
        and (links[a].carrier == SHIP or links[b].carrier == SHIP or data.rules.single_visit)
    ):
        for step in s.steps[1 : s.totals.steps - 1]:
            if is_handling(step) and (step.place == place_a or step.place == place_b):
                step.place = place_a + place_b - step.place
    if links[a].carrier >= 0 and links[a].carrier == links[b].carrier and links[a].before == b:
        a, b = b, a
    spot_a = links[a].carrier, links[a].before, links[a].step
    spot_b = links[b].carrier, b if links[b].before == a else links[b].before, links[b].step
    for task in (a, b):
        if links[task].carrier != NONE:
            take_out(data.tasks, s, task)
    # The later step first, so that the other's index holds.
    moves = (
        ((a, spot_b), (b, spot_a))
        if spot_a[0] == spot_b[0] == SHIP and spot_b[2] > spot_a[2]
        else ((b, spot_a), (a, spot_b))
    )
    for task, (carrier, before, step_index) in moves:
        if carrier == SHIP:
            give_to_ship(data.tasks, s, task, step_index)
        elif carrier != NONE:
            give_to_sortie(data.tasks, s, links[task].visit, carrier, before)
    remove_dropped_steps(s)
    return True


@inner
def reconnect_tasks(data: ProblemData, s: State, a: int, b: int, buffer: Ints, rng: Rng) -> bool:
    """Makes `b` follow `a`: by 2-opt within a sortie, or by exchanging the tails of two."""
    links, own, other = s.links, s.links[a].carrier, s.links[b].carrier
    if own < 0 or other < 0:
        return False
    if uniform(rng) < _REVERSED_FIRST:
        reverse_tasks(s, other, s.sorties[other].first, s.sorties[other].last)
        if own == other and uniform(rng) < 0.5:
            return True
    if own == other:
        a, b = two_opt_stretch(links, a, b, uniform(rng) < 0.5)
        reverse_tasks(s, own, a, b)
        return True
    exchange_tails(s, own, a, other, links[b].before, buffer)
    first, second = s.sorties[own], s.sorties[other]
    if second.first == NONE and not second.is_airborne:
        # The two have merged, so the first may as well end where the second did.
        if second.recovery > first.recovery and uniform(rng) < _LATER_RECOVERY:
            s.steps[first.recovery].subject, s.steps[second.recovery].subject = other, own
            second.recovery = first.recovery
        close_sortie(s, other)
        remove_dropped_steps(s)
    return True


@inner
def change_drone(data: ProblemData, s: State, index: int, rng: Rng) -> bool:
    """Trades a step's sortie and those that overlap it, or all from there on, between two drones."""
    sortie, drones = s.sorties[s.steps[index].subject], len(data.drones)
    if drones < 2 or sortie.is_airborne:
        return False
    own = sortie.drone
    other = (own + 1 + randint(rng, drones - 1)) % drones
    first = sortie.launch
    last = sortie.recovery if uniform(rng) < 0.5 else s.totals.steps
    for traded in s.sorties[: s.totals.slots]:
        if (
            traded.is_open
            and not traded.is_airborne
            and traded.recovery >= first
            and traded.launch <= last
        ):
            if traded.drone == own or traded.drone == other:
                traded.drone, traded.is_stale = own + other - traded.drone, True
    return True


@inner
def hand_over(data: ProblemData, s: State, index: int) -> bool:
    """Passes the target at a recovery from the mothership to that drone, or back."""
    step = s.steps[index]
    number, task = step.subject, data.places[step.place].task
    if step.action != RECOVER or task == NONE or not data.rules.serves_at_recovery:
        return False
    link = s.links[task]
    if link.carrier == number and data.tasks[task].is_for_ship:
        take_out(data.tasks, s, task)
        give_to_ship(data.tasks, s, task, index)
        return True
    if link.carrier != SHIP or not data.tasks[task].is_for_drones:
        return False
    take_out(data.tasks, s, task)
    give_to_sortie(data.tasks, s, 2 * task, number, s.sorties[number].last)
    remove_dropped_steps(s)
    return True
