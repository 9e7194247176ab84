"""Reads and writes missions in YAML or JSON."""

import json
import os
from pathlib import Path
from typing import Any, get_args

import yaml

from drone_mothership_planner import log
from drone_mothership_planner.formats.documents import line_of, parse_json, parse_yaml
from drone_mothership_planner.formats.features import Section
from drone_mothership_planner.formats.file_entries import EntryReader, Found
from drone_mothership_planner.formats.files import AnyPath, Notify, read_text, write_atomically
from drone_mothership_planner.formats.gathering import MOST_ITEMS
from drone_mothership_planner.formats.plausibility import doubts_about_vehicles
from drone_mothership_planner.formats.surveys import Survey
from drone_mothership_planner.formats.swaps import first_swapped
from drone_mothership_planner.model import limits
from drone_mothership_planner.model.errors import InvalidInputError, LimitExceededError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.validation import KeyPath, spell_path, validated
from drone_mothership_planner.model.wording import showable
from drone_mothership_planner.world.areas.fitting import with_fitted_lanes

_LONGEST_NOTICE = 2000


def load_mission(path: AnyPath, *, on_notice: Notify | None = None) -> Mission:
    """Reads a mission and the files that it names.

    `on_notice` hears of whatever in them is not used or is in doubt; by default that is logged as
    a warning. The mission keeps these `notices`, and hands them on to its plans.
    """
    return MissionReader(Path(path), on_notice or log.warning).read()


def mission_from_text(text: str, path: Path, notify: Notify) -> Mission:
    """Reads a mission as if the text were saved at the path."""
    return MissionReader(path, notify, text).read()


def load_mission_and_files(path: Path) -> tuple[Mission, list[Path]]:
    """Loads a mission and lists every file that was read, so that none gets overwritten."""
    reader = MissionReader(path, log.warning)
    return reader.read(), reader.files


def save_mission(mission: Mission, path: AnyPath) -> None:
    """Writes one file, which names only its terrain: JSON if the name ends in `.json`, else YAML."""
    save_data(mission_data(mission, Path(path).parent), path)


def save_data(data: dict[str, Any], path: AnyPath) -> None:
    if Path(path).suffix.lower() == ".json":
        text = json.dumps(data, indent=1, ensure_ascii=False) + "\n"
    else:
        text = yaml.safe_dump(data, sort_keys=False, default_flow_style=None, allow_unicode=True)
    write_atomically(Path(path), text)


def mission_data(mission: Mission, folder: Path) -> dict[str, Any]:
    """Returns what a file in this folder holds of a mission."""
    # Loading finds these again, unless the values have been corrected by then.
    doubts = set(doubts_about_vehicles(mission))
    kept = tuple(own for own in mission.notices if own not in doubts)
    mission = mission.model_copy(update={"notices": kept})
    data = {"version": mission.version, **mission.model_dump(mode="json", exclude_defaults=True)}
    if mission.terrain:
        data["terrain"] = [_path_from(folder, raster) for raster in mission.terrain]
    return data


def _path_from(folder: Path, file: str) -> str:
    """Returns a path that is relative if the file is within the folder, so that both can move."""
    inner, whole = Path(os.path.abspath(folder)), Path(os.path.abspath(file))
    return (whole.relative_to(inner) if whole.is_relative_to(inner) else whole).as_posix()


class MissionReader:
    def __init__(self, path: Path, notify: Notify, text: str | None = None) -> None:
        self._path, self._on_notice, self.files = path, notify, [path]
        self._notices: list[str] = []
        self._text = read_text(path, self._notify) if text is None else text
        # For each item: the entry that it came from, and its place in that entry's file.
        self._origins: dict[KeyPath, tuple[KeyPath, str | None]] = {}
        self._survey_lines = 0
        self._crews: list[Any] = []

    def read(self) -> Mission:
        parse = parse_json if self._path.suffix.lower() == ".json" else parse_yaml
        data = parse(self._text, self._path)
        if not isinstance(data, dict):
            found = "is empty" if data is None else "is not a set of keys and values"
            raise InvalidInputError(f"{self._path}: {found}; a mission needs at least `mothership`")
        self._data = data = self._one_crew(dict(data))
        if data.get("drones", ()) is None:
            del data["drones"]
        self._entries = EntryReader(
            self._path.parent, data, self._here, self._notify, self.files, self._crews
        )
        for section in get_args(Section):
            data[section] = self._items(section, data.get(section))
            self._refuse_repeated_ids(section, data[section])
        try:
            data["targets"] = [self._surveyed(*pair) for pair in enumerate(data["targets"])]
            mission = validated(Mission, data, self._locate)
        except LimitExceededError as error:
            is_located = str(error).startswith(str(self._path))
            raise LimitExceededError(
                str(error) if is_located else f"{self._path}: {error}"
            ) from None
        rasters = [Path(os.path.abspath(self._path.parent / name)) for name in mission.terrain]
        for raster in rasters:
            if not os.path.isfile(raster):
                raise InvalidInputError(f"{self._here(('terrain',))}: there is no file {raster}")
        self.files += rasters
        mission = mission.model_copy(update={"terrain": tuple(map(str, rasters))})
        if swapped := first_swapped(mission):
            raise InvalidInputError(
                f"{self._locate(swapped[0])}: is {swapped[1] / 1000:,.0f} km from `mothership.start`; "
                "latitude and longitude look swapped in one of the two"
            )
        try:
            mission = with_fitted_lanes(mission, keeps_coverage=True)
        except InvalidInputError as error:
            raise type(error)(f"{self._path}: {error}") from None
        for notice in mission.notices:
            self._on_notice(notice)
        for doubt in doubts_about_vehicles(mission):
            if doubt not in mission.notices:
                self._notify(doubt)
        notices = tuple(dict.fromkeys([*mission.notices, *self._notices]))
        return mission.model_copy(update={"notices": notices})

    def _one_crew(self, data: dict[str, Any]) -> dict[str, Any]:
        if "crews" in data:
            raise InvalidInputError(
                f"{self._here(('crews',))}: this is a job for several crews; `mothership share` "
                "makes a mission and a plan for each, as do `load_job` and `share` in the library"
            )
        return data

    def _notify(self, notice: str) -> None:
        # A plan is handed on, so it names files from the mission's folder and not from this machine's.
        text = notice.removeprefix(f"{self._path.parent}{os.sep}")[:_LONGEST_NOTICE]
        text = "".join(own if own.isprintable() else " " for own in text)
        # Two entries may name one file.
        if text not in self._notices:
            self._on_notice(showable(notice))
            self._notices.append(text)

    def _surveyed(self, number: int, item: Any) -> Any:
        """Turns a target with a `polygon` into one with `lines`."""
        if not isinstance(item, dict) or not item.keys() & Survey.model_fields.keys():
            return item
        at: KeyPath = ("targets", number)
        if "polygon" not in item or item.keys() & {"position", "lines", "area"}:
            raise InvalidInputError(
                f"{self._locate(at)}: an area to survey has a `polygon` and a `spacing`, and no other shape"
            )
        area = {key: value for key, value in item.items() if key in Survey.model_fields}
        survey = validated(Survey, area, lambda keys: self._locate((*at, *keys)))
        try:
            shape = survey.target_shape(item.get("edge_coverage"))
        except InvalidInputError as error:
            raise type(error)(f"{self._locate(at)}: {error}") from None
        self._survey_lines += len(shape["lines"])
        limits.refuse_above(limits.LINE_EDGES, self._survey_lines, "survey lines")
        return {**{key: item[key] for key in item.keys() - area.keys()}, **shape}

    def _items(self, section: Section, entries: Any) -> list[Any]:
        is_list = isinstance(entries, list)
        found: list[Found] = []
        for number, entry in enumerate(
            entries if is_list else [] if entries is None else [entries]
        ):
            at: KeyPath = (section, number) if is_list else (section,)
            entry = {"file": entry} if isinstance(entry, str) else entry
            if isinstance(entry, dict) and "file" in entry:
                found += [(at, *own) for own in self._entries.read(section, entry, at)]
            else:
                found.append((at, None, entry))
            most = MOST_ITEMS.get(section, limits.ROAD_VERTICES)
            if len(found) > most:
                raise LimitExceededError(f"{self._here(at)}: over the limit of {most:,} {section}")
        if section == "roads":
            found = self._entries.as_network(found)
        for number, (at, where, _) in enumerate(found):
            self._origins[section, number] = at, where
        return [item for _, _, item in found]

    def _refuse_repeated_ids(self, section: Section, items: list[Any]) -> None:
        first_use: dict[str, int] = {}
        for number, item in enumerate(items):
            name = item.get("id") if isinstance(item, dict) else None
            if isinstance(name, str | int) and first_use.setdefault(str(name), number) != number:
                raise InvalidInputError(
                    f"{self._locate((section, number))}: the id {str(name)!r} is already used at "
                    f"{self._locate((section, first_use[str(name)]))}"
                )

    def _locate(self, path: KeyPath) -> str:
        """Names where a value was written: in a file that the mission names, or in the mission."""
        if path[:2] not in self._origins:
            return self._here(path)
        entry, where = self._origins[path[:2]]
        inside = path[2:]
        if where is None:
            return self._here((*entry, *inside))
        item, defaults = self._data[str(path[0])][path[1]], self._entries.defaults[entry]
        if inside and inside[0] in defaults and item.get(inside[0]) is defaults[str(inside[0])]:
            return self._here((*entry, *inside))
        return f"{where}: {spell_path(inside)}" if inside else where

    def _here(self, path: KeyPath) -> str:
        """Names a key of the mission file itself, with its line."""
        line = line_of(self._text, path) if path else None
        place = f"{self._path}, line {line}" if line else str(self._path)
        return f"{place}: {spell_path(path)}" if path else place
