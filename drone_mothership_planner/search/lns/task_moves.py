"""Changes to who does which job. Each returns False if it found nothing to change."""

from drone_mothership_planner.numerics.arrays import Ints
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.rng import Dice, below, skewed_below, uniform
from drone_mothership_planner.schedule.timing import NONE, RECOVER
from drone_mothership_planner.search.lns.data import Tables
from drone_mothership_planner.search.lns.edits import (
    close_sortie,
    give_to_ship,
    give_to_sortie,
    reverse_jobs,
    sweep_dropped,
    take_out,
)
from drone_mothership_planner.search.lns.state import SHIP, State, is_handling


@inner
def related_jobs(t: Tables, dice: Dice) -> tuple[int, int]:
    job = below(dice, len(t.jobs))
    return job, t.neighbours[job, skewed_below(dice, min(t.neighbours.shape[1], 16))]


@inner
def exchange_jobs(t: Tables, s: State, a: int, b: int) -> bool:
    """Each takes the other's position, or is left out in its place. A stop moves with its target."""
    links = s.links
    for job, other in ((a, b), (b, a)):
        carrier = links[other].carrier
        if not (
            carrier == NONE
            or (t.jobs[job].is_for_ship if carrier == SHIP else t.jobs[job].is_for_drones)
        ):
            return False
    if links[a].carrier == links[b].carrier == NONE:
        return False
    place_a, place_b = t.jobs[a].place, t.jobs[b].place
    if (
        place_a != NONE
        and place_b != NONE
        and (links[a].carrier == SHIP or links[b].carrier == SHIP or t.rules.single_visit)
    ):
        for step in s.steps[1 : s.totals.steps - 1]:
            if is_handling(step) and (step.place == place_a or step.place == place_b):
                step.place = place_a + place_b - step.place
    if links[a].carrier >= 0 and links[a].carrier == links[b].carrier and links[a].before == b:
        a, b = b, a
    spot_a = links[a].carrier, links[a].before, links[a].step
    spot_b = links[b].carrier, b if links[b].before == a else links[b].before, links[b].step
    for job in (a, b):
        if links[job].carrier != NONE:
            take_out(t.jobs, s, job)
    # The later step first, so that the other's index holds.
    moves = (
        ((a, spot_b), (b, spot_a))
        if spot_a[0] == spot_b[0] == SHIP and spot_b[2] > spot_a[2]
        else ((b, spot_a), (a, spot_b))
    )
    for job, (carrier, before, step_index) in moves:
        if carrier == SHIP:
            give_to_ship(t.jobs, s, job, step_index)
        elif carrier != NONE:
            give_to_sortie(t.jobs, s, links[job].visit, carrier, before)
    sweep_dropped(s)
    return True


@inner
def reconnect_jobs(t: Tables, s: State, a: int, b: int, buffer: Ints, dice: Dice) -> bool:
    """Makes `b` follow `a`: by 2-opt within a sortie, or by exchanging the tails of two."""
    links, own, other = s.links, s.links[a].carrier, s.links[b].carrier
    if own < 0 or other < 0:
        return False
    if uniform(dice) < 0.3:
        reverse_jobs(s, other, s.sorties[other].first, s.sorties[other].last)
        if own == other and uniform(dice) < 0.5:
            return True
    if own == other:
        job = a
        while job != NONE and job != b:
            job = links[job].after
        a, b = (a, b) if job == b else (b, a)
        if uniform(dice) < 0.5:
            reverse_jobs(s, own, links[a].after, b)
        else:
            reverse_jobs(s, own, a, links[b].before)
        return True
    count, job = 0, links[a].after
    while job != NONE:
        buffer[count], count, job = links[job].visit, count + 1, links[job].after
    own_count, job = count, b
    while job != NONE:
        buffer[count], count, job = links[job].visit, count + 1, links[job].after
    for index in range(count):
        take_out(t.jobs, s, buffer[index] >> 1)
    for index in range(count):
        number = other if index < own_count else own
        give_to_sortie(t.jobs, s, buffer[index], number, s.sorties[number].last)
    first, second = s.sorties[own], s.sorties[other]
    if second.first == NONE and not second.is_airborne:
        # The two have merged, so the first may as well end where the second did.
        if second.recovery > first.recovery and uniform(dice) < 0.7:
            s.steps[first.recovery].subject, s.steps[second.recovery].subject = other, own
            second.recovery = first.recovery
        close_sortie(s, other)
        sweep_dropped(s)
    return True


@inner
def change_drone(t: Tables, s: State, index: int, dice: Dice) -> bool:
    """Two drones trade the sortie of a step and those that overlap it, or all from there on."""
    sortie, drones = s.sorties[s.steps[index].subject], len(t.crafts)
    if drones < 2 or sortie.is_airborne:
        return False
    own = sortie.drone
    other = (own + 1 + below(dice, drones - 1)) % drones
    first = sortie.launch
    last = sortie.recovery if uniform(dice) < 0.5 else s.totals.steps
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
def hand_over(t: Tables, s: State, index: int) -> bool:
    """The target at a recovery passes from the mothership to that drone, or back."""
    step = s.steps[index]
    number, job = step.subject, t.places[step.place].job
    if step.action != RECOVER or job == NONE or not t.rules.serves_at_recovery:
        return False
    link = s.links[job]
    if link.carrier == number and t.jobs[job].is_for_ship:
        take_out(t.jobs, s, job)
        give_to_ship(t.jobs, s, job, index)
        return True
    if link.carrier != SHIP or not t.jobs[job].is_for_drones:
        return False
    take_out(t.jobs, s, job)
    give_to_sortie(t.jobs, s, 2 * job, number, s.sorties[number].last)
    sweep_dropped(s)
    return True
