"""Chooses a planner for the mission."""

from dataclasses import replace
from typing import Any

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.planners.contract import Job, Options, Planner, Result
from drone_mothership_planner.planners.registry import all_planners


class Auto(Planner[Options]):
    name = "auto"
    summary = "Takes the first planner that accepts the mission."
    options = Options

    def refusals(self, mission: Mission) -> list[str]:
        return min((planner.refusals(mission) for planner in self._others()), key=len)

    def plan(self, job: Job, options: Options) -> Result | None:
        chosen = next(planner for planner in self._others() if not planner.refusals(job.mission))
        result = chosen.plan(job, chosen.options())
        return result and replace(result, planner=chosen.name)

    def _others(self) -> list[Planner[Any]]:
        return [planner for planner in all_planners() if planner.name != self.name]
