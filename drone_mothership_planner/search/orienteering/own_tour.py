"""The mothership's own tour for the most reward, as if it had no drones."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Flags, Floats, Ints
from drone_mothership_planner.numerics.sentinels import UNREACHABLE, capped
from drone_mothership_planner.schedule.routing import Routing, Step
from drone_mothership_planner.search.job import Job
from drone_mothership_planner.search.neighbours import nearest
from drone_mothership_planner.search.orienteering.regions import hop_seconds, regions_of
from drone_mothership_planner.search.orienteering.routes import orders_of
from drone_mothership_planner.search.orienteering.search import NEIGHBOURS, best_routes, prizes
from drone_mothership_planner.search.orienteering.team import STOP, VEHICLE, Team
from drone_mothership_planner.world.course import LEG
from drone_mothership_planner.world.leg_tables import single_table
from drone_mothership_planner.world.reach import mothership_can_serve

_FEWEST_TARGETS, _REGION_SHARE, _REGION_ITERATIONS = 60, 0.02, 6000
# How many regions, and how much of the time limit. Their seconds are only estimates.
_REGION_TRIALS = ((40, 1.0), (30, 1.1), (50, 1.05), (24, 0.95))


class Errands(NamedTuple):
    rewards: Floats
    is_required: Flags
    service: Floats


def own_tour(job: Job) -> Routing:
    """Plans the mothership's richest tour, ignoring windows. It may leave out a required target."""
    world, mission = job.world, job.mission
    indexes = [index for index in job.targets if mothership_can_serve(world, index)]
    targets = [mission.targets[index] for index in indexes]
    places = [world.target_places[index][0] for index in indexes]
    seconds = world.ground.travel_times([*places, world.first, world.last])
    errands = Errands(
        np.array([t.reward for t in targets]),
        np.array([mission.requires(t) for t in targets]),
        np.array([t.service_time for t in targets]),
    )
    order = richest_order(job, errands, seconds, mission.max_duration or np.inf)
    return Routing(tuple(Step("serve", indexes[stop], places[stop]) for stop in order))


def richest_order(job: Job, errands: Errands, seconds: Floats, limit: float) -> list[int]:
    """Picks and orders one vehicle's errands. The table's last two rows are its start and end."""
    seconds = capped(seconds)
    team = _team_of(errands, seconds, limit)
    starts = _by_regions(job, errands, seconds, limit)
    found = best_routes(
        team, errands.rewards, job.budget, job.seed, job.threads, job.report, starts
    )
    return orders_of(found)[0]


def _by_regions(job: Job, errands: Errands, seconds: Floats, limit: float) -> Iterator[Ints]:
    """Yields the targets of the best tours through regions, drawn differently each time."""
    if len(errands.rewards) < _FEWEST_TARGETS or limit >= UNREACHABLE:
        return
    generator, between = np.random.default_rng(job.seed), seconds[:-2, :-2]
    hops = hop_seconds(between)
    for count, generosity in _REGION_TRIALS:
        regions = regions_of(between, hops, count, generator)
        coarse = Errands(
            regions.totals(errands.rewards),
            regions.totals(errands.is_required.astype(float)) > 0,
            regions.totals(errands.service) + regions.touring,
        )
        rows = np.append(regions.hubs, [-2, -1])
        team = _team_of(coarse, seconds[np.ix_(rows, rows)], generosity * limit)
        budget = job.budget.part(_REGION_SHARE)
        budget.iterations_left = min(budget.iterations_left, _REGION_ITERATIONS)
        found = best_routes(team, coarse.rewards, budget, job.seed, 1, lambda _: None)
        yield regions.targets_of(orders_of(found)[0])


def _team_of(errands: Errands, seconds: Floats, limit: float) -> Team:
    count = len(errands.rewards)
    stops, vehicle = np.zeros(count, STOP), np.zeros(1, VEHICLE)
    stops["prize"], stops["service"] = prizes(errands.rewards, errands.is_required), errands.service
    stops["lead"], stops["tail"] = seconds[-2, :-2], seconds[:-2, -1]
    vehicle["service_factor"] = vehicle["hover_drain"] = 1.0
    vehicle["flight_energy"], vehicle["max_targets"] = min(limit, UNREACHABLE / 2), count
    hops = single_table(seconds[:-2, :-2], vehicle)
    neighbours = nearest(hops.seconds[0], NEIGHBOURS)
    return Team(hops, stops, vehicle, neighbours, np.zeros(0, LEG), (0.0, 0.0), 1, False)
