"""The `asaln` planner."""

from typing import Any

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.numerics.rng import new_rng
from drone_mothership_planner.planners.asaln.published import run_published
from drone_mothership_planner.planners.at_targets import (
    AdaptiveOptions,
    problem_at_targets,
    refusals_at_targets,
    result_of,
)
from drone_mothership_planner.planners.contract import Job, Planner, Result
from drone_mothership_planner.planners.small_missions import small_mission
from drone_mothership_planner.search.lns.starts import ship_tour
from drone_mothership_planner.search.lns.sweep_starts import improve_from_best


class Asaln(Planner[AdaptiveOptions]):
    name = "asaln"
    summary = "A truck that serves targets too and launches drones at its stops, at the least cost."
    options = AdaptiveOptions

    def refusals(self, mission: Mission) -> list[str]:
        return refusals_at_targets(mission, "cost")

    def leaves_unused(self, mission: Mission) -> bool:
        return mission.rendezvous == "anywhere" and bool(mission.drones)

    def plan(self, job: Job, options: AdaptiveOptions) -> Result | None:
        problem = problem_at_targets(job)
        if options.preset == "paper":
            return result_of(problem, run_published(problem, job, options.adaptive))
        start = ship_tour(problem, new_rng(job.seed), job.budget.twin(0.1))
        return result_of(problem, improve_from_best(problem, start, job))

    def warm_ups(self) -> list[tuple[Mission, dict[str, Any]]]:
        mission = small_mission({"serves_targets": True, "cost_per_metre": 1}, objective="cost")
        return [(mission, {}), (mission, {"preset": "paper"})]
