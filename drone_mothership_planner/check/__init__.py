"""Judges a plan against a mission, from the waypoints alone.

It shares the map (`world`) with the planners, and none of their code for times or batteries.
"""

from drone_mothership_planner.check import (
    areas,
    barriers,
    breaks,
    deck,
    drones,
    flights,
    heights,
    homing,
    link,
    mothership,
    packs,
    separation,
    summary,
    targets,
    wires,
)
from drone_mothership_planner.check.case import Case, Violation
from drone_mothership_planner.model.errors import InvalidPlanError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.world.areas.fitting import with_released_lanes
from drone_mothership_planner.world.world import World

__all__ = ["Violation", "check_plan"]


def check_plan(mission: Mission, plan: Plan) -> list[Violation]:
    """Lists every rule of the format that the plan breaks. A valid plan gives an empty list."""
    violations = check_in_world(World(mission), plan)
    if violations and plan.covered is None and any(target.area for target in mission.targets):
        # Release 1.0 wrote no `covered`, and had other lanes.
        return min(violations, check_in_world(World(with_released_lanes(mission)), plan), key=len)
    return violations


def require_valid(mission: Mission, plan: Plan) -> None:
    if violations := check_plan(mission, plan):
        raise InvalidPlanError(f"the plan fails its check: {violations[0]}")


def check_in_world(world: World, plan: Plan) -> list[Violation]:
    if unreadable := Case.obstacles(world, plan):
        return unreadable
    case = Case(world, plan)
    vehicles = (mothership, barriers, wires, flights, heights, separation, drones, homing, deck)
    judges = (*vehicles, link, packs, breaks, targets, areas, summary)
    return [violation for judge in judges for violation in judge.violations(case)]
