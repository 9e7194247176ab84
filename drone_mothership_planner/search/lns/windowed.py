"""Anneals a large solution window by window, with a different window on each thread."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from drone_mothership_planner.numerics.arrays import Flags, Floats, Ints
from drone_mothership_planner.schedule.timing import DOCKED, DRIVES
from drone_mothership_planner.search.lns.data import ProblemData
from drone_mothership_planner.search.lns.iterations import effort, run_iterations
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

# The fewest iterations that are worth cutting a window out for.
WINDOW_SLICE = 50
_WINDOW_STEPS = 60
# With fewer tasks than this, threads do better on copies of the whole.
_SHARED_TASKS = 400
# The share of the time for changes that reach beyond a window, and the fewest iterations at a time.
_WHOLE_SHARE, _WHOLE_SLICE = 0.15, 5
# From this progress on, a window hands back the best that it met and not where it ended.
_QUENCH = 0.9


def has_windows(data: ProblemData, state: State, threads: int) -> bool:
    """Returns whether a solution is large enough to be searched in windows."""
    is_shared = threads > 1 and len(data.tasks) >= _SHARED_TASKS
    if data.deck.motion == DOCKED:
        return is_shared and len(data.drones) > 1
    stops = len(_stop_ends(state))
    is_long = state.totals["steps"] > 2 * _WINDOW_STEPS
    return data.deck.motion == DRIVES and stops >= 12 * threads and bool(is_long or is_shared)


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
        run_iterations(data, search, 0, 0.0)
        if not is_valid(current) and is_valid(search.best):
            overwrite(search.best, current)
            run_iterations(data, search, 0, 0.0)
        windows = self._windows(data, current) if is_valid(current) else []
        if not windows:
            run_iterations(data, search, iterations, temperature)
            return
        seed = int(self._generator.integers(1 << 31))
        runs = [_WindowRun(window, seed, stream) for stream, window in enumerate(windows)]
        # All take about as long, so that no thread waits.
        total = iterations * np.mean([run.effort for run in runs])
        self._run_all([partial(run.anneal, total, temperature) for run in runs])
        for run in reversed(runs):
            self._take(data, search, run, temperature, progress >= _QUENCH)
        data.rules["per_violation"] = runs[0].window.data.rules["per_violation"]

        self._owed_to_whole += _WHOLE_SHARE * total / effort(data, current)
        if self._owed_to_whole >= _WHOLE_SLICE:
            count, self._owed_to_whole = int(self._owed_to_whole), 0.0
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
            run_iterations(data, search, 0, 0.0)
            if is_valid(current) and _cost(data, current) <= allowed + 3 * temperature:
                return
        overwrite(self._kept, current)

    def _windows(self, data: ProblemData, state: State) -> list[Window]:
        if data.deck.motion == DOCKED:
            groups = self._groups(data, state)
            windows = [drones_window(data, state, self._centres, group) for group in groups]
        else:
            stretches = self._stretches(state)
            share = 1 / max(len(stretches), 1)
            windows = [stretch_window(data, state, self._centres, own, share) for own in stretches]
        return [window for window in windows if len(window.tasks) > 1]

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
        self.effort, self.first_cost = effort(window.data, window.state), math.inf

    def anneal(self, total_effort: float, temperature: float) -> None:
        data, search = self.window.data, self._search
        run_iterations(data, search, 0, 0.0)
        self.first_cost = _cost(data, search.current)
        run_iterations(data, search, math.ceil(total_effort / self.effort), temperature)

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
