"""Runs the annealing over routes."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Flags, Floats, Ints
from drone_mothership_planner.numerics.linked_lists import LinkedRoutes
from drone_mothership_planner.numerics.rng import new_rng
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.search.annealing import anneal, cooled
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.orienteering.routes import no_routes
from drone_mothership_planner.search.orienteering.ruin_recreate import (
    AnnealingParams,
    Search,
    anneal_routes,
    fill_routes,
)
from drone_mothership_planner.search.orienteering.team import Team

NEIGHBOURS = 64
_MOST_REMOVED = 12
_TRIAL_SHARE, _TRIAL_ITERATIONS_A_TARGET, _TRIAL_SLICE, _TRIAL_PROGRESS = 0.03, 30, 200, 0.6


class _Schedule(NamedTuple):
    """Temperatures are in units of the mean reward, and prices in units of the reward a second."""

    heat: tuple[float, float]
    price: tuple[float, float]
    leap: float
    threshold: float


# One long tour must above all choose its regions; several short ones must pack their targets.
_ALONE = _Schedule(heat=(1.5, 0.05), price=(0.6, 0.3), leap=0.1, threshold=1.0)
_TOGETHER = _Schedule(heat=(3.0, 0.08), price=(0.3, 0.15), leap=0.2, threshold=0.2)


def prizes(rewards: Floats, is_required: Flags) -> Floats:
    """Returns the targets' prizes. A required target outweighs all the rest together."""
    return np.where(is_required, 2 * rewards.sum() + 1 + rewards, rewards)


def reward_of(team: Team, rewards: Floats, solution: LinkedRoutes) -> float | None:
    """Returns a solution's reward, or None if it leaves out a required target."""
    served = solution.links["vehicle"] != NONE
    return float(rewards[served].sum()) if served[team.stops["prize"] > rewards].all() else None


def best_routes(
    team: Team,
    rewards: Floats,
    budget: Budget,
    seed: int,
    threads: int,
    report: Callable[[float | None], None],
    starts: Iterable[Ints] = (),
) -> LinkedRoutes:
    """Anneals the routes. Each of `starts` lists targets to insert first, and gets a short trial."""
    if not len(team.stops) or not len(team.vehicles):
        return no_routes(team)
    is_required = team.stops["prize"] > rewards

    def tell(searcher: _RouteSearcher) -> None:
        report(reward_of(team, rewards, searcher.search.best))

    scale = float(rewards[~is_required].mean()) if not is_required.all() else 1.0
    first = _RouteSearcher(team, scale, seed, 1)
    tell(first)
    for number, order in enumerate(starts):
        if budget.is_spent:
            break
        rival = _RouteSearcher(team, scale, seed, 1, order)
        for searcher in (rival, first) if number == 0 else (rival,):
            searcher.try_out(budget.part(_TRIAL_SHARE))
        first = min(first, rival, key=lambda searcher: searcher.best_value)
    searchers = [first, *(_RouteSearcher(team, scale, seed, 1 + n) for n in range(1, threads))]
    for other in searchers[1:]:
        other.follow(first)
    tell(searchers[0])
    return anneal(searchers, budget, (len(team.stops) + 4) ** 2, tell).search.best


class _RouteSearcher:
    def __init__(
        self, team: Team, scale: float, seed: int, stream: int, first: Ints | None = None
    ) -> None:
        self._team, self._scale = team, scale
        size = 2 * len(team.stops) + 200
        self.search = Search(
            no_routes(team),
            no_routes(team),
            no_routes(team),
            new_rng(seed, stream),
            np.zeros(size, np.int64),
            np.zeros(size),
        )
        order = np.argsort(-team.stops["prize"], kind="stable")
        fill_routes(team, self.search, order if first is None else np.concatenate([first, order]))
        self.value = self.best_value = 0.0
        self.advance(0, 0.0)

    def try_out(self, budget: Budget) -> None:
        """Anneals briefly, and too coolly to leave its regions."""
        for _ in range(_TRIAL_ITERATIONS_A_TARGET * len(self._team.stops) // _TRIAL_SLICE):
            if not budget.is_spent:
                count = int(min(_TRIAL_SLICE, budget.iterations_left))
                self.advance(count, _TRIAL_PROGRESS)
                budget.spend(count)

    def follow(self, leader: "_RouteSearcher") -> None:
        for own, other in zip(self.search.current, leader.search.current, strict=True):
            own[:] = other

    def advance(self, iterations: int, progress: float) -> None:
        routes = self.search.best.routes
        rate = self._scale * max(routes["size"].sum(), 1) / max(routes["energy"].sum(), 1e-9)
        plan = _ALONE if len(routes) == 1 else _TOGETHER
        temperature = self._scale * cooled(*plan.heat, progress)
        price = rate * cooled(*plan.price, progress)
        heat = AnnealingParams(
            float(temperature),
            float(price),
            _MOST_REMOVED,
            plan.leap,
            float(price * plan.threshold),
        )
        self.value, self.best_value = anneal_routes(self._team, self.search, iterations, heat)
