"""Plans the rest of a mission or, failing that, only the drones' way home."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from drone_mothership_planner.live.remainder import as_landmarks
from drone_mothership_planner.live.underway import Basis
from drone_mothership_planner.model.errors import MothershipError
from drone_mothership_planner.model.plan import Plan, Unserved
from drone_mothership_planner.request.solving import solve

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


def replan(handover: Handover, is_last_safe: bool, **search: Any) -> Replanned:
    """Plans the rest of the mission. `search` holds arguments of `solve`."""
    try:
        # Only `fleet` plans for drones in the air, and `auto` turns to it when there is a last plan.
        plan = solve(
            handover.basis.mission,
            skip_unreachable=True,
            start_from=handover.previous,
            **search,
        )
    except MothershipError as error:
        return Replanned(handover, None if is_last_safe else recovery(handover).plan, error)
    return Replanned(handover, _explained(handover, plan))


def recovery(
    handover: Handover, on_progress: Callable[..., object] | None = None, cancel: Any = None
) -> Replanned:
    mission = handover.basis.mission
    stops = as_landmarks(mission, {target.id for target in mission.targets})
    bare = mission.replace(targets=stops, max_duration=None, objective="makespan")
    plan = solve(
        bare,
        "fleet",
        iterations=_RECOVERY_ITERATIONS,
        time_limit=_RECOVERY_SECONDS,
        threads=1,
        cancel=cancel,
    )
    reason = "replanning failed, so this plan only recovers the drones"
    plan = plan.replace(
        status="partial",
        unserved=[Unserved(target=target.id, reason=reason) for target in mission.targets],
        notices=(*plan.notices, reason),
    )
    return Replanned(handover, _explained(handover, plan))


def _explained(handover: Handover, plan: Plan) -> Plan:
    """Adds the handover's notices, and drops from `unserved` the served targets kept as landmarks."""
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
    return plan.replace(
        unserved=[entry for entry in plan.unserved if entry.target not in stops],
        notices=(*plan.notices, *drains, *basis.notices, *handover.notices),
    )
