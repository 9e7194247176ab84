"""A mixed-integer programme with named variables, solved by SciPy's HiGHS."""

import math
import time
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field

import numpy as np
from scipy import optimize, sparse

Terms = Iterable[tuple[Hashable, float]]

# Time to hand a result back before the deadline.
_MARGIN = 0.15


@dataclass(frozen=True)
class Solution:
    """A solver's answer. `chosen` holds the binary variables that are 1, or None for no solution."""

    chosen: list[Hashable] | None
    value: float
    bound: float
    is_finished: bool


@dataclass
class Programme:
    columns: dict[Hashable, int] = field(default_factory=dict)
    tops: list[float] = field(default_factory=list)
    binaries: list[Hashable] = field(default_factory=list)
    entries: list[tuple[int, int, float]] = field(default_factory=list)
    limits: list[tuple[float, float]] = field(default_factory=list)

    def continuous(self, name: Hashable, top: float) -> None:
        self.columns[name] = len(self.tops)
        self.tops.append(top)

    def binary(self, name: Hashable) -> None:
        self.continuous(name, 1.0)
        self.binaries.append(name)

    def require(self, terms: Terms, low: float = -math.inf, high: float = math.inf) -> None:
        """Adds a constraint, in which a variable that was never made counts as 0."""
        row = len(self.limits)
        self.entries += [
            (row, self.columns[name], factor) for name, factor in terms if name in self.columns
        ]
        self.limits.append((low, high))

    def minimise(self, terms: Terms, deadline: float) -> Solution:
        """Solves the programme. `deadline` is on the monotonic clock."""
        costs, is_binary = np.zeros(len(self.tops)), np.zeros(len(self.tops))
        for name, factor in terms:
            costs[self.columns[name]] += factor
        is_binary[[self.columns[name] for name in self.binaries]] = 1
        rows, columns, factors = zip(*self.entries, strict=True)
        matrix = sparse.csr_matrix((factors, (rows, columns)), (len(self.limits), len(self.tops)))
        found = optimize.milp(
            costs,
            integrality=is_binary,
            bounds=optimize.Bounds(0, self.tops),
            constraints=optimize.LinearConstraint(matrix, *np.transpose(self.limits)),
            options={
                "time_limit": min(max(deadline - time.monotonic() - _MARGIN, 0.01), 1e9),
                "mip_rel_gap": 1e-7,
            },
        )
        is_finished = found.status in (0, 2)
        if found.x is None:
            return Solution(None, math.inf, -math.inf, is_finished)
        chosen = [name for name in self.binaries if found.x[self.columns[name]] > 0.5]
        return Solution(chosen, found.fun, found.mip_dual_bound, is_finished)

    def minimise_in_turn(self, first: Terms, second: Terms, deadline: float) -> Solution:
        """Minimises one objective, whose value and bound are returned, and breaks ties by another."""
        first = list(first)
        best = self.minimise(first, deadline)
        if best.chosen is None or not best.is_finished:
            return best
        self.require(first, high=best.value + 1e-7 * (1 + abs(best.value)))
        tied = self.minimise(second, deadline)
        return Solution(
            tied.chosen or best.chosen,
            best.value,
            best.bound,
            tied.is_finished and bool(tied.chosen),
        )
