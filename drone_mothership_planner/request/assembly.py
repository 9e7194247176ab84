"""Makes a checked plan of a planner's result."""

from collections.abc import Mapping
from itertools import count
from types import MappingProxyType

from drone_mothership_planner.check import check_in_world
from drone_mothership_planner.model.errors import InvalidPlanError, PlanNotFoundError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan, Status, Unserved
from drone_mothership_planner.planners.contract import Result
from drone_mothership_planner.request.coverage import with_coverage
from drone_mothership_planner.schedule.separation import separated_timetable
from drone_mothership_planner.schedule.waypoints import write_out
from drone_mothership_planner.world.homing import beyond_saving
from drone_mothership_planner.world.notices import about_the_way, notices
from drone_mothership_planner.world.reach import needs_flight
from drone_mothership_planner.world.world import World


def assemble(
    world: World,
    result: Result,
    planner: str,
    unreachable: Mapping[int, str],
    in_part: Mapping[int, float] = MappingProxyType({}),
) -> Plan:
    """Returns the checked plan. `in_part` gives the metres flown of lines that are out of reach."""
    mission = world.mission
    table = separated_timetable(world, result.routing)
    if not table:
        raise InvalidPlanError(f"{planner} gave a plan that cannot be flown; this is a bug in it")
    if mission.max_duration and table.makespan > mission.max_duration + 1e-6:
        raise PlanNotFoundError(
            f"no plan was found in time (one may still exist): the best takes "
            f"{table.makespan:,.0f} s, and `max_duration` is {mission.max_duration:,g} s"
        )
    served = (result.routing.targets - in_part.keys()) | {
        index for index in world.edges if not needs_flight(world, index)
    }
    schedule = write_out(world, table, served)
    left_out = [index for index in range(len(mission.targets)) if index not in served]
    status: Status = "optimal" if result.is_optimal else "feasible"
    if any(mission.requires(mission.targets[index]) for index in left_out):
        status = "partial"
    reasons = {**unreachable}
    for index, metres in in_part.items():
        reasons[index] += f"; the {metres:,.0f} m within reach are flown"
    lost_links = [
        f"{sortie.drone} flies straight back, and may be out of `link_range` on its way"
        for sortie in schedule.sorties
        if sortie.loses_link
    ]
    plan = Plan(
        planner=planner,
        status=status,
        summary=schedule.summary.replace(bound=None if in_part else result.bound),
        mothership=schedule.mothership,
        sorties=schedule.sorties,
        charging=schedule.charging,
        unserved=tuple(
            Unserved(target=mission.targets[i].id, reason=reasons.get(i) or _why_left_out(world, i))
            for i in left_out
        ),
        stranded=tuple(world.drones[drone].id for drone in result.stranded),
        notices=(
            *notices(world),
            *about_the_way(world, schedule.mothership),
            *_why_stranded(world, result),
            *lost_links,
            *result.notices,
        ),
    )
    if violations := check_in_world(world, plan):
        shown = "\n".join(f"  {violation}" for violation in violations[:10])
        raise InvalidPlanError(
            f"{planner} gave a plan that fails its check; this is a bug in it:\n{shown}"
        )
    return with_coverage(world, plan)


def numbered(mission: Mission, plan: Plan) -> Plan:
    """Numbers the sorties on from those flown so far. One that is under way keeps its number."""
    so_far = mission.so_far
    if not (so_far.sorties or so_far.under_way or any(sortie.number for sortie in plan.sorties)):
        return plan
    fresh = count(max([so_far.sorties, *(own.number for own in so_far.under_way)]) + 1)
    sorties = []
    for sortie in plan.sorties:
        begun = so_far.sortie_of(sortie.drone) if sortie.waypoints[0].action != "launch" else None
        sorties.append(sortie.replace(number=begun.number if begun else next(fresh)))
    return plan.model_copy(update={"sorties": tuple(sorties)})


def _why_stranded(world: World, result: Result) -> list[str]:
    usual = "no way was found to recover it that keeps the mission's rules and saves the others"
    return [
        f"{world.drones[drone].id} is stranded: {beyond_saving(world).get(drone, usual)}"
        for drone in result.stranded
    ]


def _why_left_out(world: World, index: int) -> str:
    mission = world.mission
    if mission.objective != "reward":
        return f"is not required, and the objective is least {mission.objective}"
    if mission.targets[index].reward == 0:
        return "is not required, and has no reward"
    limits = "`max_duration`" if mission.max_duration else "the fleet's batteries and sorties"
    if mission.movement == "course":
        limits += " and the time that the course lasts"
    return f"the best plan found has no room for it within {limits}"
