"""The error for a search that ended without a plan."""

from collections.abc import Sequence

from drone_mothership_planner.model.errors import PlanNotFoundError
from drone_mothership_planner.model.vehicles import can_follow, in_order
from drone_mothership_planner.model.wording import counted, some_of
from drone_mothership_planner.planners.contract import Job


def not_found(job: Job, planner: str, awkward: Sequence[int] = ()) -> PlanNotFoundError:
    """Builds the error. `awkward` are the targets that the best attempt failed on."""
    names = [job.mission.targets[target].id for target in awkward]
    cause = f"the best attempt left out, or broke a limit for, {some_of(names)}; " * bool(names)
    when = f"by {planner}"
    advice = "try another planner" if planner not in ("auto", "fleet") else "try another seed"
    if job.budget.is_spent:
        when, advice = "in time", "allow more time"
    error = PlanNotFoundError(
        f"no plan was found {when} (one may still exist); {cause}{advice}, or {_ease(job)}"
    )
    error.targets = tuple(names)
    return error


def _ease(job: Job) -> str:
    breaks = in_order(job.mission.mothership.breaks)
    if not can_follow(breaks):
        return "widen the windows of the `breaks`, which leave no time to take them all"
    if dry := [pool for pool in job.world.pools if not pool.chargers]:
        packs = counted(sum(len(pool.packs) for pool in dry), "pack")
        return f"bring more `spare_batteries` or `chargers`, as {packs} may not be enough"
    rules = ["`breaks`"] * bool(breaks)
    rules += ["`link_range`"] * any(drone.link_range for drone in job.mission.drones)
    return "ease the mission" + f", such as its {' or '.join(rules)}" * bool(rules)
