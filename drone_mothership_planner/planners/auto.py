"""Chooses a planner for the mission."""

from dataclasses import replace
from typing import Any

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.planners.contract import Job, Options, Planner, Result
from drone_mothership_planner.planners.registry import get_planner
from drone_mothership_planner.search.tidying import tidied

_SPECIALISTS = ("vlsn", "asa", "asaln", "eosrp", "matheuristic")


class Auto(Planner[Options]):
    name = "auto"
    summary = "The planner that is made for the mission, or else `fleet`."
    options = Options
    searches_from_start = True

    def refusals(self, mission: Mission) -> list[str]:
        return []

    def plan(self, job: Job, options: Options) -> Result | None:
        """Runs the planner that is made for the mission, and `fleet` if there is none or it gives up."""
        specialist = None if job.start else _made_for(job.mission)
        for planner in filter(None, (specialist, get_planner("fleet"))):
            if result := planner.plan(job, planner.options()):
                if planner is specialist and _has_free_stops(job.mission):
                    result = replace(result, routing=tidied(job, result.routing))
                return replace(result, planner=planner.name)
        return None


def _has_free_stops(mission: Mission) -> bool:
    return mission.rendezvous == "anywhere" and mission.movement != "course"


def _made_for(mission: Mission) -> Planner[Any] | None:
    for planner in map(get_planner, _SPECIALISTS):
        if not planner.refusals(mission) and not planner.leaves_unused(mission):
            return planner
    return None
