"""Ways to share work among drones that need no mothership. Each gives every drone an ordered share."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.numerics.rng import new_rng
from drone_mothership_planner.schedule.legs import ends_of
from drone_mothership_planner.schedule.routing import Work, scanned_metres
from drone_mothership_planner.search.job import Job
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.lns.search import improve
from drone_mothership_planner.search.lns.state import empty_state
from drone_mothership_planner.search.orienteering.regions import hop_seconds, regions_of
from drone_mothership_planner.search.tsp import short_path_through
from drone_mothership_planner.world.geometry import distance_table, lengths
from drone_mothership_planner.world.ground import coordinates
from drone_mothership_planner.world.world import World

_HALVINGS = 16
_REGIONS, _MOST_IN_REGIONS, _REGION_HEAT = 80, 5000, 2.0
_TOUR_SHARE = 0.004


def even_stretches(world: World, works: Sequence[Work], drones: Sequence[int]) -> list[list[Work]]:
    """Cuts an order into a stretch for each drone, so that the last is back soonest, swaps aside."""
    centres, own_metres, service = _measures(world, works)
    out, back = (lengths(centres - place.xy) for place in (world.first, world.last))
    metres = np.cumsum(own_metres + lengths(np.diff(centres, axis=0, prepend=centres[:1])))
    service = np.concatenate([[0.0], np.cumsum(service)])

    def cuts_within(seconds: float) -> list[int]:
        cuts = [0]
        for number in drones:
            drone, first = world.drones[number], min(cuts[-1], len(works) - 1)
            flown = out[first] + own_metres[first] + metres[first:] - metres[first] + back[first:]
            served = (service[first + 1 :] - service[first]) * drone.service_factor
            ends = drone.ready_at + flown / world.flight_models[number].speed + served
            cuts.append(max(first + int(np.searchsorted(ends, seconds)), cuts[-1]))
        return cuts

    low, high = 0.0, 1.0
    while cuts_within(high)[-1] < len(works):
        low, high = high, 2 * high
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if cuts_within(middle)[-1] < len(works) else (low, middle)
    return [list(works[first:stop]) for first, stop in pairwise(cuts_within(high))]


def sectors(job: Job, works: Sequence[Work], drones: Sequence[int]) -> list[list[Work]]:
    """Gives each drone a sector round the start, with an even share of a tour's work, in order."""
    world = job.world
    centres, own_metres, service = _measures(world, works)
    speeds = np.array([world.flight_models[number].speed for number in drones])
    hops = lengths(np.diff(centres, axis=0, prepend=centres[:1]))
    seconds = (own_metres + hops) / speeds.mean() + service + 1e-9
    east, north = (centres - world.first.xy).T
    bearings = np.arctan2(north, east)
    order = np.argsort(bearings, kind="stable")
    widest_gap = np.diff(bearings[order], prepend=bearings.max() - 2 * np.pi).argmax()
    order = np.roll(order, -widest_gap)
    shares = np.cumsum(speeds)[:-1] / speeds.sum()
    cuts = np.searchsorted(np.cumsum(seconds[order]), shares * seconds.sum())
    return _toured(job, works, centres, np.split(order, cuts))


def by_regions(job: Job, works: Sequence[Work], drones: Sequence[int]) -> list[list[Work]] | None:
    """Plans with one task for each region, since a search cannot hand over a cluster task by task."""
    world, count = job.world, max(_REGIONS, 6 * len(drones))
    if not 2 * count <= len(works) <= _MOST_IN_REGIONS:
        return None
    centres, own_metres, service = _measures(world, works)
    speed = np.mean([world.flight_models[number].speed for number in drones])
    seconds = distance_table(centres / speed)
    regions = regions_of(seconds, hop_seconds(seconds), count, np.random.default_rng(job.seed))
    coarse = Problem.of(
        world, [works[hub] for hub in regions.hubs], world.rendezvous_places, drones
    )
    extra = regions.totals(service + own_metres / speed) - own_metres[regions.hubs] / speed
    coarse.data.tasks["service"] = regions.touring + extra
    quiet = replace(job.quietly(), threads=1)
    state = improve(coarse, empty_state(coarse.data), quiet, heat=_REGION_HEAT)
    if (state.links["carrier"] < 0).any():
        return None
    owners = state.sorties["drone"][state.links["carrier"]][regions.region_of]
    return _toured(job, works, centres, [np.flatnonzero(owners == n) for n in range(len(drones))])


def _toured(
    job: Job, works: Sequence[Work], centres: Floats, shares: list[Ints]
) -> list[list[Work]]:
    ends, rng = coordinates([job.world.first, job.world.last]), new_rng(job.seed)
    orders = (
        own[short_path_through(centres[own], ends, rng, job.budget.twin(_TOUR_SHARE))]
        for own in shares
    )
    return [[works[index] for index in order] for order in orders]


def _measures(world: World, works: Sequence[Work]) -> tuple[Floats, Floats, Floats]:
    """Returns the centre of each piece of work, the metres of its path and its service time."""
    metres = [scanned_metres(work) for work in works]
    service = [world.mission.targets[work[0].target].service_time for work in works]
    return ends_of(world, works).mean(axis=1), np.array(metres, float), np.array(service, float)
