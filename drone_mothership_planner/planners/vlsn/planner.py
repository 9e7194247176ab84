"""The `vlsn` planner."""

from typing import Any, Literal

from pydantic import Field

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.numerics.rng import new_rng
from drone_mothership_planner.planners.contract import Job, PaperOptions, Planner, Result
from drone_mothership_planner.planners.features import REPLENISHMENT, features_beyond
from drone_mothership_planner.planners.small_missions import small_mission
from drone_mothership_planner.planners.vlsn.descent import descend
from drone_mothership_planner.search.split.network import Problem, narrowed
from drone_mothership_planner.search.split.search import PLACES_NEAR_AT_LAST, first_tour, improve


class VlsnOptions(PaperOptions):
    p: int = Field(
        4, ge=1, le=12, description="No target overtakes one this many positions ahead of it"
    )
    search: Literal["ls", "vnd"] = Field(
        "ls",
        description="`ls` searches with `p` alone; `vnd` raises it from 2 to `p` as gains run out",
    )


class Vlsn(Planner[VlsnOptions]):
    name = "vlsn"
    summary = "One drone that swaps batteries at locations or stations, in the least time."
    options = VlsnOptions

    def refusals(self, mission: Mission) -> list[str]:
        return features_beyond(mission, REPLENISHMENT)

    def leaves_unused(self, mission: Mission) -> bool:
        return mission.drones[0].ready_with_full_battery > mission.drones[0].ready_at

    def plan(self, job: Job, options: VlsnOptions) -> Result | None:
        world = job.world
        problem = Problem.of(world, job.targets, world.rendezvous_places)
        is_paper = options.preset == "paper"
        tour = first_tour(problem.network, new_rng(job.seed), job.budget.twin(0.3), not is_paper)
        if not tour:
            return None
        job.report(tour.makespan)
        widths = range(options.p if options.search == "ls" else min(2, options.p), options.p + 1)
        if is_paper:
            tour = descend(
                problem.network, tour, widths, world.first == world.last, job.budget, job.report
            )
        else:
            tour = improve(problem.network, tour, job.budget, job.seed, job.threads, job.report)
            near = narrowed(problem.network, PLACES_NEAR_AT_LAST)
            tour = descend(near, tour, widths, False, job.budget, job.report)
        return Result(problem.routing(tour))

    def warm_ups(self) -> list[tuple[Mission, dict[str, Any]]]:
        return [(small_mission(mothership={"rendezvous": "targets"}), {})]
