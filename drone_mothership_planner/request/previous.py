"""Whether an earlier plan still holds, and beats a new one."""

from drone_mothership_planner.check import check_in_world
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.world.notices import notices
from drone_mothership_planner.world.world import World


def still_valid(world: World, plan: Plan, skipped: set[str]) -> Plan | None:
    """Returns the plan, without claims of proof, if it passes the check and skips only these targets."""
    mission = world.mission
    required = {target.id for target in mission.targets if mission.requires(target)}
    missing = required & {entry.target for entry in plan.unserved}
    if not missing <= skipped or check_in_world(world, plan):
        return None
    return plan.replace(
        status="partial" if missing else "feasible",
        summary=plan.summary.replace(bound=None),
        notices=(*notices(world), "no better plan was found than the one to start from"),
    )


def is_better(mission: Mission, plan: Plan, other: Plan) -> bool:
    def rank(own: Plan) -> tuple[float, ...]:
        totals = own.summary
        value = {"makespan": 0.0, "cost": totals.cost, "reward": -totals.reward}[mission.objective]
        return len(own.stranded), round(value, 6), round(totals.makespan, 6)

    return rank(plan) < rank(other) and other.status != "optimal"
