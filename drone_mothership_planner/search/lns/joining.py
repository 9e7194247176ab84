"""What a visit adds to a sortie between two of its tasks, found in constant time."""

from typing import NamedTuple

from drone_mothership_planner.numerics.arrays import Record
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.search.lns.data import ProblemData, entry_of, exit_of
from drone_mothership_planner.search.lns.flights import (
    begun_target,
    detour,
    metres_via,
    node_after,
    node_before,
)
from drone_mothership_planner.search.lns.link import link_violation
from drone_mothership_planner.search.lns.state import State
from drone_mothership_planner.search.lns.turns import added_saving
from drone_mothership_planner.world.leg_tables import leg_metres


class Addition(NamedTuple):
    """The rise in a sortie's fields, windows aside. `metres` holds only where they are paid for."""

    seconds: float
    energy: float
    saving: float
    metres: float
    stretches: int
    out_of_range: float  # an estimate of the seconds of violation, for `link_range`


@inner
def addition(
    data: ProblemData, s: State, number: int, before: int, visit: int, after: int
) -> Addition:
    drone = data.drones[s.sorties[number].drone]
    tail, head = node_after(data, s, number, before), node_before(data, s, number, after)
    seconds, energy = detour(data, drone, tail, visit, head)
    saving, metres, stretches = 0.0, 0.0, 0
    if drone.acceleration > 0:
        saving = added_saving(data, s, number, before, visit, after)
    if drone.per_metre:
        metres = metres_via(data, drone, tail, visit, head)
        metres -= leg_metres(data.legs, drone, tail, head)
    if data.tasks[visit >> 1].metres > 0:
        stretches = int(tail != entry_of(data.tasks, visit))
    if after != NONE and data.tasks[after].metres > 0:
        stretches += int(exit_of(data.tasks, visit) != head) - int(tail != head)
    out_of_range = 0.0
    if data.rules.has_links:
        own = s.sorties[number]
        out_of_range = link_violation(
            data, drone, visit >> 1, own.origin, (own.turn_x, own.turn_y), own.goal
        )
    return Addition(seconds - saving, energy - saving, saving, metres, stretches, out_of_range)


@inner
def own_cost(rules: Record, drone: Record, added: Addition) -> float:
    """Prices an addition but for what it does to the makespan, the battery and the windows."""
    return (
        drone.per_second * added.seconds
        + drone.per_metre * added.metres
        + rules.per_stretch * added.stretches
        + rules.per_violation * added.out_of_range
    )


@inner
def added_targets(data: ProblemData, sortie: Record, before: int, task: int, after: int) -> int:
    """Counts as `refresh` does: a task that parts two of one target adds that target again."""
    target = data.tasks[task].target
    earlier = begun_target(data, sortie) if before == NONE else data.tasks[before].target
    later = NONE if after == NONE else data.tasks[after].target
    return 0 if target == earlier or target == later else 1 + (earlier == later != NONE)  # noqa: SIM109


@inner
def has_room(data: ProblemData, sortie: Record, before: int, task: int, after: int) -> bool:
    """Returns whether `max_targets` and the reserve let a sortie take a task."""
    targets_left = data.drones[sortie.drone].max_targets - sortie.targets
    return not sortie.on_reserve and (
        targets_left >= 2 or added_targets(data, sortie, before, task, after) <= targets_left
    )
