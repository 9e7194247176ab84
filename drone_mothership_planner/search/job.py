"""What a search is asked to do."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.schedule.routing import Routing
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.world.world import World


@dataclass(frozen=True)
class Job:
    """What to plan, and within what budget.

    `targets` indexes those worth planning for: none is proven out of reach, and none is optional
    unless the objective is reward. `report` takes the best objective so far, if any. `start` holds
    what still fits of an earlier plan.
    """

    world: World
    targets: tuple[int, ...]
    budget: Budget
    seed: int = 0
    threads: int = 1
    report: Callable[[float | None], None] = lambda _: None
    start: Routing | None = None

    @property
    def mission(self) -> Mission:
        return self.world.mission

    @property
    def required(self) -> set[int]:
        """The targets that every plan must serve."""
        return {t for t in self.targets if self.mission.requires(self.mission.targets[t])}

    def part(self, share: float) -> "Job":
        return replace(self, budget=self.budget.part(share))

    def quietly(self) -> "Job":
        """Returns the same job for a search whose values are not the mission's objective."""
        return replace(self, report=lambda _: None)

    def briefly(self, share: float, iterations: int) -> "Job":
        """Returns the same job with a share of the time, and iterations of its own."""
        budget = self.budget.twin(share)
        budget.iterations_left = iterations
        return replace(self, budget=budget)
