"""Replans from files: the rest of a mission, from its plan as flown and the crew's corrections."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from drone_mothership_planner.check import check_plan, require_valid
from drone_mothership_planner.live import replanning
from drone_mothership_planner.live.as_flown import as_flown
from drone_mothership_planner.live.corrections import Corrections, Time, seconds_of
from drone_mothership_planner.live.keeping import beginnings, services_under_way, sorties_in_the_air
from drone_mothership_planner.live.pack_names import with_packs_named_as_in
from drone_mothership_planner.live.remainder import remainder, still_to_fly
from drone_mothership_planner.live.replanning import Handover
from drone_mothership_planner.live.rerouting import about_rerouting, about_stranding
from drone_mothership_planner.live.splicing import joined
from drone_mothership_planner.live.underway import Basis, Underway
from drone_mothership_planner.model.errors import MothershipError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.wording import some_of
from drone_mothership_planner.planners.contract import Progress
from drone_mothership_planner.request.arguments import check_limits
from drone_mothership_planner.request.solving import DEFAULT_TIME_LIMIT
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
    `unplanned` is then the mission for which no plan was found. `rerouted` lists the drones in the
    air whose sorties have changed, and which therefore need a new file.
    """

    mission: Mission
    plan: Plan
    time: float
    failure: MothershipError | None = None
    unplanned: Mission | None = None
    rerouted: tuple[str, ...] = ()


def remaining_mission(
    mission: Mission, plan: Plan, at: Time, corrections: Corrections | None = None
) -> RemainingMission:
    """Returns what is left at a time, in seconds or by the clock, without planning it."""
    require_valid(mission, plan)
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
    reroute: bool = False,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    cancel: Cancel | None = None,
) -> Replan:
    """Plans the rest of a mission from a time, in seconds or by the clock.

    Drones in the air keep their sorties if all of them can, unless `reroute` is set. The other
    keywords are those of `solve`. Targets that are now out of reach are left out. If no plan is
    found while drones are in the air, the result recovers them; with none in the air, the error is
    raised.
    """
    check_limits(time_limit, iterations, seed, threads)
    require_valid(mission, plan)
    given = corrections or Corrections()
    handover = _handover(mission, plan, at, given)
    search: dict[str, Any] = {"time_limit": time_limit, "iterations": iterations, "seed": seed}
    search |= {"threads": threads, "on_progress": on_progress, "cancel": cancel}
    left, worked = handover.basis.mission, (handover.time or 0.0) - given.delay
    if not reroute and sorties_in_the_air(left, plan, worked):
        # A drone that keeps its sortie also finishes the service that it has begun.
        done = {*given.done, *services_under_way(left, plan, worked)} - {*given.redo}
        # Whatever stands in the way of that, the drones must still get a plan.
        with suppress(MothershipError):
            undisturbed = _handover(mission, plan, at, replace(given, done=done))
            if kept := _with_sorties_kept(undisturbed, plan, worked, given, search):
                return kept
    found = _searched(handover, search)
    rerouted = about_rerouting(plan, worked, given, found.mission, found.plan)
    notices = list(rerouted.values())
    if rerouted and not reroute:
        notices.insert(
            0, "the drones in the air are rerouted: no plan was found that keeps their sorties"
        )
    notices += about_stranding(plan, worked, found.mission, found.plan)
    if begun := sorted(services_under_way(left, plan, worked) - {*given.done}):
        notices.append(f"the service that is under way begins again: {some_of(begun)}")
    told = found.plan.replace(notices=(*found.plan.notices, *notices))
    return replace(found, plan=told, rerouted=tuple(rerouted))


def _with_sorties_kept(
    handover: Handover, plan: Plan, worked: float, given: Corrections, search: dict[str, Any]
) -> Replan | None:
    """Searches on from each beginning that the old plan offers, and returns the best valid result."""
    starts = list(beginnings(handover.basis.mission, plan, worked, given))
    seconds = search["time_limit"] or (None if search["iterations"] else DEFAULT_TIME_LIMIT)
    search = search | {"time_limit": seconds and seconds / max(len(starts), 1)}
    found = []
    for mission, beginning in starts:
        after = _handover(mission, beginning, beginning.summary.makespan, None)
        tell = search["on_progress"] and partial(_tell, search["on_progress"], beginning)
        rest = replanning.replan(
            replace(after, previous=None, notices=()), True, True, **search | {"on_progress": tell}
        )
        if rest.plan:
            whole = joined(mission, beginning, rest.handover.basis.mission, rest.plan)
            if not check_plan(mission, whole):
                found.append(Replan(mission, whole, handover.time or 0.0))
    if not found:
        return None
    best = min(found, key=_rank)
    names = ", ".join(drone.id for drone in best.mission.aircraft if drone.airborne_at)
    notice = f"in the air, and keeping the same sortie and rendezvous with no new file: {names}"
    told = replanning.explained(
        replace(handover, notices=(*handover.notices, notice)), best.plan, True
    )
    return replace(best, plan=told)


def _tell(on_progress: Callable[[Progress], object], beginning: Plan, news: Progress) -> None:
    """Passes on the progress of the search for the rest, with a makespan that is of the whole."""
    if news.best is not None and news.objective == "makespan":
        news = replace(news, best=news.best + beginning.summary.makespan)
    on_progress(news)


def _rank(found: Replan) -> tuple[float, ...]:
    mission, totals = found.mission, found.plan.summary
    left_out = {entry.target for entry in found.plan.unserved}
    missing = sum(own.id in left_out and mission.requires(own) for own in mission.targets)
    value = -totals.reward if mission.objective == "reward" else getattr(totals, mission.objective)
    return missing, value, totals.makespan


def _searched(handover: Handover, search: dict[str, Any]) -> Replan:
    is_flying = any(drone.airborne_at for drone in handover.basis.mission.drones)
    found = replanning.replan(handover, not is_flying, keeps_landmarks=True, **search)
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
    mission, corrections = with_packs_named_as_in(mission, plan), given or Corrections()
    underway = Underway(Basis(mission, mission), plan, "", 0.0, 1.0)
    ahead, done, notices = as_flown(underway, seconds_of(mission, at, "at"), corrections)
    basis = remainder(mission, underway, ahead, done, corrections.redo)
    if corrections.wind:
        basis = replace(basis, mission=basis.mission.replace(wind=corrections.wind))
    return Handover(basis, still_to_fly(underway, ahead), ahead.time, tuple(notices), True)
