"""Replans from files: the rest of a mission, from its plan as flown and the crew's corrections."""

from collections.abc import Callable
from dataclasses import dataclass

from drone_mothership_planner.check import require_valid
from drone_mothership_planner.live import replanning
from drone_mothership_planner.live.as_flown import as_flown
from drone_mothership_planner.live.corrections import Corrections, Time, seconds_of
from drone_mothership_planner.live.pack_names import with_packs_named_as_in
from drone_mothership_planner.live.remainder import remainder, still_to_fly
from drone_mothership_planner.live.replanning import Handover
from drone_mothership_planner.live.underway import Basis, Underway
from drone_mothership_planner.model.errors import MothershipError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.planners.contract import Progress
from drone_mothership_planner.request.arguments import check_limits
from drone_mothership_planner.search.budget import Cancel


@dataclass(frozen=True)
class RemainingMission:
    """What is left of a mission. Its time 0 is `time` seconds into the plan that was flown.

    `unflown` holds that plan's sorties that are not over, as a `start_from` for `solve`.
    """

    mission: Mission
    time: float
    unflown: Plan
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Replan:
    """A remaining mission and its plan.

    After a `failure` the plan only recovers the drones, and `mission` asks for no more than that.
    `unplanned` is then the mission for which no plan was found.
    """

    mission: Mission
    plan: Plan
    time: float
    failure: MothershipError | None = None
    unplanned: Mission | None = None


def remaining_mission(
    mission: Mission, plan: Plan, at: Time, corrections: Corrections | None = None
) -> RemainingMission:
    """Returns what is left at a time, in seconds or by the clock, without planning it."""
    handover = replanning.with_keepable_breaks(_handover(mission, plan, at, corrections))
    assert handover.previous
    notices = (*handover.basis.notices, *handover.notices)
    return RemainingMission(
        handover.basis.mission, handover.time or 0.0, handover.previous, notices
    )


def replan(
    mission: Mission,
    plan: Plan,
    at: Time,
    corrections: Corrections | None = None,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    cancel: Cancel | None = None,
) -> Replan:
    """Plans the rest of a mission from a time, in seconds or by the clock.

    The keywords are those of `solve`. Targets that are now out of reach are
    left out. If no plan is found while drones are in the air, the result recovers them; with none
    in the air, the error is raised.
    """
    check_limits(time_limit, iterations, seed, threads)
    handover = _handover(mission, plan, at, corrections)
    is_flying = any(drone.airborne_at for drone in handover.basis.mission.drones)
    found = replanning.replan(
        handover,
        not is_flying,
        keeps_landmarks=True,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads,
        on_progress=on_progress,
        cancel=cancel,
    )
    if not found.plan:
        assert found.failure
        raise found.failure
    left, time = found.handover.basis.mission, handover.time or 0.0
    if not found.failure:
        return Replan(left, found.plan, time)
    optional = [target.replace(required=False) for target in left.targets]
    eased = left.replace(targets=optional, max_duration=None)
    recovery = found.plan.replace(status="feasible")
    return Replan(eased, recovery, time, found.failure, handover.basis.mission)


def _handover(mission: Mission, plan: Plan, at: Time, given: Corrections | None) -> Handover:
    require_valid(mission, plan)
    mission, corrections = with_packs_named_as_in(mission, plan), given or Corrections()
    underway = Underway(Basis(mission, mission), plan, "", 0.0, 1.0)
    ahead, done, notices = as_flown(underway, seconds_of(mission, at, "at"), corrections)
    basis = remainder(mission, underway, ahead, done, corrections.redo)
    return Handover(basis, still_to_fly(underway, ahead), ahead.time, tuple(notices), True)
