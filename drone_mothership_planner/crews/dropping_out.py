"""What is left of a shared job at some time, for the crews that go on."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from drone_mothership_planner.crews.checking import own_targets, require_valid_sharing
from drone_mothership_planner.crews.pieces import landmarks
from drone_mothership_planner.crews.reach import naming_crew
from drone_mothership_planner.live.corrections import Corrections, Time, seconds_of
from drone_mothership_planner.live.resuming import RemainingMission, remaining_mission
from drone_mothership_planner.model.clock import moment
from drone_mothership_planner.model.crews import CrewJob, Share, Sharing
from drone_mothership_planner.model.errors import InvalidOptionError
from drone_mothership_planner.model.places import Target
from drone_mothership_planner.model.wording import unknown_name


@dataclass(frozen=True)
class RemainingJob:
    """A job whose time 0 is `time` seconds into the plans that were flown."""

    job: CrewJob
    time: float


def remaining_job(
    job: CrewJob,
    sharing: Sharing,
    at: Time,
    without: Collection[str] = (),
    corrections: Mapping[str, Corrections] | None = None,
) -> RemainingJob:
    """Returns the rest of a job, to be shared again, going by the plans as flown until a time.

    The crews that it is `without` do nothing after that time. `corrections` are by crew.
    """
    corrections = corrections or {}
    _check_names(job, without, corrections)
    require_valid_sharing(job, sharing)
    _check_corrections(job, sharing, without, corrections)
    winds = {own.wind for own in corrections.values() if own.wind}
    if len(winds) > 1:
        raise InvalidOptionError("the crews of a job have one wind, but the corrections differ")
    seconds, shares = (
        seconds_of(job.missions[0], at, "at"),
        {own.name: own for own in sharing.shares},
    )
    rests = _in_step(
        [own for name, own in shares.items() if name not in without], seconds, corrections
    )
    first = next(iter(rests.values()))
    notices = [f"this is the rest of a job, from {moment(job.missions[0].start_time, first.time)}"]
    left = {name: rest.mission.targets for name, rest in rests.items()}
    for name in without:
        given = corrections.get(name, Corrections())
        left[name] = _left_by(shares[name], seconds, given)
        notices.append(_about_dropping_out(shares[name], seconds, given))
    if any(drone.airborne_at for rest in rests.values() for drone in rest.mission.drones):
        notices.append("every drone that is in the air needs its new file at once")
    targets = _targets_left(job, shares, left, first.time)
    missions = [
        rest.mission.replace(
            targets=targets,
            wind=next(iter(winds), rest.mission.wind),
            # An area that was begun may now go to other crews, and is judged by its lanes.
            so_far=rest.mission.so_far.replace(areas=()),
            notices=list(dict.fromkeys([*rest.mission.notices, *notices, *rest.notices])),
        )
        for rest in rests.values()
    ]
    return RemainingJob(CrewJob(missions=tuple(missions)), first.time)


def _check_names(job: CrewJob, without: Collection[str], corrected: Collection[str]) -> None:
    if isinstance(without, str):
        raise InvalidOptionError(f"without: should be a list, such as [{without!r}]")
    for name in (*without, *corrected):
        if name not in job.names:
            raise InvalidOptionError(unknown_name("crew", name, job.names))
    if set(job.names) <= set(without):
        raise InvalidOptionError("every crew has dropped out, so none is left to share the job")


def _check_corrections(
    job: CrewJob, sharing: Sharing, without: Collection[str], corrections: Mapping[str, Corrections]
) -> None:
    """Refuses corrections that would have no effect."""
    wholes = dict(zip(job.names, job.missions, strict=True))
    owners = {
        target.id: own.name
        for own in sharing.shares
        for target in own_targets(wholes[own.name], own)
    }
    for share in (own for own in sharing.shares if own.name in corrections):
        name, given = share.name, corrections[share.name]
        for key in ("batteries", "positions", "heights", "landed") if name in without else ():
            if getattr(given, key):
                raise InvalidOptionError(f"crew {name} drops out, so it can have no `{key}`")
        others = owners.keys() - {own.id for own in own_targets(wholes[name], share)}
        if wrong := sorted(others & {*given.done, *given.redo}):
            raise InvalidOptionError(
                f"target {wrong[0]} belongs to crew {owners[wrong[0]]}, and not to {name}"
            )


def _in_step(
    shares: Sequence[Share], time: float, corrections: Mapping[str, Corrections]
) -> dict[str, RemainingMission]:
    """Returns each crew's rest from the first moment at which none has a launch or recovery under way."""
    rests: dict[str, RemainingMission] = {}
    while late := [own for own in shares if own.name not in rests or rests[own.name].time < time]:
        share = late[0]
        with naming_crew(share.name):
            rest = remaining_mission(share.mission, share.plan, time, corrections.get(share.name))
        # A delay is added back to the time, which may round it.
        time = rest.time if rest.time > time + 1e-6 else time
        rests[share.name] = replace(rest, time=time)
    first = rests[shares[0].name].mission
    clock = {"start_time": first.start_time, "max_duration": first.max_duration}
    return {name: replace(own, mission=own.mission.replace(**clock)) for name, own in rests.items()}


def _left_by(share: Share, time: float, given: Corrections) -> tuple[Target, ...]:
    """Returns the targets of a crew that stops, whatever it is in the midst of."""
    losses = given.lost if isinstance(given.lost, Mapping) else {}
    names = (*(drone.id for drone in share.mission.aircraft), *given.lost)
    lost = {name: losses.get(name) for name in names}
    stopped = Corrections(lost, done=given.done, redo=given.redo, delay=given.delay)
    with naming_crew(share.name):
        return remaining_mission(share.mission, share.plan, time, stopped).mission.targets


def _about_dropping_out(share: Share, time: float, given: Corrections) -> str:
    notice = f"crew {share.name} dropped out at {moment(share.mission.start_time, time)}"
    worked = time - given.delay
    flying = [
        own.drone
        for own in share.plan.sorties
        if (own.start < worked or own.waypoints[0].action != "launch")
        and worked < own.end
        and own.drone not in given.lost
    ]
    if flying:
        notice += (
            f", with {', '.join(flying)} in the air. These plans NEITHER RECOVER NOR AVOID that "
            "crew's drones: have its pilots land them before the other crews fly into its area"
        )
    return notice


def _targets_left(
    job: CrewJob, shares: Mapping[str, Share], left: Mapping[str, Sequence[Target]], time: float
) -> list[Target]:
    """Joins what each crew has left. A target that is done stays if some crew must know of it."""
    given: dict[str, list[Target]] = {}
    rests: dict[str, list[Target]] = {}
    standing: dict[str, Target] = {}
    for whole in job.missions:
        name, marks = whole.mothership.id, {own.id: own for own in landmarks(whole, set())}
        ours = {own.id: own for own in own_targets(whole, shares[name])}
        standing |= marks
        for own in ours.values():
            given.setdefault(own.id, []).append(own)
        for own in left[name]:
            if own.id in ours and (own != marks.get(own.id) or own == ours[own.id]):
                rests.setdefault(own.id, []).append(own)
    targets = []
    for target in job.targets:
        if parts := rests.get(target.id):
            is_untouched = [own.lines for own in parts] == [own.lines for own in given[target.id]]
            rest = target if is_untouched else _joined(target, parts)
            window = rest.window and tuple(max(own - time, 0.0) for own in rest.window)
            targets.append(rest.replace(window=window))
        elif target.id in standing:
            targets.append(standing[target.id])
    return targets


def _joined(target: Target, parts: Sequence[Target]) -> Target:
    """Joins the crews' parts of a line into one target. Each edge keeps the share that is asked of it."""
    shares = [
        own for part in parts for own in part.edge_shares or (part.coverage,) * part.edge_count
    ]
    is_even = len(set(shares)) == 1 and not any(part.edge_shares for part in parts)
    return target.replace(
        lines=[line for part in parts for line in part.lines or ()],
        reward=sum(part.reward for part in parts),
        coverage=shares[0] if is_even else 1.0,
        edge_coverage=None if is_even else tuple(shares),
    )
