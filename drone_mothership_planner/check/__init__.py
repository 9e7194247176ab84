"""Judges a plan against a mission, from the waypoints alone.

It shares the map (`world`) with the planners, and none of their code for times or batteries.
"""

from drone_mothership_planner.check import (
    deck,
    drones,
    flights,
    heights,
    homing,
    mothership,
    separation,
    summary,
    targets,
)
from drone_mothership_planner.check.case import Case, Violation
from drone_mothership_planner.model.errors import InvalidPlanError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.world.world import World

__all__ = ["Violation", "check_plan"]


def check_plan(mission: Mission, plan: Plan) -> list[Violation]:
    """Lists every rule of the format that the plan breaks. A valid plan gives an empty list."""
    return check_in_world(World(mission), plan)


def require_valid(mission: Mission, plan: Plan) -> None:
    if violations := check_plan(mission, plan):
        raise InvalidPlanError(f"the plan fails its check: {violations[0]}")


def check_in_world(world: World, plan: Plan) -> list[Violation]:
    if unreadable := Case.obstacles(world, plan):
        return unreadable
    case = Case(world, plan)
    judges = (mothership, flights, heights, separation, drones, homing, deck, targets, summary)
    return [violation for judge in judges for violation in judge.violations(case)]
