"""The `asa` planner."""

from typing import Any

from pydantic import Field

from drone_mothership_planner.model.errors import InvalidOptionError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.planners.asa.published import run_published
from drone_mothership_planner.planners.at_targets import (
    AdaptiveOptions,
    problem_at_targets,
    refusals_at_targets,
    result_of,
)
from drone_mothership_planner.planners.contract import Job, Planner, Result
from drone_mothership_planner.planners.small_missions import small_mission
from drone_mothership_planner.search.lns.routings import state_of
from drone_mothership_planner.search.lns.sweep_starts import improve_from_best
from drone_mothership_planner.search.orienteering.own_tour import own_tour

_OWN_TOUR_SHARE = 0.1


class AsaOptions(AdaptiveOptions):
    serve_at_recovery: bool = Field(
        True, description="A drone may serve the target at which it is recovered"
    )


class Asa(Planner[AsaOptions]):
    name = "asa"
    summary = (
        "A mothership that serves targets too, with unlike drones: the most reward in the time."
    )
    options = AsaOptions

    def refusals(self, mission: Mission) -> list[str]:
        return refusals_at_targets(mission, "reward")

    def leaves_unused(self, mission: Mission) -> bool:
        return mission.rendezvous == "anywhere" and bool(mission.drones)

    def plan(self, job: Job, options: AsaOptions) -> Result | None:
        if not (options.serve_at_recovery or job.mission.mothership.single_visit):
            raise InvalidOptionError("asa: `serve_at_recovery` applies only under `single_visit`")
        is_paper = options.preset == "paper"
        if not is_paper and not job.mission.drones:
            tour = own_tour(job)
            return Result(tour) if job.required <= tour.targets else None
        problem = problem_at_targets(job)
        problem.data.rules["serves_at_recovery"] = options.serve_at_recovery
        if is_paper:
            return result_of(problem, run_published(problem, job, options.adaptive))
        start = state_of(problem, own_tour(job.part(_OWN_TOUR_SHARE)))
        return result_of(problem, improve_from_best(problem, start, job))

    def warm_ups(self) -> list[tuple[Mission, dict[str, Any]]]:
        mission = small_mission({"serves_targets": True}, objective="reward", max_duration=400)
        return [(mission, {}), (mission, {"preset": "paper"})]
