"""What a request plans for, when some targets are out of reach."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from drone_mothership_planner.world.reach import needs_flight
from drone_mothership_planner.world.reachable_parts import cut_to_reach
from drone_mothership_planner.world.world import World

# Reach is judged by a lower bound, so the part of a line to fly must leave some battery spare. Each
# try has such a share, and a share of the time that is left.
_TRIES = ((0.03, 0.8), (0.25, 0.6))


class Scope(NamedTuple):
    """The `targets` to plan for, in a `world` where those `in_part` have only so many metres."""

    world: World
    targets: tuple[int, ...]
    in_part: Mapping[int, float]
    time_share: float = 1.0


def scopes(world: World, unreachable: Mapping[int, str]) -> Iterator[Scope]:
    """Yields ever smaller scopes, to try in turn. The last leaves out whole what is out of reach."""
    mission, whole = world.mission, _worth_planning(world, unreachable)
    lined = [i for i in unreachable if i in world.edges and mission.requires(mission.targets[i])]
    tried: Mapping[int, float] = {}
    for spare, time_share in _TRIES if lined else ():
        part, metres = cut_to_reach(world, lined, spare)
        if metres and metres != tried:
            tried = metres
            yield Scope(part, tuple(sorted({*whole, *metres})), metres, time_share)
    yield Scope(world, whole, {})


def _worth_planning(world: World, unreachable: Mapping[int, str]) -> tuple[int, ...]:
    mission = world.mission
    return tuple(
        index
        for index, target in enumerate(mission.targets)
        if index not in unreachable
        and (mission.requires(target) or (mission.objective == "reward" and target.reward > 0))
        and (not target.lines or needs_flight(world, index))
    )
