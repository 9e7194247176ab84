"""The parameters of the `planner` node."""

import math

from drone_mothership_planner.live.loop import ReplanParams
from drone_mothership_planner.live.watch import Tolerances
from drone_mothership_planner.model.errors import InvalidOptionError
from drone_mothership_planner.model.wording import unknown_name
from drone_mothership_planner.planners.registry import get_planner
from drone_mothership_planner.request.solving import DEFAULT_TIME_LIMIT
from drone_mothership_planner.ros.odometry import ORIGINS
from drone_mothership_planner.ros.parameters import Setting, Settings

_USUAL = Tolerances()
_DAY = 86400
_DELIVERY_SECONDS = 0.4
WATCH_PERIOD = 0.05


def _check_datum_height(metres: object) -> None:
    if isinstance(metres, bool) or not isinstance(metres, int | float) or abs(metres) > 1e4:
        raise InvalidOptionError(
            f"datum_height should be a number of metres, or NaN, not {metres!r}"
        )


def _check_planners(names: object) -> None:
    for name in str(names).split():
        get_planner(name)


def _check_origin(origin: object) -> None:
    if origin not in ORIGINS:
        raise InvalidOptionError(unknown_name("odometry_origin", origin, ORIGINS))


SETTINGS = {
    "autostart": Setting(True, "Configure and activate itself", is_fixed=True),
    "mission_file": Setting("", "The fleet and any starting data; read when configuring"),
    "keep_state": Setting(True, "Keep the mission under way on disk, for a restart"),
    "state_file": Setting("", "Where to keep it; empty for a file under ROS_HOME"),
    "default_planner": Setting("auto", "For a request that names none", check=get_planner),
    "warm_planners": Setting(
        "",
        "Names, with spaces between, of those to load before it is ready; empty for all",
        is_fixed=True,
        check=_check_planners,
    ),
    "default_time_limit": Setting(
        DEFAULT_TIME_LIMIT, "Seconds, for a request that gives no limit", (0.01, _DAY)
    ),
    "threads": Setting(0, "For a request that gives none; 0 for one a core, up to 4", (0, 64)),
    "max_queue": Setting(4, "Requests that may wait while one runs", (0, 100)),
    "state_timeout": Setting(5.0, "Seconds after which a vehicle's state is stale", (0.01, _DAY)),
    "frame_id": Setting("map", "The frame of paths, markers and odometry"),
    "odometry_origin": Setting(
        "auto", "Where odometry counts from: map, own, or auto to judge", check=_check_origin
    ),
    "datum_height": Setting(
        math.nan,
        "Metres of the terrain's datum, or of flat ground, above the WGS84 ellipsoid; NaN if unknown",
        check=_check_datum_height,
    ),
    "auto_replan": Setting(False, "Replan when the mission or the vehicles call for it"),
    "replan_time_limit": Setting(1.0, "Seconds of search for a replan", (0.01, _DAY)),
    "replan_iterations": Setting(
        0, "In place of that limit, for replans that can be repeated; 0 for none", (0, 2**31 - 1)
    ),
    "replan_interval": Setting(
        _USUAL.interval,
        "Seconds that a plan runs before it is replaced, but for a lost drone",
        (0, _DAY),
    ),
    "late_tolerance": Setting(_USUAL.lateness, "Seconds by which a vehicle may be late", (0, _DAY)),
    "battery_tolerance": Setting(
        _USUAL.battery, "Share by which a battery may be below the plan", (0, 1)
    ),
    "takeover_timeout": Setting(
        _USUAL.takeover, "Seconds by which the executor may be late in taking a plan", (0.01, _DAY)
    ),
}
READ_WHEN_CONFIGURING = ("mission_file", "keep_state", "state_file")


def replan_params(settings: Settings) -> ReplanParams:
    seconds, iterations = settings["replan_time_limit"], settings["replan_iterations"]
    limit = {"iterations": iterations} if iterations else {"time_limit": seconds}
    return ReplanParams(
        {**limit, "threads": settings["threads"] or None},
        _DELIVERY_SECONDS,
        settings["state_timeout"],
        Tolerances(
            settings["late_tolerance"],
            settings["battery_tolerance"],
            settings["replan_interval"],
            settings["takeover_timeout"],
        ),
        settings["auto_replan"],
        seconds,
    )
