"""Writes a checked plan in a chosen format."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Literal, TypeVar, get_args

from drone_mothership_planner import log
from drone_mothership_planner.check import require_valid
from drone_mothership_planner.check.case import Case
from drone_mothership_planner.formats.exports.autopilots import DJI, LIMITS, Autopilot
from drone_mothership_planner.formats.exports.dji_files import AIRCRAFT, Aircraft, aircraft_named
from drone_mothership_planner.formats.exports.maps import geojson_text, gpx_text, kml_text
from drone_mothership_planner.formats.exports.routes import flights_of
from drone_mothership_planner.formats.exports.schedule_table import schedule_text
from drone_mothership_planner.formats.exports.sortie_files import (
    dji_folder,
    mavlink_folder,
    save_folder,
)
from drone_mothership_planner.formats.files import AnyPath, Notify, write_atomically
from drone_mothership_planner.model.errors import InvalidInputError, InvalidOptionError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.wording import unknown_name
from drone_mothership_planner.world.frames import MapFrame
from drone_mothership_planner.world.world import World

Format = Literal["qgc", "wpl", "dji", "geojson", "kml", "gpx", "csv"]

_ONE_FILE = {"geojson": geojson_text, "kml": kml_text, "gpx": gpx_text, "csv": schedule_text}
_T = TypeVar("_T")


def export_plan(
    mission: Mission,
    plan: Plan,
    path: AnyPath,
    format: Format,
    *,
    autopilot: Autopilot | None = None,
    on_notice: Notify | None = None,
    aircraft: str | Mapping[str, str] | None = None,
    max_items: int | None = None,
    max_fence_points: int | None = None,
    home_altitudes: Mapping[str, float] | None = None,
    reserve: float | None = None,
) -> list[Path]:
    """Returns the file written, or for `qgc`, `wpl` and `dji` that of each sortie.

    For those, `path` is a folder, which also gets a checklist. Their files are read back and judged
    first, and a refusal writes nothing. `on_notice` hears the warnings; by default they are logged.

    `autopilot` is PX4 for `qgc` and ArduPilot for `wpl` unless it is given, and `max_items` and
    `max_fence_points` replace what it is taken to hold. `aircraft` is DJI's model, for all drones or
    by id. `home_altitudes` is the terrain's height where each airborne drone took off, by id.
    `reserve` is a lower one than the mission's, down to which the autopilot's own pace may take a battery.
    """
    if format not in get_args(Format):
        raise InvalidOptionError(unknown_name("format", format, get_args(Format)))
    if autopilot and autopilot not in get_args(Autopilot):
        raise InvalidOptionError(unknown_name("autopilot", autopilot, get_args(Autopilot)))
    for what, value, formats in (
        ("an autopilot", autopilot or None, ("qgc", "wpl")),
        ("a limit on items", max_items, ("qgc", "wpl")),
        ("a limit on fence points", max_fence_points, ("qgc", "wpl")),
        ("an aircraft", aircraft, ("dji",)),
        ("a home altitude", home_altitudes or None, ("qgc", "wpl", "dji")),
        ("a reserve", reserve, ("qgc", "wpl", "dji")),
    ):
        if value is not None and format not in formats:
            raise InvalidOptionError(
                f"{what} is chosen only for the format{'s' * bool(formats[1:])} {' and '.join(formats)}"
            )
        if what.startswith("a limit") and value is not None:
            if not isinstance(value, int) or value < 1:
                raise InvalidOptionError(f"{what} should be a whole number above 0, not {value!r}")
    models = _models(mission, plan, aircraft) if format == "dji" else {}
    homes = _homes(mission, home_altitudes or {})
    require_valid(mission, plan)
    if format != "csv" and not MapFrame(mission).origin:
        raise InvalidInputError(
            f"the mission is in local metres, and {format} needs latitude and longitude: "
            "give it an `origin: {lat: ..., lon: ...}` for the point (0, 0)"
        )
    if format in _ONE_FILE:
        write_atomically(Path(path), _ONE_FILE[format](mission, plan))
        return [Path(path)]
    case, accepted = Case(World(mission), plan), _accepted_reserve(mission, reserve)
    flights = flights_of(case, homes)
    if format == "dji":
        folder = dji_folder(case, flights, models, replace(DJI, reserve=accepted))
    else:
        autopilot = autopilot or ("px4" if format == "qgc" else "ardupilot")
        usual = LIMITS[autopilot]
        limits = replace(
            usual,
            items=max_items or usual.items,
            fence_points=max_fence_points or usual.fence_points,
            reserve=accepted,
        )
        folder = mavlink_folder(case, flights, format, autopilot, limits)
    for warning in folder.warnings:
        (on_notice or log.warning)(warning)
    save_folder(Path(path), folder.files)
    return [Path(path) / name for name in folder.sorties]


def _accepted_reserve(mission: Mission, reserve: float | None) -> float:
    if reserve is None:
        return 1.0
    if not 0 < reserve <= max((drone.reserve for drone in mission.drones), default=1.0):
        raise InvalidOptionError(
            f"the reserve should be above 0, and no more than the mission's, not {reserve!r}"
        )
    return reserve


def _by_drone(mission: Mission, given: Mapping[str, _T]) -> dict[str, _T]:
    """Spells out the ids that stand for `count` drones. A copy's own id comes first."""
    known = dict.fromkeys(drone.id for drone in (*mission.drones, *mission.aircraft))
    for name in given:
        if name not in known:
            raise InvalidOptionError(unknown_name("drone", name, known))
    shared = {c.id: given[d.id] for d in mission.drones if d.id in given for c in d.copies()}
    return shared | {own.id: given[own.id] for own in mission.aircraft if own.id in given}


def _models(
    mission: Mission, plan: Plan, aircraft: str | Mapping[str, str] | None
) -> dict[str, Aircraft]:
    if not isinstance(aircraft, Mapping):
        aircraft = {drone.id: aircraft for drone in mission.drones if aircraft}
    models = {drone: aircraft_named(own) for drone, own in _by_drone(mission, aircraft).items()}
    flying = {sortie.drone for sortie in plan.sorties}
    for drone in mission.aircraft:
        if drone.id in flying and drone.id not in models:
            raise InvalidOptionError(
                f"a DJI route is for one model, so name that of {drone.id} with --aircraft: "
                f"one of {', '.join(AIRCRAFT)}"
            )
    return models


def _homes(mission: Mission, altitudes: Mapping[str, float]) -> dict[str, float]:
    homes = _by_drone(mission, altitudes)
    airborne = {drone.id for drone in mission.aircraft if drone.airborne_at and mission.terrain}
    for drone, metres in homes.items():
        if drone not in airborne:
            raise InvalidOptionError(
                f"a home altitude is only for a drone that is `airborne_at` over `terrain`, unlike {drone}"
            )
        if not isinstance(metres, int | float) or not math.isfinite(metres):
            raise InvalidOptionError(
                f"the home altitude of {drone} should be metres, not {metres!r}"
            )
    return homes
