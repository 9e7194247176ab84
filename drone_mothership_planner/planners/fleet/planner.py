"""The `fleet` planner."""

from typing import Any

from drone_mothership_planner.model.errors import PlanNotFoundError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.wording import some_of
from drone_mothership_planner.planners.contract import Job, Options, Planner, Result
from drone_mothership_planner.planners.fleet.airborne_recovery import (
    AirborneRecovery,
    airborne_recovery,
)
from drone_mothership_planner.planners.fleet.search import FleetSearch
from drone_mothership_planner.planners.not_found import not_found
from drone_mothership_planner.planners.small_missions import small_mission
from drone_mothership_planner.schedule.separation import separated_timetable
from drone_mothership_planner.search.tidying import before_tidying, tidied
from drone_mothership_planner.world.proofs import refuse_flights_over_no_data


class FleetPlanner(Planner[Options]):
    name = "fleet"
    summary = "Any mission: several drones in the air, pads, windows, lines, and replanning."
    options = Options
    searches_from_start = True

    def refusals(self, mission: Mission) -> list[str]:
        return []

    def plan(self, job: Job, options: Options) -> Result | None:
        recovery = airborne_recovery(job.world, job.targets)
        whole, job = job, before_tidying(job)
        search = FleetSearch(job, recovery)
        search.run()
        if not search.best and job.mission.rendezvous == "anywhere" and not job.budget.is_spent:
            search = FleetSearch(job, recovery, is_dense=True)
            search.run()
        is_shared = len({*job.world.flying_drones} - {*recovery.stranded}) > 1
        if not search.best and job.mission.separation and is_shared and not job.budget.is_cancelled:
            alone = FleetSearch(job, recovery, is_alone=True)
            alone.run()
            search = alone if alone.best else search
        if not search.best and not job.budget.is_cancelled:
            refuse_flights_over_no_data(job.world, search.awkward)
            _refuse_a_reserve_too_late(job, recovery)
        if search.best:
            return Result(tidied(whole, search.best.routing), stranded=recovery.stranded)
        if search.awkward and not job.budget.is_cancelled:
            raise not_found(job, self.name, search.awkward)
        return None

    def warm_ups(self) -> list[tuple[Mission, dict[str, Any]]]:
        in_space = {"count": 2, "altitude": 50, "acceleration": 3}
        aloft = {**in_space, "count": 1, "airborne_at": {"x": 0, "y": 90}, "airborne_altitude": 30}
        separation = {"horizontal": 20, "vertical": 5}
        # So many targets to stand off that the ways follow their rims.
        field = [
            {
                "id": f"t{n}",
                "position": {"x": 100 + n % 20 * 30, "y": n // 20 * 30},
                "required": n < 2,
            }
            for n in range(200)
        ]
        van = {"movement": "roads", "cost_per_metre": 1}
        roads = [
            {"path": [{"x": 0, "y": 0}, {"x": x, "y": 0}], "speed": v}
            for x, v in ((999, 4), (-99, 3))
        ]
        long_sorties = [{**own, "required": True} for own in field[:20]]
        return [
            (small_mission(drone={"count": 2}), {}),
            (small_mission(van, {"link_range": 550}, roads=roads, objective="cost"), {}),
            (small_mission(drone={"count": 2}, targets=long_sorties, zones=[]), {}),
            (small_mission({"serves_targets": True}, {"max_targets": 1}), {}),
            (small_mission(drone=in_space, separation=separation), {}),
            (small_mission(drone=aloft), {}),
            (small_mission({"stand_off": 5}, targets=field), {}),
        ]


def _refuse_a_reserve_too_late(job: Job, recovery: AirborneRecovery) -> None:
    limit = job.mission.max_duration
    table = separated_timetable(job.world, recovery.routing) if limit and recovery.back_by else None
    if limit and table and table.makespan > limit:
        names = some_of([job.world.drones[drone].id for drone in recovery.back_by])
        raise PlanNotFoundError(
            f"no plan was found: {names} is on its reserve, and must be recovered as soon as can "
            f"be; the mission then takes {table.makespan:,.0f} s, and `max_duration` is {limit:,g} s"
        )
