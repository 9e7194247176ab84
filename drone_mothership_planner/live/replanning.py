"""Plans the rest of a mission or, failing that, only the drones' way home."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from drone_mothership_planner.live.breaks import with_breaks_after
from drone_mothership_planner.live.remainder import as_landmarks
from drone_mothership_planner.live.underway import Basis
from drone_mothership_planner.model.errors import CancelledError, InvalidInputError, MothershipError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan, Unserved
from drone_mothership_planner.planners.contract import Result
from drone_mothership_planner.planners.fleet.airborne_recovery import airborne_recovery
from drone_mothership_planner.request.assembly import assemble
from drone_mothership_planner.request.solving import solve
from drone_mothership_planner.world.world import World

_RECOVERY_ITERATIONS, _RECOVERY_SECONDS = 300, 0.2


@dataclass(frozen=True)
class Handover:
    """The start of a replan: it takes over from `previous` once that has run for `time` seconds.

    It `continues` the mission, or else starts afresh, and holds while `Execution.turn` is `turn`.
    """

    basis: Basis
    previous: Plan | None
    time: float | None
    notices: tuple[str, ...] = ()
    continues: bool = False
    turn: int = 0


@dataclass(frozen=True)
class Replanned:
    """The result of a replan.

    After a `failure`, `plan` only recovers the drones, or is None if the last plan is to stay.
    """

    handover: Handover
    plan: Plan | None
    failure: MothershipError | None = None


def replan(
    handover: Handover, is_last_safe: bool, keeps_landmarks: bool = False, **search: Any
) -> Replanned:
    """Plans the rest of the mission. `search` holds arguments of `solve`.

    Unless it `keeps_landmarks`, served targets that the mission still has are not in `unserved`.
    """
    failure: MothershipError | None = None
    for attempt in _with_ever_later_breaks(handover):
        try:
            # Only `fleet` plans for drones in the air, and `auto` turns to it when there is a last plan.
            plan = solve(
                attempt.basis.mission, skip_unreachable=True, start_from=attempt.previous, **search
            )
        except (InvalidInputError, CancelledError) as error:
            failure = error
            break
        except MothershipError as error:
            failure = failure or error
        else:
            return Replanned(attempt, explained(attempt, plan, keeps_landmarks))
    if is_last_safe:
        return Replanned(handover, None, failure)
    return replace(recovery(handover, keeps_landmarks=keeps_landmarks), failure=failure)


def recovery(
    handover: Handover,
    on_progress: Callable[..., object] | None = None,
    cancel: Any = None,
    keeps_landmarks: bool = False,
) -> Replanned:
    mission = handover.basis.mission
    plan = solve(
        _without_work(mission),
        "fleet",
        iterations=_RECOVERY_ITERATIONS,
        time_limit=_RECOVERY_SECONDS,
        threads=1,
        cancel=cancel,
    )
    reason = "replanning failed, so this plan only recovers the drones"
    plan = plan.replace(
        status="partial",
        unserved=[Unserved(target=t.id, reason=reason) for t in mission.targets if t.needs_work],
        notices=(*plan.notices, reason),
    )
    handover = _with_breaks_after(handover, plan.summary.makespan + 1, "the drones come first")
    return Replanned(handover, explained(handover, plan, keeps_landmarks))


def with_keepable_breaks(handover: Handover) -> Handover:
    """Moves the breaks that cannot begin in time, even if the drones come straight back."""
    mission = handover.basis.mission
    aloft = _longest_aloft(mission)
    if not (aloft and any(own.window[1] < 2 * aloft for own in mission.mothership.breaks)):
        return _with_breaks_after(handover, 0.0, "another break comes first")
    try:
        world = World(_without_work(mission))
        way = airborne_recovery(world, ())
        sorties = assemble(world, Result(way.routing, stranded=way.stranded), "fleet", {}).sorties
        aloft = max((sortie.end for sortie in sorties), default=0.0)
    except MothershipError:
        # The search says what is wrong, or finds another way.
        pass
    return _with_breaks_after(handover, aloft, "drones are in the air")


def _with_ever_later_breaks(handover: Handover) -> Iterator[Handover]:
    """Yields the missions to try. No break is a reason to give up the work that is left."""
    yield (first := with_keepable_breaks(handover))
    mission = first.basis.mission
    sortie = max((drone.endurance for drone in mission.drones), default=0.0)
    closes = min((own.window[1] for own in mission.mothership.breaks), default=math.inf)
    if closes < sortie:
        yield _with_breaks_after(handover, closes + sortie, "no plan was found that keeps it")


def _with_breaks_after(handover: Handover, ready: float, why: str) -> Handover:
    mission, notices = with_breaks_after(handover.basis.mission, ready, why)
    basis = replace(handover.basis, mission=mission)
    return replace(handover, basis=basis, notices=(*handover.notices, *notices))


def _longest_aloft(mission: Mission) -> float:
    return max((d.battery * d.endurance for d in mission.drones if d.airborne_at), default=0.0)


def _without_work(mission: Mission) -> Mission:
    return mission.replace(
        targets=as_landmarks(mission, {target.id for target in mission.targets}),
        mothership=mission.mothership.replace(breaks=()),
        max_duration=None,
        objective="makespan",
    )


def explained(handover: Handover, plan: Plan, keeps_landmarks: bool) -> Plan:
    """Adds the handover's notices, and sees to the served targets that are kept as landmarks."""
    basis = handover.basis
    given = {target.id: (target.required, target.reward) for target in basis.whole.targets}
    stops = {
        t.id
        for t in basis.mission.targets
        if t.required is False and not t.reward and given.get(t.id) != (t.required, t.reward)
    }
    drains = [
        f"{drone} is planned with {factor - 1:.0%} more drain than stated, as seen in flight"
        for drone, factor in basis.derating.items()
        if factor >= 1.005
    ]
    unserved = [
        entry.replace(reason="was served before this plan") if entry.target in stops else entry
        for entry in plan.unserved
        if keeps_landmarks or entry.target not in stops
    ]
    return plan.replace(
        unserved=unserved,
        notices=(*plan.notices, *drains, *basis.notices, *handover.notices),
    )
