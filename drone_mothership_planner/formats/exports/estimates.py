"""When an autopilot would reach each corner of a route that was read back. Not validated in flight."""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.check.encounters import TimedPath
from drone_mothership_planner.formats.exports.autopilots import (
    ARDUPILOT,
    SLOW_LANDING_HEIGHT,
    Limits,
)
from drone_mothership_planner.formats.exports.uploads import Loaded
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.projection import Projection

_ON_TIME = 5.0


class Estimate(NamedTuple):
    """`path` begins as the drone leaves the ground. The other fields are seconds beyond the plan's.

    `vertical` is the part of `extra` that goes on vertical moves in mid-flight, and `slowed` the
    part that comes of speeds other than the plan's. `is_retimed` says whether there are any such.
    """

    path: TimedPath
    extra: float
    vertical: float
    slowed: float
    is_retimed: bool


def battery_left(loaded: Loaded, guess: Estimate) -> float | None:
    """Returns the share with which it would land, or None if it keeps to the plan's time."""
    track = loaded.flight.track
    if guess.extra <= _ON_TIME or (planned := track.waypoints[-1].battery) is None:
        return None
    return planned - guess.extra / track.drone.endurance


def estimate(loaded: Loaded, limits: Limits, earth: Projection) -> Estimate:
    """Times a route with the drone's own rates, and the autopilot's defaults where it has none."""
    flight, route, track = loaded.flight, loaded.route, loaded.flight.track
    pace, points = limits.pace.of(track.drone), route.points(earth)
    legs = pace.leg_seconds(points, route.speeds, route.at_rest)
    stays, planned = route.holds, track.depart - track.arrive
    start, extra = float(track.arrive[0]), 0.0
    if route.takes_off:
        climb = points[0, 2] / pace.climb_rate
        start, extra = start + max(planned[0] - climb, 0.0), max(climb - planned[0], 0.0)
        stays[0] += climb
    if route.landing is not None:
        drop = points[-1, 2] - route.landing
        # ArduPilot takes the ground to be as high as where it took off, so it slows too soon on lower.
        slow = SLOW_LANDING_HEIGHT - min(route.landing, 0.0) * (limits.name == ARDUPILOT.name)
        slow = min(slow, drop)
        descent = (drop - slow) / pace.descent_rate + slow / min(
            limits.landing_rate, pace.descent_rate
        )
        extra += max(descent - planned[-1], 0.0)
        stays[-1] += descent
    extra += legs.sum() - track.seconds.sum() + route.holds.sum() - flight.route.holds.sum()
    depart = start + np.cumsum(stays + np.append(0.0, legs))

    steps, level = np.diff(points, axis=0), route.is_level
    climbing = pace.vertical_seconds(steps[:, 2])
    had_time = pace._replace(climb_rate=np.inf, descent_rate=np.inf).of(track.drone)
    least = had_time.vertical_seconds(steps[:, 2])
    meant, given = (
        np.maximum(lengths(steps) / np.maximum(own.speeds, 1e-3), least)[level]
        for own in (flight.route, route)
    )
    ground = flight.home_altitude
    points[:, 2] += ground
    path = TimedPath(
        track.drone.id,
        points,
        depart - stays,
        depart,
        ground if route.takes_off else None,
        ground + flight.rendezvous_ground,
    )
    return Estimate(
        path,
        float(extra),
        float((climbing - least)[~level].sum()),
        float((given - meant).sum()),
        bool((abs(given - meant) > 0.02 * meant + 0.05).any()),
    )
