"""How much of a mission's work a plan does, as every page and summary counts it."""

from typing import NamedTuple

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan, Unserved


class Tally(NamedTuple):
    served: int
    targets: int
    unserved: list[Unserved]


def tally_of(mission: Mission, plan: Plan) -> Tally:
    """Counts the targets, but not the landmarks that the plan passes by: those are no work."""
    landmarks = {target.id for target in mission.targets if target.is_landmark}
    unserved = [own for own in plan.unserved if own.target not in landmarks]
    served = len(mission.targets) - len(plan.unserved)
    return Tally(served, served + len(unserved), unserved)
