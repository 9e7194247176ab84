"""2-opt within a sortie and the exchange of two sorties' tails, priced before they are made.

`task_moves.reconnect_tasks` makes the same moves unpriced, and may close a sortie.
"""

from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.linked_lists import two_opt_stretch
from drone_mothership_planner.numerics.rng import skewed_randint, uniform
from drone_mothership_planner.search.lns.data import ProblemData, entry_of, exit_of
from drone_mothership_planner.search.lns.edits import exchange_tails, reverse_tasks
from drone_mothership_planner.search.lns.flights import node_after, node_before
from drone_mothership_planner.search.lns.journal import Journal, note_whole_sortie
from drone_mothership_planner.search.lns.state import Search, State
from drone_mothership_planner.world.leg_tables import leg

_NEIGHBOURS_TRIED = 10


@inner
def reconnect_if_promising(
    data: ProblemData, s: State, journal: Journal, a: int, tolerated: float, search: Search
) -> bool:
    """Joins a task to one of its neighbours, unless the two new legs cost more than is tolerated."""
    rng = search.rng
    b = data.neighbours[a, skewed_randint(rng, min(data.neighbours.shape[1], _NEIGHBOURS_TRIED))]
    own, other = s.links[a].carrier, s.links[b].carrier
    if own < 0 or other < 0:
        return False
    cuts_after_a = uniform(rng) < 0.5
    cuts_after_b = cuts_after_a if own == other else uniform(rng) < 0.5
    if own == other and b == (s.links[a].after if cuts_after_a else s.links[a].before):
        return False
    if own == other and a == (s.links[b].after if cuts_after_a else s.links[b].before):
        return False
    drone = data.drones[s.sorties[own].drone]
    near_a, far_a = _leg_beside(data, s, a, cuts_after_a)
    near_b, far_b = _leg_beside(data, s, b, cuts_after_b)
    added = (
        leg(data.legs, drone, near_a, near_b).seconds + leg(data.legs, drone, far_a, far_b).seconds
    )
    added -= (
        leg(data.legs, drone, near_a, far_a).seconds + leg(data.legs, drone, near_b, far_b).seconds
    )
    rate = drone.per_second + drone.per_metre * drone.speed
    if added * (rate + data.rules.per_makespan * journal.outlooks[own].share) > tolerated:
        return False

    note_whole_sortie(s, journal, own)
    if own == other:
        first, last = two_opt_stretch(s.links, a, b, cuts_after_a)
        reverse_tasks(s, own, first, last)
        return True
    note_whole_sortie(s, journal, other)
    if cuts_after_a == cuts_after_b:
        reverse_tasks(s, other, s.sorties[other].first, s.sorties[other].last)
    if cuts_after_a:
        exchange_tails(s, own, a, other, s.links[b].before, search.waiting)
    else:
        exchange_tails(s, own, s.links[a].before, other, b, search.waiting)
    return True


@inner
def _leg_beside(data: ProblemData, s: State, task: int, is_after: bool) -> tuple[int, int]:
    """Returns the task's own node of the leg after or before it, and the leg's other node."""
    link = s.links[task]
    if is_after:
        return exit_of(data.tasks, link.visit), node_before(data, s, link.carrier, link.after)
    return entry_of(data.tasks, link.visit), node_after(data, s, link.carrier, link.before)
