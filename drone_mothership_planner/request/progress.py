"""Tells a listener how a search is getting on."""

import threading
from collections.abc import Callable

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.planners.contract import Progress
from drone_mothership_planner.search.budget import Budget

_PROGRESS_PERIOD = 0.1


class Reporter:
    """Passes on the best objective, at a pace that a display can follow."""

    def __init__(
        self,
        listener: Callable[[Progress], object] | None,
        budget: Budget,
        mission: Mission,
        planner: str,
    ) -> None:
        self._listener, self._budget, self._planner = listener, budget, planner
        self._objective = mission.objective
        self._best: float | None = None
        self._due = 0.0
        self._lock = threading.Lock()

    def report(self, value: float | None) -> None:
        with self._lock:
            if value is not None:
                better = max if self._objective == "reward" else min
                self._best = value if self._best is None else better(value, self._best)
            if self._listener and (elapsed := self._budget.elapsed) >= self._due:
                self._due = elapsed + _PROGRESS_PERIOD
                self._listener(Progress(elapsed, self._best, self._objective, self._planner))

    def finish(self, plan: Plan) -> None:
        if self._listener:
            best = getattr(plan.summary, self._objective)
            self._listener(Progress(self._budget.elapsed, best, self._objective, plan.planner))
