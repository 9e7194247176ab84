"""How much searching a request allows."""

import math
from typing import Protocol

from drone_mothership_planner.numerics.jit import planning_clock


class Cancel(Protocol):
    """A flag that ends a search, such as `threading.Event`."""

    def is_set(self) -> bool: ...


class Budget:
    """Seconds, iterations or both; whichever runs out first ends the search.

    With iterations alone nothing may depend on the clock, so that a run can be repeated.
    """

    def __init__(
        self,
        seconds: float | None = None,
        iterations: int | None = None,
        cancel: Cancel | None = None,
    ) -> None:
        self.started = planning_clock()
        self.deadline = math.inf if seconds is None else self.started + seconds
        self.iterations_left: float = math.inf if iterations is None else iterations
        self._cancel = cancel
        self._parent: Budget | None = None

    @property
    def is_timed(self) -> bool:
        return self.deadline < math.inf

    @property
    def elapsed(self) -> float:
        return planning_clock() - self.started

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - planning_clock(), 0.0)

    @property
    def is_cancelled(self) -> bool:
        return self._cancel is not None and self._cancel.is_set()

    @property
    def is_out_of_time(self) -> bool:
        """Whether the clock or a cancel ends work that is not counted in iterations."""
        return self.is_cancelled or self.seconds_left <= 0

    @property
    def is_spent(self) -> bool:
        return self.iterations_left <= 0 or self.is_out_of_time

    def spend(self, iterations: int) -> None:
        self.iterations_left -= iterations
        if self._parent:
            self._parent.spend(iterations)

    def part(self, share: float) -> "Budget":
        """Returns a share of what is left. What it does not use stays with this budget."""
        part = self.twin(share)
        part._parent = self
        return part

    def twin(self, share: float = 1.0) -> "Budget":
        """Returns a share for a search that runs beside this one, and counts its own iterations."""
        twin = Budget(self.seconds_left * share if self.is_timed else None, None, self._cancel)
        if self.iterations_left < math.inf:
            twin.iterations_left = math.ceil(self.iterations_left * share)
        return twin
