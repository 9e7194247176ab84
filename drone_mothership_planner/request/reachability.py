"""Which targets a request leaves out as beyond reach.

A target that is out of `link_range` of every stop is *doubtful* if the mothership can drive past
it. It is tried, and counts as out of reach only if no plan with it is found.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

from drone_mothership_planner.model.errors import (
    CancelledError,
    PlanNotFoundError,
    UnreachableTargetsError,
)
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.request.previous import KEPT_NOTICE
from drone_mothership_planner.search.job import Job
from drone_mothership_planner.world.link_reach import from_stops
from drone_mothership_planner.world.proofs import unreachable_targets
from drone_mothership_planner.world.world import World

# Plans a job without some targets, from an earlier plan if there is one.
Attempt = Callable[[Job, Mapping[int, str], Plan | None], Plan]

# Shares of the time that is left: for a plan without the doubtful targets, and for each try with them.
_SURE_SHARE, _TRY_SHARES = 0.55, (0.7, 0.7)
# The time that is left, as a share of that spent, from which a plan that was found is improved.
_WORTH_GOING_ON = 0.3
# Up to this share of the targets, the doubtful ones are added to a plan of the others.
_FEW_DOUBTFUL = 0.3
# With less time than this for each target, there is none for several tries.
_SECONDS_A_TARGET = 0.008
_NOT_PROVEN = "; no way was found to keep the link by driving nearer"


def required_of(world: World, reasons: Mapping[int, str]) -> dict[str, str]:
    """Returns the reasons of the required targets, by id."""
    targets = ((world.mission.targets[index], why) for index, why in sorted(reasons.items()))
    return {target.id: why for target, why in targets if world.mission.requires(target)}


def with_all_in_reach(job: Job, attempt: Attempt, start_from: Plan | None, may_skip: bool) -> Plan:
    """Plans the targets in reach. A required one beyond it is an error, unless it `may_skip`."""
    world, strict = job.world, replace(job, world=from_stops(job.world))
    proven = beyond_stops = unreachable_targets(strict.world)
    # Whatever is in reach from the stops is in reach, so most requests need no second proof.
    if beyond_stops and strict.world is not world:
        proven = unreachable_targets(world)
    if not may_skip and (required := required_of(world, proven)):
        raise UnreachableTargetsError(required)
    doubtful = {n: why + _NOT_PROVEN for n, why in beyond_stops.items() if n not in proven}
    beyond_stops = beyond_stops | doubtful
    if not required_of(world, doubtful):
        return attempt(job, proven, start_from)
    if not may_skip:
        try:
            return attempt(job, proven, start_from)
        except PlanNotFoundError as error:
            names = required_of(world, doubtful)
            if error.targets and names.keys().isdisjoint(error.targets):
                raise
            raise UnreachableTargetsError(names, is_proven=False) from None

    sure = None
    if not start_from and len(doubtful) <= _FEW_DOUBTFUL * len(world.mission.targets):
        if job.budget.seconds_left < _SECONDS_A_TARGET * len(world.mission.targets):
            return attempt(strict, beyond_stops, None)
        with suppress(PlanNotFoundError):
            sure = attempt(strict.part(_SURE_SHARE), beyond_stops, None)
    plan = _with_doubtful(job, attempt, proven, doubtful, start_from or sure)
    if not plan and job.budget.is_out_of_time:
        plan = sure
    plan = plan or attempt(strict, beyond_stops, start_from or sure)
    notices = [notice for notice in plan.notices if not (sure and notice == KEPT_NOTICE)]
    return plan.replace(notices=notices)


def _with_doubtful(
    job: Job,
    attempt: Attempt,
    proven: Mapping[int, str],
    doubtful: Mapping[int, str],
    start_from: Plan | None,
) -> Plan | None:
    """Tries all the doubtful targets, and then those that the first try did not fail on."""
    left_out, targets = dict(proven), job.mission.targets
    for share in _TRY_SHARES:
        try:
            found = attempt(job.part(share), left_out, start_from)
        except CancelledError:
            return None
        except PlanNotFoundError as error:
            failed = {n: why for n, why in doubtful.items() if targets[n].id in error.targets}
            if failed.keys() <= left_out.keys() or doubtful.keys() <= {*left_out, *failed}:
                return None
            left_out |= failed
            job = replace(job, world=from_stops(job.world))
        else:
            if (
                job.budget.is_spent
                or job.budget.seconds_left < _WORTH_GOING_ON * job.budget.elapsed
            ):
                return found
            better = attempt(job, left_out, found)
            return found if KEPT_NOTICE in better.notices else better
    return None
