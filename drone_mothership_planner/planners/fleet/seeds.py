"""Routings that are good already: the previous one, or that of a search made for the mission."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from drone_mothership_planner.planners.contract import Job, Planner
from drone_mothership_planner.planners.fleet.relaxed import is_unaffected, relaxed
from drone_mothership_planner.planners.fleet.relay import staggered, weakest_drone_alone
from drone_mothership_planner.planners.registry import get_planner
from drone_mothership_planner.schedule.routing import Routing
from drone_mothership_planner.search.orienteering.own_tour import own_tour
from drone_mothership_planner.search.rendezvous.refinement import refine
from drone_mothership_planner.search.valuation import valued
from drone_mothership_planner.world.ground import Place
from drone_mothership_planner.world.link_reach import has_short_link

_SPECIALISTS = ("vlsn", "matheuristic", "eosrp")
_MAIN_SHARE, _LESSER_SHARE, _RELAY_SHARE, _PROBE_SHARE = 0.8, 0.3, 0.15, 0.1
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
        # Inserting whole lines into other sorties can do far worse than a fresh start.
        return Seed(
            job.start, has_rivals=bool(job.world.edges.keys() & job.required - job.start.targets)
        )
    free = relaxed(job)
    for planner in () if has_short_link(job.world) else map(get_planner, _SPECIALISTS):
        if not planner.refusals(free.mission):
            return _specialists_seed(planner, job, free)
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
        and not (has_lines or has_short_link(job.world))
        and not mission.mothership.single_visit
        and (len(drones) == 1 or not is_short_of_time(job))
    ):
        return _relay_seed(job.part(_RELAY_SHARE), drones, places())
    return None


def _specialists_seed(planner: Planner[Any], job: Job, free: Job) -> Seed | None:
    """Runs a planner on the `free` job, and for long only if what that lacks seems not to matter."""
    is_lesser, probe = planner.leaves_unused(free.mission), None
    if is_lesser and job.mission.movement == "course" and is_short_of_time(job):
        return None
    if free is not job:
        probe = planner.plan(free.part(_PROBE_SHARE), planner.options())
        if not (probe and is_unaffected(job, free, probe.routing)):
            return Seed(probe.routing, _RELAY_HEAT, True) if probe else None
    result = planner.plan(free.part(_LESSER_SHARE if is_lesser else _MAIN_SHARE), planner.options())
    if probe and not (result and is_unaffected(job, free, result.routing)):
        return Seed((result or probe).routing, _RELAY_HEAT, True, probe.routing)
    return Seed(result.routing, _RELAY_HEAT if is_lesser else _COOL, is_lesser) if result else None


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
    if not places or not (alone := weakest_drone_alone(job.part(0.7), places, drones)):
        return None
    routing = staggered(alone, drones)
    if mission.rendezvous == "anywhere" and not job.budget.is_out_of_time:
        generator = np.random.default_rng(job.seed)
        routing = refine(world, valued(world, routing), job.budget.twin(), generator).routing
    has_rivals = len(drones) > 1 or mission.objective == "cost" or mission.mothership.serves_targets
    has_rivals = has_rivals or relaxed(job) is not job
    return Seed(routing, _RELAY_HEAT, has_rivals, alone)
