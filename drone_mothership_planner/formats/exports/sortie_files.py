"""Makes each sortie's files, reads them back, judges them, and only then saves them."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from drone_mothership_planner.check.case import Case
from drone_mothership_planner.formats.exports import autopilot_files, checklist
from drone_mothership_planner.formats.exports.autopilots import Autopilot, Limits
from drone_mothership_planner.formats.exports.dji_files import Aircraft, dji_file, read_dji
from drone_mothership_planner.formats.exports.fences import Fences
from drone_mothership_planner.formats.exports.judging import judge
from drone_mothership_planner.formats.exports.routes import Flight
from drone_mothership_planner.formats.exports.uploads import Loaded, loaded_from, upload_for
from drone_mothership_planner.formats.files import check_writable, write_atomically
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.wording import some_of

_SORTIE_FILE = re.compile(r"[0-9]{2,}-[\w-]*\.(plan|waypoints|kmz|fence\.txt|rally\.txt)")
_LOADING = {
    "qgc": "Upload the sortie's .plan. That replaces the fence and the rally points on the aircraft.",
    "wpl": "Upload the sortie's .waypoints as the mission, its .rally.txt as the rally points, and "
    "any .fence.txt as the fence. A rally point left from an earlier sortie is where the mothership was.",
    "dji": "Import the sortie's .kmz as a route.",
}


class Folder(NamedTuple):
    """Every file's content by its name, the names of the sorties' main files, and the warnings."""

    files: dict[str, str | bytes]
    sorties: list[str]
    warnings: list[str]


def mavlink_folder(
    case: Case, flights: list[Flight], format: str, autopilot: Autopilot, limits: Limits
) -> Folder:
    files: dict[str, str | bytes] = {}
    loaded, fences = {}, Fences(case)
    for flight in flights:
        fence = fences.fence_for(flight, limits.fence_points)
        upload = upload_for(flight, fence, autopilot, limits)
        if format == "qgc":
            texts = autopilot_files.qgc_files(flight, upload, autopilot)
            read = autopilot_files.read_qgc(texts)
        else:
            texts = autopilot_files.waypoint_list_files(flight, upload)
            read = autopilot_files.read_waypoint_lists(texts)
        stem = _stem(flight, flights)
        files |= {stem + ending: text for ending, text in texts.items()}
        loaded[stem + next(iter(texts))] = loaded_from(read, flight, fence)
    warnings = judge(case, list(loaded.values()), limits)
    if format == "qgc" and any(own.fence and not own.fence.polygons for own in loaded.values()):
        warnings.append(
            "a .plan with no zones has an empty fence, and uploading it erases the fence on the "
            "aircraft; add yours to the mission's `zones`, or upload it again afterwards"
        )
    if format == "wpl" and flights:
        warnings.append(
            "a .waypoints file holds no fence and no rally point; load those from the .txt files "
            "beside it"
        )
    return _with_checklist(case, files, loaded, limits, format, warnings)


def dji_folder(
    case: Case, flights: list[Flight], aircraft: Mapping[str, Aircraft], limits: Limits
) -> Folder:
    files: dict[str, str | bytes] = {}
    loaded = {}
    for flight in flights:
        # DJI refuses an underscore in a route's name.
        name = f"{_stem(flight, flights).replace('_', '-')}.kmz"
        files[name] = content = dji_file(flight, aircraft[flight.track.drone.id])
        route = read_dji(content, flight)
        loaded[name] = Loaded(flight, route, len(route.corners))
    return _with_checklist(
        case, files, loaded, limits, "dji", judge(case, [*loaded.values()], limits)
    )


def save_folder(path: Path, files: Mapping[str, str | bytes]) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
        there = sorted(own.name for own in path.iterdir())
        page = path / checklist.FILE_NAME
        is_foreign = page.is_file() and not page.read_bytes().startswith(checklist.HEADING.encode())
    except OSError as error:
        raise InvalidInputError(
            f"{path}: cannot be used as a folder: {(error.strerror or '').lower()}"
        ) from None
    if stale := [name for name in there if _SORTIE_FILE.fullmatch(name) and name not in files]:
        raise InvalidInputError(
            f"{path}: holds sorties of another plan or format, which could be flown by mistake "
            f"({some_of(stale, 3)}); remove them, or choose another folder"
        )
    if is_foreign and files:
        raise InvalidInputError(f"{page}: would be overwritten; move it, or choose another folder")
    for name in files:
        check_writable(path / name)
    for name, content in files.items():
        write_atomically(path / name, content)


def _stem(flight: Flight, flights: Sequence[Flight]) -> str:
    highest = max(own.number for own in flights)
    drone = re.sub(r"[^A-Za-z0-9_-]+", "_", flight.track.drone.id)[:60]
    return f"{flight.number:0{max(len(str(highest)), 2)}}-{drone}"


def _with_checklist(
    case: Case,
    files: dict[str, str | bytes],
    loaded: dict[str, Loaded],
    limits: Limits,
    format: str,
    warnings: list[str],
) -> Folder:
    if loaded:
        text = checklist.checklist_text(case, loaded, limits, _LOADING[format], warnings)
        files = {**files, checklist.FILE_NAME: text}
    return Folder(files, list(loaded), warnings)
