"""Runs the large neighbourhood search from a start, on as many threads as the job allows."""

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.search.annealing import anneal, cooled, in_parallel
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.job import Job
from drone_mothership_planner.search.lns.annealing import LnsParams, anneal_steps
from drone_mothership_planner.search.lns.data import MAKESPAN, REWARD, own_copy
from drone_mothership_planner.search.lns.iterations import reevaluate, run_iterations, stays_put
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.lns.state import (
    TOLERATED_VIOLATION,
    State,
    is_valid,
    new_search,
    objective_of,
    overwrite,
)
from drone_mothership_planner.search.lns.windowed import WindowedSearch, suits_windows, window_slice

_FILL_SLICE, _LEAST_FILL_SLICE = 100, 3
# Temperatures, in units of the value of one task.
_FIRST_HEAT, _LAST_HEAT, _REWARD_HEAT = 1.5, 0.05, 0.5
_PENALTY_HEAT = 0.3
_REPAIR_PENALTY, _REPAIR_SLICE = 20, 10
# As a share of the makespan, at the start and at the end.
_SOFTNESS = (0.03, 0.002)
# The weight on the drones' time only guides the search, so most of it is gone by the end.
_FADING = 0.7


def improve(
    problem: Problem, start: State, job: Job, order: Ints | None = None, heat: float = 1.0
) -> State:
    """Inserts the tasks that `start` leaves out, in `order` if given, and anneals from there.

    `heat` below 1 keeps the search near a start that is already good.
    """
    first = LnsSearcher(problem, start, job.seed, 1, heat)
    first.fill(np.arange(len(problem.work)) if order is None else order, job.budget)
    job.report(objective_of(first.search.best))
    size = len(problem.work) + 2

    def report(searcher: LnsSearcher) -> None:
        job.report(objective_of(searcher.search.best))

    if suits_windows(first.data, first.search.current, job.threads):
        with in_parallel(job.threads) as run_all:
            first.windows = WindowedSearch(problem.centres, job.threads, run_all, job.seed)
            least = window_slice(first.data, first.search.current)
            return anneal([first], job.budget, 4 * size * size, report, least).search.best
    others = [
        LnsSearcher(problem, first.search.current, job.seed, 1 + n, heat)
        for n in range(1, job.threads)
    ]
    return anneal([first, *others], job.budget, 4 * size * size, report).search.best


class LnsSearcher:
    def __init__(
        self, problem: Problem, start: State, seed: int, stream: int, heat: float = 1.0
    ) -> None:
        self.data = own_copy(problem.data)
        self.search = new_search(start, seed, stream)
        self._heat, self._busy_weights = heat, problem.data.drones["per_second"]
        self._travel_share = problem.travel_share
        self.windows: WindowedSearch | None = None
        reevaluate(self.data, self.search)

    @property
    def value(self) -> float:
        return float(self.search.current.totals["rank"])

    @property
    def best_value(self) -> float:
        return float(self.search.best.totals["rank"])

    def fill(self, order: Ints, budget: Budget) -> None:
        """Inserts the tasks greedily, at a penalty that keeps every limit that it can."""
        rules, links = self.data.rules, self.search.current.links
        rules["per_violation"] = 1e3 * rules["least_per_violation"]
        order = order[np.argsort(~self.data.tasks["is_required"][order], kind="stable")]
        waiting = order[links["carrier"][order] == NONE]
        search, size = self.search, _FILL_SLICE
        while len(part := waiting[:size]):
            is_optional = not self.data.tasks["is_required"][part].any()
            if budget.is_out_of_time and is_optional:
                break
            search.waiting[: len(part)] = part
            anneal_steps(self.data, search, 0, LnsParams(0.0, 0, 1, 3, 0.0, 0.0), len(part))
            if is_optional and is_valid(search.best) and not is_valid(search.current):
                overwrite(search.best, search.current)
                if size > _LEAST_FILL_SLICE:
                    size //= 2
                    continue
            waiting = waiting[len(part) :]
        rules["per_violation"] = 10 * rules["least_per_violation"]

    def follow(self, leader: "LnsSearcher") -> None:
        overwrite(leader.search.current, self.search.current)

    def repaired(self, most_iterations: int) -> State:
        """Searches, at a high penalty, only until a solution keeps every limit."""
        rules = self.data.rules
        rules["per_violation"] = _REPAIR_PENALTY * rules["least_per_violation"]
        for _ in range(most_iterations // _REPAIR_SLICE):
            if is_valid(self.search.best):
                break
            self.advance(_REPAIR_SLICE, 1.0)
        return self.search.best

    def advance(self, iterations: int, progress: float) -> None:
        rules, tasks, totals = self.data.rules, self.data.tasks, self.search.current.totals
        is_choosing = rules["objective"] == REWARD and totals["left_out"]
        scale = (
            _REWARD_HEAT * tasks["reward"].mean()
            if is_choosing
            else self._travel_share * totals["guided_cost"] / max(len(tasks), 1)
        )
        if self._heat >= 1 and self.search.best.totals["violation"] > TOLERATED_VIOLATION:
            # Until some solution keeps the limits, the penalty is what has to be annealed.
            scale *= max(_PENALTY_HEAT * rules["per_violation"] / rules["least_per_violation"], 1.0)
        self.data.drones["per_second"] = self._busy_weights * (1 - _FADING * progress)
        if rules["objective"] == MAKESPAN and len(self.data.drones) > 1:
            softness = cooled(*_SOFTNESS, progress) * stays_put(self.data, self.search.current)
            rules["softness"] = softness * totals["makespan"]
        heat = cooled(max(self._heat * _FIRST_HEAT, _LAST_HEAT), _LAST_HEAT, progress)
        if self.windows:
            self.windows.advance(self.data, self.search, iterations, scale * heat, progress)
        else:
            run_iterations(self.data, self.search, iterations, scale * heat)
