"""Whether the drones in the air leave room for a launch."""

import math
from collections.abc import Iterable

import numpy as np

from drone_mothership_planner.check.encounters import TimedPath, encounters
from drone_mothership_planner.mavlink.aircraft import Aircraft
from drone_mothership_planner.mavlink.loads import Load
from drone_mothership_planner.model.mission import Separation
from drone_mothership_planner.numerics.arrays import Point

_OVER_THE_PAD = 15.0
# Plans keep to the very edge of `separation`, and neither a position nor an estimate is that good.
_SHARE_AT_THE_PAD, _SHARE_IN_FLIGHT = 0.9, 0.75


def seconds_to_rendezvous(drone: Aircraft, time: float) -> float:
    """Estimates when a drone in the air will be over its rendezvous; negative if it is overdue."""
    if not (progress := drone.record.progress):
        return math.inf
    return progress.load.marks[-1].arrive - progress.time_in_sortie(time)


def on_the_pad(
    others: Iterable[Aircraft],
    pad: Point,
    seconds: float,
    time: float,
    radius: float,
    separation: Separation | None,
) -> list[str]:
    """Lists the drones that are armed at a pad, or over it, or will be within some `seconds`."""
    reach = max(_SHARE_AT_THE_PAD * separation.horizontal, 1.0) if separation else _OVER_THE_PAD
    found = []
    for own in others:
        if not (own.is_flying or own.telemetry.is_armed):
            continue
        is_near = not own.seen or math.dist(own.seen.point, pad) <= reach
        is_due = own.load and math.dist(own.load.marks[-1].point, pad) <= 2 * radius
        is_due = is_due and own.is_flying and seconds_to_rendezvous(own, time) < seconds
        if is_near or is_due or own.is_launching() or not own.is_flying:
            found.append(own.id)
    return found


def in_the_way(
    others: Iterable[Aircraft], load: Load, time: float, separation: Separation | None
) -> list[str]:
    """Lists the drones that a sortie launched now would meet. The plan's times no longer hold."""
    if not separation:
        return []
    across, upright = (
        _SHARE_IN_FLIGHT * own for own in (separation.horizontal, separation.vertical)
    )
    ours, found = _path("", load, 0.0), []
    for own in others:
        if own.is_flying and (progress := own.record.progress):
            theirs = _path(own.id, progress.load, -progress.time_in_sortie(time))
            found += [own.id] * bool(encounters([ours, theirs], across, upright))
    return found


def _path(drone: str, load: Load, start: float) -> TimedPath:
    points = np.array([(*mark.point, mark.altitude) for mark in load.marks])
    arrive, depart = np.array([(mark.arrive, mark.depart) for mark in load.marks]).T + start
    ground = load.home_altitude if load.takes_off else None
    return TimedPath(drone, points, arrive, depart, ground, load.landing_altitude)
