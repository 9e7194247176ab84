"""A second-order cone programme, assembled row by row for Clarabel."""

from collections.abc import Sequence

import clarabel
import numpy as np
from scipy import sparse

from drone_mothership_planner.numerics.arrays import Floats


class Affine:
    """A constant plus a sum of variables, each with a factor."""

    __slots__ = ("constant", "terms")

    def __init__(self, constant: float = 0.0, terms: tuple[tuple[int, float], ...] = ()) -> None:
        self.constant, self.terms = float(constant), terms

    def __add__(self, other: "Affine | float") -> "Affine":
        if isinstance(other, Affine):
            return Affine(self.constant + other.constant, self.terms + other.terms)
        return Affine(self.constant + other, self.terms)

    def __sub__(self, other: "Affine | float") -> "Affine":
        return self + other * -1.0

    def __mul__(self, factor: float) -> "Affine":
        terms = tuple((variable, own * factor) for variable, own in self.terms) if factor else ()
        return Affine(self.constant * factor, terms)

    def at(self, solution: Floats) -> float:
        return self.constant + sum(
            float(solution[variable]) * factor for variable, factor in self.terms
        )


Vector = tuple[Affine, Affine]


def total(parts: Sequence[Affine]) -> Affine:
    return Affine(
        sum(part.constant for part in parts), tuple(term for part in parts for term in part.terms)
    )


class Cones:
    def __init__(self) -> None:
        self._count = 0
        self._zeros: list[Affine] = []
        self._signs: list[Affine] = []
        self._cones: list[Affine] = []

    def variable(self, unit: float = 1.0, low: float = -np.inf, high: float = np.inf) -> Affine:
        """Adds a variable. The solver sees it in `unit`s, which keeps its numbers near 1."""
        self._count += 1
        variable = Affine(0.0, ((self._count - 1, unit),))
        if low > -np.inf:
            self.at_least(variable, low)
        if high < np.inf:
            self.at_least(Affine(high), variable)
        return variable

    def at_least(self, larger: Affine, smaller: Affine | float) -> None:
        if (difference := larger - smaller).terms:
            self._signs.append(difference)

    def equal(self, left: Affine, right: Affine) -> None:
        self._zeros.append(left - right)

    def length(self, vector: Vector, unit: float) -> Affine:
        """Adds a variable that is no less than the vector's length."""
        if not (vector[0].terms or vector[1].terms):
            return Affine(np.hypot(vector[0].constant, vector[1].constant))
        bound = self.variable(unit)
        self._cones += bound, *vector
        return bound

    def minimise(self, objective: Affine, seconds: float) -> Floats | None:
        rows = [*self._zeros, *self._signs, *self._cones]
        cells = [
            (row, variable, -factor)
            for row, own in enumerate(rows)
            for variable, factor in own.terms
        ]
        if not cells:
            return None
        row_of, column_of, factors = np.array(cells).T
        matrix = sparse.csc_matrix(
            (factors, (row_of.astype(int), column_of.astype(int))), (len(rows), self._count)
        )
        costs = np.zeros(self._count)
        for variable, factor in objective.terms:
            costs[variable] += factor
        kinds = [clarabel.ZeroConeT(len(self._zeros)), clarabel.NonnegativeConeT(len(self._signs))]
        kinds += [clarabel.SecondOrderConeT(3)] * (len(self._cones) // 3)
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.time_limit = False, seconds
        nothing = sparse.csc_matrix((self._count, self._count))
        constants = np.array([row.constant for row in rows])
        found = clarabel.DefaultSolver(
            nothing, costs / (np.abs(costs).max() or 1), matrix, constants, kinds, settings
        ).solve()
        is_solved = found.status in (
            clarabel.SolverStatus.Solved,
            clarabel.SolverStatus.AlmostSolved,
        )
        return np.array(found.x) if is_solved else None
