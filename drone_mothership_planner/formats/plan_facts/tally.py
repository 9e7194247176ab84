"""How much of a mission's work a plan does, as every page and summary counts it."""

from typing import NamedTuple

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan, Unserved
from drone_mothership_planner.world.areas.coverage import scanned_paths
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.projection import Projection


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


def kilometres_scanned(mission: Mission, plan: Plan) -> str | None:
    """Returns how much of the lines is flown, as `26.1 of 32.0 km`, if one is flown only in part."""
    frame = Projection.of(mission)
    scans = scanned_paths(plan.sorties, frame)
    lines = [own for own in mission.targets if own.lines and not own.area]
    if not {own.id for own in lines} & scans.keys() & {own.target for own in plan.unserved}:
        return None
    flown = [path for own in lines for path in scans.get(own.id, ())]
    whole = [frame.to_plane(line) for own in lines for line in own.lines or ()]
    part, total = (sum(lengths(p[1:] - p[:-1]).sum() for p in own) for own in (flown, whole))
    return f"{part / 1000:,.1f} of {total / 1000:,.1f} km"
