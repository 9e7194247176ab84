"""Routings that are good already: the previous one, or that of a search made for the mission."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.planners.contract import Job
from drone_mothership_planner.planners.fleet.relay import one_for_all, staggered
from drone_mothership_planner.planners.registry import get_planner
from drone_mothership_planner.schedule.routing import Routing
from drone_mothership_planner.search.orienteering.own_tour import own_tour
from drone_mothership_planner.search.rendezvous.refinement import refine
from drone_mothership_planner.search.valuation import valued
from drone_mothership_planner.world.ground import Place

_SPECIALISTS = ("vlsn", "matheuristic", "eosrp")
_MAIN_SHARE, _LESSER_SHARE, _RELAY_SHARE = 0.8, 0.3, 0.15
# A mothership with less than this share of its drones' speed does well to serve nothing itself.
_SLOW_SHIP = 0.25
_SECONDS_A_TARGET = 0.004
_COOL, _RELAY_HEAT = 0.15, 0.7


class Seed(NamedTuple):
    """A good routing to start from.

    One that `has_rivals` must first do better than the fresh starts. A `fallback` is slow, but valid.
    """

    routing: Routing
    heat: float = _COOL
    has_rivals: bool = False
    fallback: Routing | None = None


def seed_of(job: Job, drones: Sequence[int], places: Callable[[], list[Place]]) -> Seed | None:
    mission = job.mission
    if job.start and job.start.steps:
        return Seed(job.start)
    for planner in map(get_planner, _SPECIALISTS):
        if not planner.refusals(mission):
            is_lesser = planner.leaves_unused(mission)
            if is_lesser and mission.movement == "course" and is_short_of_time(job):
                return None
            result = planner.plan(
                job.part(_LESSER_SHARE if is_lesser else _MAIN_SHARE), planner.options()
            )
            heat = _RELAY_HEAT if is_lesser else _COOL
            return Seed(result.routing, heat, is_lesser) if result else None
    if not may_tour(job):
        return None
    if not mission.drones and mission.objective == "reward" and mission.mothership.serves_targets:
        return Seed(own_tour(job.part(_MAIN_SHARE)))
    serves_all = mission.objective != "reward" or not mission.max_duration
    has_lines = any(target in job.world.edges for target in job.targets)
    if (
        drones
        and job.targets
        and serves_all
        and not has_lines
        and not mission.mothership.single_visit
        and (len(drones) == 1 or not is_short_of_time(job))
    ):
        return _relay_seed(job.part(_RELAY_SHARE), drones, places())
    return None


def is_short_of_time(job: Job) -> bool:
    """Returns whether only the starts that are quick to make can be afforded."""
    return job.budget.seconds_left < _SECONDS_A_TARGET * len(job.targets)


def may_tour(job: Job) -> bool:
    """Returns whether a short tour is a sensible order of work."""
    has_windows = any(job.mission.targets[target].window for target in job.targets)
    return job.mission.movement in ("free", "roads") and not has_windows


def _relay_seed(job: Job, drones: Sequence[int], places: list[Place]) -> Seed | None:
    world, mission = job.world, job.mission
    ship, fastest = mission.mothership, max(world.flight_models[n].speed for n in drones)
    if ship.serves_targets and ship.speed > _SLOW_SHIP * fastest:
        return None
    if not places or not (alone := one_for_all(job.part(0.7), places, drones)):
        return None
    routing = staggered(alone, drones)
    if mission.rendezvous == "anywhere" and not job.budget.is_out_of_time:
        generator = np.random.default_rng(job.seed)
        routing = refine(world, valued(world, routing), job.budget.twin(), generator).routing
    has_rivals = len(drones) > 1 or mission.objective == "cost" or mission.mothership.serves_targets
    return Seed(routing, _RELAY_HEAT, has_rivals, alone)
