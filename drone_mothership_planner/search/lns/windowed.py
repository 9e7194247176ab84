"""Anneals a large solution window by window, with a different window on each thread."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from drone_mothership_planner.numerics.arrays import Flags, Floats, Ints
from drone_mothership_planner.schedule.steps import DOCKED, DRIVES
from drone_mothership_planner.search.lns.data import ProblemData
from drone_mothership_planner.search.lns.iterations import (
    iteration_work,
    reevaluate,
    run_iterations,
)
from drone_mothership_planner.search.lns.state import (
    Search,
    State,
    duplicate,
    is_valid,
    new_search,
    overwrite,
)
from drone_mothership_planner.search.lns.windows import (
    Window,
    drones_window,
    put_back,
    stretch_window,
)

# The least `iteration_work` that is worth cutting a window out for.
_WINDOW_WORK = 6000
_WINDOW_STEPS, _LONG_STEPS = 80, 300
# With fewer tasks than this, threads do better on copies of the whole.
_SHARED_TASKS = 400
# The share of the time for changes that reach beyond a window.
_WHOLE_SHARE = 0.1
# From this progress on, a window hands back the best that it met and not where it ended.
_QUENCH = 0.9


def suits_windows(data: ProblemData, state: State, threads: int) -> bool:
    """Returns whether a solution is large enough to be searched in windows."""
    if state.steps["is_short"][: state.totals["steps"]].any():
        # A window cannot know what the packs will hold.
        return False
    is_shared = threads > 1 and len(data.tasks) >= _SHARED_TASKS
    if data.deck.motion == DOCKED:
        return is_shared and len(data.drones) > 1
    stops = len(_stop_ends(state))
    is_long = state.totals["steps"] > _LONG_STEPS
    return data.deck.motion == DRIVES and stops >= 12 * threads and bool(is_long or is_shared)


def window_slice(data: ProblemData, state: State) -> int:
    """Returns the fewest iterations to advance by at a time."""
    return math.ceil(_WINDOW_WORK / iteration_work(data, state))


class WindowedSearch:
    def __init__(
        self,
        centres: Floats,
        threads: int,
        run_all: Callable[[Sequence[Callable[[], object]]], None],
        seed: int,
    ) -> None:
        self._centres, self._threads, self._run_all = centres, threads, run_all
        self._generator = np.random.default_rng(seed)
        self._position, self._owed_to_whole = 0.0, 0.0
        self._kept: State | None = None

    def advance(
        self,
        data: ProblemData,
        search: Search,
        iterations: int,
        temperature: float,
        progress: float,
    ) -> None:
        current = search.current
        self._kept = self._kept or duplicate(current)
        reevaluate(data, search)
        if not is_valid(current) and is_valid(search.best):
            overwrite(search.best, current)
            reevaluate(data, search)
        cuts = self._cuts(data, current) if is_valid(current) else []
        # Each gets the work that the whole would, so that no thread waits.
        seed = int(self._generator.integers(1 << 31))
        total = iterations * iteration_work(data, current)
        found: dict[int, _WindowRun] = {}

        def anneal_window(number: int) -> None:
            if len((window := cuts[number]()).tasks) > 1:
                found[number] = _WindowRun(window, seed, number)
                found[number].anneal(total, temperature)

        if cuts:
            self._run_all([partial(anneal_window, number) for number in range(len(cuts))])
        if not (runs := [found[number] for number in sorted(found)]):
            run_iterations(data, search, iterations, temperature)
            return
        for run in reversed(runs):
            self._take(data, search, run, temperature, progress >= _QUENCH)
        data.rules["per_violation"] = runs[0].window.data.rules["per_violation"]

        self._owed_to_whole += _WHOLE_SHARE * iterations
        if self._owed_to_whole >= 1:
            count, self._owed_to_whole = int(self._owed_to_whole), self._owed_to_whole % 1
            overwrite(current, self._kept)
            run_iterations(data, search, count, temperature)
            if not is_valid(current):
                overwrite(self._kept, current)

    def _take(
        self,
        data: ProblemData,
        search: Search,
        run: "_WindowRun",
        temperature: float,
        is_cold: bool,
    ) -> None:
        """Puts a window back, unless the whole fares worse by it than the window expected."""
        current, found = search.current, run.result(is_cold)
        assert self._kept
        overwrite(current, self._kept)
        allowed = _cost(data, current) + max(_cost(run.window.data, found) - run.first_cost, 0.0)
        if put_back(data, current, run.window, found):
            reevaluate(data, search)
            if is_valid(current) and _cost(data, current) <= allowed + 3 * temperature:
                return
        overwrite(self._kept, current)

    def _cuts(self, data: ProblemData, state: State) -> list[Callable[[], Window]]:
        """Picks the next windows. Each thread cuts out its own."""
        given = data, state, self._centres
        if data.deck.motion == DOCKED:
            return [partial(drones_window, *given, group) for group in self._groups(data, state)]
        stretches = self._stretches(state)
        return [partial(stretch_window, *given, own, 1 / len(stretches)) for own in stretches]

    def _groups(self, data: ProblemData, state: State) -> list[Flags]:
        """Divides the drones by where their work lies along a random direction."""
        count, is_flown = len(data.drones), state.links["carrier"] >= 0
        drones = state.sorties["drone"][state.links["carrier"][is_flown]]
        along = self._centres[is_flown] @ self._generator.normal(size=2)
        means = np.bincount(drones, along, count) / np.bincount(drones, None, count).clip(1)
        groups = np.array_split(np.argsort(means), min(self._threads, count))
        return [np.isin(np.arange(count), group) for group in groups]

    def _stretches(self, state: State) -> list[tuple[int, int]]:
        """Picks stretches that share no sortie, evenly spread, and each time a little further on."""
        count, ends = int(state.totals["steps"]), _stop_ends(state)
        sorties = state.sorties[: state.totals["slots"]]
        sorties = sorties[sorties["is_open"]]
        length = min(_WINDOW_STEPS, count / self._threads) * self._generator.uniform(0.8, 1.2)
        # Windows reach past both ends, or the first and last steps would get less of the time.
        span = count + length / 2
        self._position += length * self._generator.uniform(0.4, 0.8)
        starts = (self._position + np.arange(self._threads) * span / self._threads) % span
        stretches, free_from = [], 0
        for start in np.sort(starts) - 0.75 * length:
            low = 0 if max(start, free_from) <= 0 else _next(ends, max(start, free_from), count)
            high = min(_next(ends, start + length, count) + 1, count - 1)
            if high - low > 3:
                stretches.append((low, high))
                is_earlier = sorties["is_airborne"] | (sorties["launch"] < high)
                is_inside = (sorties["launch"] > low) & ~sorties["is_airborne"]
                free_from = max(high, sorties["recovery"][is_earlier & is_inside].max(initial=0))
        return stretches


class _WindowRun:
    def __init__(self, window: Window, seed: int, stream: int) -> None:
        self.window, self._search = window, new_search(window.state, seed, stream)
        self.first_cost = math.inf

    def anneal(self, total_work: float, temperature: float) -> None:
        data, search = self.window.data, self._search
        reevaluate(data, search)
        self.first_cost = _cost(data, search.current)
        count = math.ceil(total_work / iteration_work(data, search.current))
        run_iterations(data, search, count, temperature)

    def result(self, is_cold: bool) -> State:
        current = self._search.current
        return self._search.best if is_cold or not is_valid(current) else current


def _cost(data: ProblemData, state: State) -> float:
    return float(state.totals["guided_cost"] + state.totals["uncollected_prize"])


def _stop_ends(state: State) -> Ints:
    """Returns the steps after which the mothership moves."""
    return np.flatnonzero(np.diff(state.steps["place"][: state.totals["steps"]]))


def _next(ends: Ints, index: float, otherwise: int) -> int:
    found = np.searchsorted(ends, index)
    return int(ends[found]) if found < len(ends) else otherwise
