"""Writes a checked plan in a chosen format."""

import re
from pathlib import Path
from typing import Literal, get_args

from drone_mothership_planner import log
from drone_mothership_planner.check import require_valid
from drone_mothership_planner.formats.exports.autopilot_files import qgc_text, waypoint_list_text
from drone_mothership_planner.formats.exports.flight_items import Autopilot, cautions, items_for
from drone_mothership_planner.formats.exports.maps import geojson_text, gpx_text, kml_text
from drone_mothership_planner.formats.exports.schedule_table import schedule_text
from drone_mothership_planner.formats.files import AnyPath, Notify, write_atomically
from drone_mothership_planner.model.errors import InvalidInputError, InvalidOptionError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.wording import some_of, unknown_name
from drone_mothership_planner.world.frames import MapFrame

Format = Literal["qgc", "wpl", "geojson", "kml", "gpx", "csv"]

_ONE_FILE = {"geojson": geojson_text, "kml": kml_text, "gpx": gpx_text, "csv": schedule_text}
_SORTIE_FILE = re.compile(r"[0-9]{2,}-[\w-]*\.(plan|waypoints)")


def export_plan(
    mission: Mission,
    plan: Plan,
    path: AnyPath,
    format: Format,
    *,
    autopilot: Autopilot | None = None,
    on_notice: Notify | None = None,
) -> list[Path]:
    """Returns the files written. For `qgc` and `wpl`, `path` is a folder with one for each sortie.

    `autopilot` is PX4 for `qgc` and ArduPilot for `wpl` unless it is given. `on_notice` hears the
    warnings; by default they are logged.
    """
    if format not in get_args(Format):
        raise InvalidOptionError(unknown_name("format", format, get_args(Format)))
    if autopilot and autopilot not in get_args(Autopilot):
        raise InvalidOptionError(unknown_name("autopilot", autopilot, get_args(Autopilot)))
    if autopilot and format in _ONE_FILE:
        raise InvalidOptionError("an autopilot is chosen only for the formats qgc and wpl")
    require_valid(mission, plan)
    if format != "csv" and not MapFrame(mission).origin:
        raise InvalidInputError(
            f"the mission is in local metres, and {format} needs latitude and longitude: "
            "give it an `origin: {lat: ..., lon: ...}` for the point (0, 0)"
        )
    if format in _ONE_FILE:
        write_atomically(Path(path), _ONE_FILE[format](mission, plan))
        return [Path(path)]
    autopilot = autopilot or ("px4" if format == "qgc" else "ardupilot")
    files = _sortie_files(mission, plan, Path(path), format, autopilot)
    for caution in cautions(mission, plan, has_fence=format == "qgc"):
        (on_notice or log.warning)(caution)
    _prepare_folder(Path(path), files)
    for file, text in files.items():
        write_atomically(file, text)
    return list(files)


def _sortie_files(
    mission: Mission, plan: Plan, folder: Path, format: Format, autopilot: Autopilot
) -> dict[Path, str]:
    files, digits = {}, max(len(str(len(plan.sorties))), 2)
    for number, sortie in enumerate(plan.sorties, 1):
        name = f"{number:0{digits}}-{re.sub(r'[^A-Za-z0-9_-]+', '_', sortie.drone)[:60]}"
        flight = items_for(mission, sortie, autopilot)
        if format == "qgc":
            files[folder / f"{name}.plan"] = qgc_text(mission, flight, autopilot)
        else:
            files[folder / f"{name}.waypoints"] = waypoint_list_text(flight)
    return files


def _prepare_folder(folder: Path, files: dict[Path, str]) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        there = sorted(folder.iterdir())
    except OSError as error:
        raise InvalidInputError(
            f"{folder}: cannot be used as a folder: {(error.strerror or '').lower()}"
        ) from None
    if stale := [
        own.name for own in there if _SORTIE_FILE.fullmatch(own.name) and own not in files
    ]:
        raise InvalidInputError(
            f"{folder}: holds sorties of another plan or format, which could be flown by mistake "
            f"({some_of(stale, 3)}); remove them, or choose another folder"
        )
