"""The first division of a job, by the rough model alone: of regions first, and then of pieces."""

import heapq
import math

import numpy as np
from scipy.spatial import KDTree

from drone_mothership_planner.crews.estimate import NEIGHBOURS
from drone_mothership_planner.crews.rough_model import Estimate
from drone_mothership_planner.crews.tours import annealed, gaps_of, linked
from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.numerics.rng import Rng
from drone_mothership_planner.numerics.sentinels import NONE, UNREACHABLE
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.neighbours import nearest_points
from drone_mothership_planner.search.tsp import short_path_through
from drone_mothership_planner.world.geometry import lengths

_REGIONS, _REGIONS_A_CREW = 60, 10
_TRIES, _COARSE_SHARE = 6, 0.3
_COARSE_ITERATIONS, _FINE_ITERATIONS = 150, 3000
# So many iterations here count as one of a planner.
_CHEAPER = 100
_COARSE_HEAT, _FINE_HEAT, _TIMED_HEAT = 1.0, 0.5, 3.0


def first_division(model: Estimate, ends: list[Floats], rng: Rng, budget: Budget) -> list[Ints]:
    """Returns a tour for each crew. `ends` has the points at which each starts and finishes."""
    crews = len(model.crews)
    regions = _regions(model, max(_REGIONS, _REGIONS_A_CREW * crews))
    if not regions:
        return [np.zeros(0, np.int64)] * crews
    coarse, tries, own = _coarse(model, regions), [], budget.twin(_COARSE_SHARE)
    for number in range(_TRIES):
        turn = limited(own.twin(1 / (_TRIES - number)), _COARSE_ITERATIONS * len(regions))
        start = _start(coarse, number)
        tries.append(annealed(coarse, start, _COARSE_HEAT, rng, turn))
    tours = []
    for tour, own_ends in zip(min(tries, key=lambda own: _rank(coarse, own)), ends, strict=True):
        pieces = np.concatenate([np.zeros(0, np.int64), *(regions[region] for region in tour)])
        order = short_path_through(model.points[pieces], own_ends, rng, budget.twin(0.1 / crews))
        tours.append(pieces[order])
    if model.has_windows:
        # The regions take no note of time, so pieces with a window are put in one by one.
        longest = linked(model, tours).seconds.max()
        is_free = (model.opens == 0) & (model.closes.min(axis=0) > 2 * longest)
        model = model._replace(has_windows=not is_free.all())
        tours = [tour[is_free[tour]] for tour in tours]
    fine = limited(budget, _FINE_ITERATIONS * min(len(model.points), len(model.points) ** 2 // 100))
    return annealed(model, tours, _TIMED_HEAT if model.has_windows else _FINE_HEAT, rng, fine)


def limited(budget: Budget, iterations: int) -> Budget:
    """Returns the budget's time, with at most these iterations."""
    own = budget.twin()
    own.iterations_left = max(min(iterations, _CHEAPER * own.iterations_left), 1)
    return own


def owners_of(model: Estimate, tours: list[Ints]) -> Ints:
    """Returns each piece's crew. One in no tour stays where it is done, or goes to the nearest that can."""
    nearness = model.out + model.back
    for crew, tour in enumerate(tours):
        if len(tour):
            metres = KDTree(model.points[tour]).query(model.points)[0]
            nearness[crew] = np.minimum(nearness[crew], 2 * metres * model.crews["driving"][crew])
    nearness += 1e9 * (model.work >= UNREACHABLE)
    owners = np.where(model.home == NONE, nearness.argmin(axis=0), model.home)
    for crew, tour in enumerate(tours):
        owners[tour] = crew
    return np.asarray(owners)


def _start(model: Estimate, number: int) -> list[Ints]:
    """Returns empty tours or, under `cost`, at times all the work for one crew, which may be best."""
    tours = [np.zeros(0, np.int64)] * len(model.crews)
    if model.crews["price"].any() and number % 2:
        crew = np.argsort(model.crews["price"], kind="stable")[number // 2 % len(tours)]
        tours[crew] = np.flatnonzero(model.work[crew] < UNREACHABLE)
    return tours


def _rank(model: Estimate, tours: list[Ints]) -> tuple[float, ...]:
    crews = model.crews
    seconds = linked(model, tours).seconds
    left_out = np.delete(model.prize, np.concatenate(tours)).sum()
    overtime = np.maximum(seconds - 1.01 * crews["limit"], 0.0).sum()
    return overtime, left_out, crews["price"] @ seconds, seconds.max() + 0.1 * seconds.mean()


def _regions(model: Estimate, count: int) -> list[Ints]:
    """Groups near pieces that the same crews can do, by halving the group with the most work."""
    is_able, gaps = model.work < UNREACHABLE, gaps_of(model.points)
    weights = model.work.min(axis=0) + gaps * model.crews["flying"].mean()
    pieces = np.flatnonzero(is_able.any(axis=0))
    kinds = np.vstack([is_able, model.prize < UNREACHABLE])[:, pieces]
    kind = np.unique(kinds, axis=1, return_inverse=True)[1].ravel() if len(pieces) else pieces

    def entry(own: Ints) -> tuple[float, int, Ints]:
        width = np.ptp(model.points[own], axis=0).max()
        return -weights[own].sum() * math.sqrt(width + 1e-9) - 1e-9 * (len(own) > 1), own[0], own

    groups = [entry(pieces[kind == number]) for number in np.unique(kind)]
    heapq.heapify(groups)
    done: list[Ints] = []
    while groups and len(groups) + len(done) < count:
        own = heapq.heappop(groups)[2]
        if len(own) == 1:
            done.append(own)
            continue
        points = model.points[own]
        along = points[:, np.ptp(points, axis=0).argmax()]
        is_low = along < (along.min() + along.max()) / 2
        if not is_low.any():
            is_low = np.arange(len(own)) < len(own) // 2
        for half in (own[is_low], own[~is_low]):
            heapq.heappush(groups, entry(half))
    return [*done, *(own for _, _, own in groups)]


def _coarse(model: Estimate, regions: list[Ints]) -> Estimate:
    """Returns the model with one piece, at its middle, for each region, and with no windows."""
    hubs = [
        own[lengths(model.points[own] - model.points[own].mean(axis=0)).argmin()] for own in regions
    ]
    gaps = gaps_of(model.points)
    within = np.array([gaps[own].sum() - gaps[own].max() for own in regions])
    work = np.column_stack([model.work[:, own].sum(axis=1) for own in regions])
    work += within * model.crews["flying"][:, None]
    out, back, by_road = (np.ascontiguousarray(own[:, hubs]) for own in model[4:7])
    return Estimate(
        model.points[hubs],
        nearest_points(model.points[hubs], None, NEIGHBOURS),
        model.crews,
        np.minimum(work, UNREACHABLE),
        out,
        back,
        by_road,
        np.minimum([model.prize[own].sum() for own in regions], UNREACHABLE),
        np.full(len(hubs), NONE),
        np.zeros(len(hubs)),
        np.zeros(len(hubs)),
        np.full(work.shape, UNREACHABLE),
        False,
    )
