"""Estimates from the last evaluation's slack, and the best offer so far for a job."""

from typing import NamedTuple

from drone_mothership_planner.numerics.arrays import Record
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.schedule.timing import patience
from drone_mothership_planner.search.lns.data import COST, Tables
from drone_mothership_planner.search.lns.state import State


class Presence(NamedTuple):
    """The mothership's stay at a place."""

    place: int
    arrive: float
    leave: float


@inner
def presence_at(step: Record, delay: float) -> Presence:
    return Presence(step.place, step.arrive + delay, step.leave + delay)


@inner
def driven_to(t: Tables, stay: Presence, place: int) -> Presence:
    if place == stay.place:
        return stay
    arrive = stay.leave + t.drive[stay.place, place]
    return Presence(place, arrive, arrive)


@inner
def lateness(t: Tables, stay: Presence, step: Record, shares_pad: bool) -> tuple[float, float]:
    """Going on from a stay to a step: how far that passes what is due, and how much later it is."""
    if stay.place != step.place:
        arrive = stay.leave + t.drive[stay.place, step.place]
        return arrive - step.due_arrive, arrive - step.arrive
    if shares_pad:
        return stay.leave - step.due_arrive, stay.leave - step.begin
    overrun = max(stay.arrive - step.due_arrive, stay.leave - step.due_leave)
    return overrun, max(stay.arrive - step.arrive, stay.leave - step.leave)


@inner
def overrun_cost(rules: Record, makespan: float, overrun: float) -> float:
    if overrun <= 0:
        return 0.0
    return rules.per_makespan * overrun + rules.per_excess * max(
        min(makespan + overrun - rules.limit, overrun), 0.0
    )


@inner
def detour_cost(t: Tables, before: int, place: int, after: int) -> float:
    drive, metres = t.drive, t.drive_metres
    cost = t.rules.per_drive_second * (
        drive[before, place] + drive[place, after] - drive[before, after]
    )
    if t.rules.objective == COST:
        cost += t.rules.per_drive_metre * (
            metres[before, place] + metres[place, after] - metres[before, after]
        )
    return cost


@inner
def battery_excess(craft: Record, seconds: float, spare: float, span: float) -> float:
    """For a sortie whose recovery the mothership reaches `span` seconds after the launch."""
    return max(-spare, 0.0) + max(span - seconds - patience(craft, craft.hovers, spare), 0.0)


@inner
def is_best_offer(choice: Record, cost: float, visit: int, sortie: int) -> bool:
    """If it is, the caller fills in the rest of the choice."""
    if cost >= choice.cost:
        choice.runner_up = min(choice.runner_up, cost if cost > choice.cost else choice.runner_up)
        return False
    choice.cost, choice.runner_up, choice.visit, choice.sortie = cost, choice.cost, visit, sortie
    return True


@inner
def recoveries_left(t: Tables, place: int) -> int:
    mark = t.marks[t.places[place].node]
    return t.places[place].capacity - (mark.recoveries if mark.stamp == t.marks[-1].stamp else 0)


@inner
def may_add_stop(t: Tables, s: State, gap: int, place: int) -> bool:
    """`single_visit` allows a new stop only between two others, and only at a new place."""
    before, after = s.steps[gap - 1].place, s.steps[gap].place
    if not t.rules.single_visit or place == before or place == after:  # noqa: SIM109
        return True
    is_used = t.marks[t.places[place].node].stamp == t.marks[-1].stamp
    return before != after and not is_used and place != t.rules.first and place != t.rules.last
