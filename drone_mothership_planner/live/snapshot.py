"""A mission under way as plain data, from which a planner that was restarted carries on.

It has two parts: `SavedPlans` is large and seldom changes, and `SavedProgress` is small and often does.
"""

import hashlib
from collections.abc import Mapping
from typing import Any, Literal

from pydantic import Field

from drone_mothership_planner.live.execution import Execution
from drone_mothership_planner.live.following import DroneFollower, Follower, Landing, ShipFollower
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.live.underway import Basis, Underway
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.places import Target
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.validation import validated
from drone_mothership_planner.model.values import Model, Positive


class SavedPlan(Model):
    """An `Underway` as it began. Its `mission` holds only the keys that differ from `whole`."""

    id: str
    replaces: str
    start: float
    time_scale: Positive
    plan: Plan
    whole: dict[str, Any]
    mission: dict[str, Any]
    elapsed: float
    derating: dict[str, float]
    rests: tuple[tuple[Target, Target | None], ...]


class SavedPlans(Model):
    """The latest mission and the plans that may be flown, oldest first.

    `configured` has a digest of each key of the mission that the planner was started with.
    """

    version: Literal[1] = 1
    configured: dict[str, str]
    mission: Mission
    plans: tuple[SavedPlan, ...] = Field(min_length=1)
    mission_ids: tuple[str, ...]


class Followed(Model):
    progress: float
    seen_at: float
    drain: float | None = None
    shortfall: float = 0.0
    landings: tuple[tuple[float, Landing], ...] = ()
    arrival: tuple[float, float] = 0.0, 0.0


class SavedProgress(Model):
    """How far the plan `plan_id` had come when the clock read `clock` and its own time `time`."""

    version: Literal[1] = 1
    plan_id: str
    clock: float
    time: float
    time_scale: Positive
    has_begun: bool
    has_ended: bool
    hears_status: bool
    served: tuple[str, ...]
    lost: tuple[str, ...]
    vehicles: dict[str, Followed]


def digests(mission: Mission | None) -> dict[str, str]:
    """Identifies each key of the job. `notices` tell only how its files were read."""
    return {
        key: hashlib.sha256(mission.model_dump_json(include={key}).encode()).hexdigest()[:16]
        for key in Mission.model_fields
        if mission and key != "notices"
    }


def plans_of(situation: Situation, configured: Mapping[str, str]) -> SavedPlans:
    mission, execution = situation.mission, situation.execution
    saved = (
        SavedPlan(
            id=own.id,
            replaces=own.replaces,
            start=own.start,
            time_scale=own.time_scale,
            plan=own.plan,
            whole=_difference(own.basis.whole, mission),
            mission=_difference(own.basis.mission, own.basis.whole),
            elapsed=own.basis.elapsed,
            derating=dict(own.basis.derating),
            rests=tuple(own.basis.rests.items()),
        )
        for own in execution.plans.values()
    )
    return SavedPlans(
        configured=dict(configured),
        mission=mission,
        plans=tuple(saved),
        mission_ids=tuple(sorted(execution.mission_ids)),
    )


def progress_of(situation: Situation, underway: Underway) -> SavedProgress:
    report = situation.execution.current
    return SavedProgress(
        plan_id=underway.id,
        clock=situation.now,
        time=underway.time_at(situation.now),
        time_scale=underway.time_scale,
        has_begun=underway.has_begun,
        has_ended=bool(report and report.state == "completed"),
        hears_status=situation.hears_status,
        served=tuple(sorted(situation.served)),
        lost=tuple(sorted(situation.sightings.lost)),
        vehicles={name: _followed(own) for name, own in _followers(underway).items()},
    )


def last_clock(plans: SavedPlans, progress: SavedProgress | None) -> float:
    """Returns the latest reading of the clock that was saved."""
    return progress.clock if progress else plans.plans[-1].start


def is_in_flight(plans: SavedPlans, progress: SavedProgress | None, now: float) -> bool:
    has_ended = progress and progress.plan_id == plans.plans[-1].id and progress.has_ended
    return not has_ended and is_recent(plans, progress, now)


def is_recent(plans: SavedPlans, progress: SavedProgress | None, now: float) -> bool:
    """Whether by the clock the last plan could still be flown, at half its pace."""
    last = plans.plans[-1]
    if not (progress and progress.plan_id == last.id):
        return abs(now - last.start) * last.time_scale < 2 * last.plan.summary.makespan
    time = progress.time + (now - progress.clock) * progress.time_scale
    return now >= progress.clock and time < 2 * last.plan.summary.makespan


def updated_mission(plans: SavedPlans, news: Mapping[str, Any]) -> Mission:
    """Returns the saved mission with the keys that have changed since, if it is still that job."""
    mission = validated(Mission, {**dict(plans.mission), **news})
    before, after = (
        (own.is_geographic, own.origin, own.mothership.id, {drone.id for drone in own.aircraft})
        for own in (plans.mission, mission)
    )
    if before != after:
        raise InvalidInputError("the mission now has other vehicles, or another frame")
    return mission


def restore(
    situation: Situation, mission: Mission, plans: SavedPlans, progress: SavedProgress | None
) -> None:
    """Makes the saved plans those of a situation. The executor has still to confirm them."""
    restored = [_underway(own, plans.mission) for own in plans.plans]
    # The two parts are written in turn, so the progress may be that of an earlier mission.
    if progress and progress.plan_id not in plans.mission_ids:
        progress = None
    situation.change_to(mission)
    heard, situation.execution = situation.execution, Execution()
    situation.execution.turn = heard.turn
    for number, own in enumerate(restored):
        if progress and progress.plan_id == own.id:
            _catch_up(own, progress)
        situation.execution.issue(own, own.start, continues=number > 0)
    situation.execution.mission_ids |= set(plans.mission_ids)
    situation.time_scale = restored[-1].time_scale
    if heard.report:
        situation.execution.note(heard.report)
        situation.time_scale = heard.report.time_scale
    if progress:
        situation.served |= set(progress.served)
        situation.hears_status |= progress.hears_status
        situation.sightings.lost |= {n for n in progress.lost if not situation.sightings.knows(n)}


def _difference(mission: Mission, other: Mission) -> dict[str, Any]:
    keys = {key for key in Mission.model_fields if getattr(mission, key) != getattr(other, key)}
    return mission.model_dump(mode="json", include=keys)


def _underway(saved: SavedPlan, latest: Mission) -> Underway:
    whole = validated(Mission, {**dict(latest), **saved.whole})
    mission = validated(Mission, {**dict(whole), **saved.mission})
    basis = Basis(whole, mission, saved.elapsed, saved.derating, dict(saved.rests))
    return Underway(basis, saved.plan, saved.id, saved.start, saved.time_scale, saved.replaces)


def _followers(underway: Underway) -> dict[str, Follower]:
    ship = {underway.basis.mission.mothership.id: underway.ship} if underway.ship else {}
    return {**ship, **underway.drones}


def _followed(own: Follower) -> Followed:
    facts: dict[str, Any] = {"progress": own.progress, "seen_at": own.seen_at}
    if isinstance(own, DroneFollower):
        facts |= {"drain": own.drain, "shortfall": own.shortfall}
        facts["landings"] = (
            tuple(own.landings.items()) if own.drone.spare_batteries is not None else ()
        )
    elif isinstance(own, ShipFollower):
        facts["arrival"] = own.arrival
    return Followed.model_validate(facts)


def _catch_up(underway: Underway, progress: SavedProgress) -> None:
    underway.set_time(progress.clock, progress.time)
    underway.time_scale, underway.was_reported_on = progress.time_scale, progress.has_begun
    for name, own in _followers(underway).items():
        if saved := progress.vehicles.get(name):
            own.progress, own.seen_at = saved.progress, saved.seen_at
            if isinstance(own, DroneFollower):
                own.drain, own.shortfall = saved.drain, saved.shortfall
                own.landings = dict(saved.landings)
            elif isinstance(own, ShipFollower):
                own.arrival = saved.arrival
