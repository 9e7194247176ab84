"""The `matheuristic` planner."""

from typing import Any

import numpy as np

from drone_mothership_planner.model.errors import PlanNotFoundError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.planners.contract import Job, PaperOptions, Planner, Result
from drone_mothership_planner.planners.features import INSPECTION, features_beyond
from drone_mothership_planner.planners.matheuristic.published import run_published
from drone_mothership_planner.planners.small_missions import small_mission
from drone_mothership_planner.schedule.routing import Routing
from drone_mothership_planner.search.inspection.grouping import best_inspection


class Matheuristic(Planner[PaperOptions]):
    name = "matheuristic"
    summary = "One drone inspects lines and points, and meets the mothership anywhere."
    options = PaperOptions

    def refusals(self, mission: Mission) -> list[str]:
        # On roads and paths, wires only take away stretches to stop on.
        return features_beyond(mission, [*INSPECTION, *["wires"] * (mission.movement != "free")])

    def leaves_unused(self, mission: Mission) -> bool:
        """Returns whether sorties could be grouped better than its one pass over the places does."""
        drone = mission.drones[0]
        is_whole = (target.one_sortie or not target.lines for target in mission.targets)
        return not (drone.max_targets == 1 and all(is_whole) and drone.battery == 1)

    def plan(self, job: Job, options: PaperOptions) -> Result | None:
        if not job.targets:
            return Result(Routing())
        found = run_published(job) if options.preset == "paper" else best_inspection(job)
        most = job.world.drones[0].max_sorties or np.inf
        is_flown = found and found.rank[0] < np.inf and len(found.routing.flights) <= most
        if options.preset == "paper" and not is_flown and not job.budget.is_spent:
            raise PlanNotFoundError(
                "no plan was found with `preset=paper`, which gives each target one sortie of its "
                "own; a battery or `max_sorties` does not allow that, so try the default"
            )
        is_whole = found and is_flown and set(job.targets) <= found.routing.targets
        return Result(found.routing) if found and is_whole else None

    def warm_ups(self) -> list[tuple[Mission, dict[str, Any]]]:
        wire = {
            "id": "wire",
            "lines": [[{"x": 0, "y": 300}, {"x": 400, "y": 500}]],
            "coverage": 0.5,
        }
        return [(small_mission(zones=[], targets=[wire]), {})]
