"""Runs annealing searchers within a budget: the cooling, the threads and the stopping, written once."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Generic, Protocol, TypeVar

from typing_extensions import Self

from drone_mothership_planner.numerics.jit import planning_clock
from drone_mothership_planner.search.budget import Budget

_SLICE_SECONDS = 0.01
_UNTIMED_SLICES, _LONGEST_UNTIMED_SLICE = 200, 400
# A round that would take more than this share of what is left takes all of it.
_LAST_ROUND_SHARE = 0.4
# The search has converged when this many rounds since the last gain have ended at the best value.
# The first rounds are too short to confirm anything.
_CONFIRMATIONS, _SHORT_ROUNDS = 4, 3
_FRUITLESS_ROUNDS = 9
_FIRST_SELECTION, _SELECTION_PERIOD = 0.3, 0.04


class Searcher(Protocol):
    """One thread's search. Lower values are better."""

    @property
    def value(self) -> float: ...

    @property
    def best_value(self) -> float: ...

    def advance(self, iterations: int, progress: float) -> None:
        """Runs some iterations. `progress` goes from 0 to 1 over a round, and sets the temperature."""

    def follow(self, leader: Self) -> None:
        """Continues from where another searcher is."""


SearcherT = TypeVar("SearcherT", bound=Searcher)


def cooled(first: float, last: float, progress: float) -> float:
    return first * (last / first) ** progress if first > 0 else 0.0


def anneal(
    searchers: Sequence[SearcherT],
    budget: Budget,
    first_round: int,
    report: Callable[[SearcherT], None],
    least_slice: int = 1,
) -> SearcherT:
    """Cools the searchers in ever longer rounds, and returns the one that found the best.

    `least_slice` is for a searcher whose every `advance` has a fixed cost that matters.
    """
    with in_parallel(len(searchers)) as run_all:
        annealer = _Annealer(searchers, budget, run_all, report, least_slice)
        length, rounds, confirmations, fruitless = max(first_round, 1), 0, 0, 0
        while (
            not budget.is_spent and confirmations < _CONFIRMATIONS and fruitless < _FRUITLESS_ROUNDS
        ):
            before = annealer.leader.best_value
            annealer.run_round(length)
            best = annealer.leader.best_value
            if _is_lower(best, before):
                confirmations = fruitless = 0
            if rounds >= _SHORT_ROUNDS:
                confirmations += any(
                    not _is_lower(best, searcher.value, 1e-4) for searcher in searchers
                )
            rounds, fruitless = rounds + 1, fruitless + 1
            length = math.ceil(length * 1.6)
        return annealer.leader


@contextmanager
def in_parallel(threads: int) -> Iterator[Callable[[Sequence[Callable[[], object]]], None]]:
    """Gives a function that runs tasks side by side, the first on the calling thread."""
    with ThreadPoolExecutor(max(threads - 1, 1)) as pool:

        def run_all(tasks: Sequence[Callable[[], object]]) -> None:
            others = [pool.submit(task) for task in tasks[1:]]
            tasks[0]()
            for other in others:
                other.result()

        yield run_all


def _is_lower(value: float, than: float, by: float = 1e-9) -> bool:
    return value < than - by * abs(value) - 1e-12


class _Annealer(Generic[SearcherT]):
    def __init__(
        self,
        searchers: Sequence[SearcherT],
        budget: Budget,
        run_all: Callable[[Sequence[Callable[[], object]]], None],
        report: Callable[[SearcherT], None],
        least_slice: int,
    ) -> None:
        self._searchers = searchers
        self._budget = budget
        self._run_all = run_all
        self._report = report
        self._slice, self._least_slice = 4, least_slice
        self._iterations, self._seconds = 0, 0.0

    @property
    def leader(self) -> SearcherT:
        return min(self._searchers, key=lambda searcher: searcher.best_value)

    def run_round(self, length: int) -> None:
        budget = self._budget
        seconds, iterations = budget.seconds_left, budget.iterations_left
        if length > _LAST_ROUND_SHARE * iterations:
            length = int(iterations)
        if not budget.is_timed:
            self._slice = min(max(length // _UNTIMED_SLICES, 1), _LONGEST_UNTIMED_SLICE)
        done, progress, next_selection = 0, 0.0, _FIRST_SELECTION
        while progress < 1 and not budget.is_spent:
            wanted = max(min(self._slice, math.ceil(length / 40)), self._least_slice)
            count = int(min(wanted, budget.iterations_left))
            self._advance(count, progress)
            done += count
            by_count = done / length
            if budget.is_timed:
                by_clock = 1 - budget.seconds_left / seconds
                expected = length * self._seconds / self._iterations
                is_last = expected > _LAST_ROUND_SHARE * seconds and length < iterations
                by_count = by_clock if is_last else max(by_count, by_clock)
            progress = max(progress, by_count)
            if progress >= next_selection and len(self._searchers) > 1:
                next_selection = progress + _SELECTION_PERIOD
                ranked = sorted(self._searchers, key=lambda searcher: searcher.value)
                ranked[-1].follow(ranked[0])

    def _advance(self, count: int, progress: float) -> None:
        began = planning_clock()
        self._run_all([partial(searcher.advance, count, progress) for searcher in self._searchers])
        seconds = planning_clock() - began
        self._budget.spend(count)
        self._iterations, self._seconds = self._iterations + count, self._seconds + seconds
        if self._budget.is_timed:
            wanted = min(_SLICE_SECONDS, self._budget.seconds_left + 1e-3)
            self._slice = max(1, int(count * min(wanted / max(seconds, 1e-6), 4)))
        self._report(self.leader)
