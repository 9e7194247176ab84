"""Reads the entries of a mission that name files."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from drone_mothership_planner.formats.entry import SECTIONS_OF, FileEntry
from drone_mothership_planner.formats.features import SHAPE_KEYS, Context, Item, Section, Source
from drone_mothership_planner.formats.files import Notify, read_bytes
from drone_mothership_planner.formats.properties import is_number
from drone_mothership_planner.formats.readers.by_name import read_features
from drone_mothership_planner.formats.sections.places import places_from
from drone_mothership_planner.formats.sections.road_map import RoadMap
from drone_mothership_planner.formats.sections.roads import roads_from
from drone_mothership_planner.formats.sections.wires import has_power_lines, wires_from
from drone_mothership_planner.formats.sections.zones import zones_from
from drone_mothership_planner.formats.surroundings import Surroundings, positions_in
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.validation import KeyPath, validated
from drone_mothership_planner.model.values import LatLon

# The path of an entry in the mission, the place in that entry's file if it names one, and the item.
Found = tuple[KeyPath, str | None, Any]
_MAKERS = {"zones": zones_from, "wires": wires_from}


class EntryReader:
    """Reads a mission's files. `data` is the mission, whose sections are filled in as they are read."""

    def __init__(
        self,
        folder: Path,
        data: dict[str, Any],
        locate: Callable[[KeyPath], str],
        notify: Notify,
        files: list[Path],
        crews: list[Any],
    ) -> None:
        self._folder, self._data, self._locate, self._notify = folder, data, locate, notify
        self.defaults: dict[KeyPath, Item] = {}
        ship, drones, origin = (data.get(key) for key in ("mothership", "drones", "origin"))
        self._crews, self._lacks_wires = crews, "wires" not in data
        if crews:
            drones = [drone for crew in crews for drone in crew["drones"]]
        ship = ship if isinstance(ship, dict) else {}
        start: Any = ship.get("start")
        self._start = start
        self._is_geographic = not (isinstance(start, dict) and ("x" in start or "y" in start))
        targets = data["targets"] if isinstance(data.get("targets"), list) else []
        self._target_files = [own.get("file") for own in targets if isinstance(own, dict)]
        self._road_map = RoadMap(notify)
        self._context = Context(
            origin=validated(LatLon, origin, lambda keys: locate(("origin", *keys)))
            if origin
            else None,
            has_terrain=bool(data.get("terrain")),
            has_flying_heights=not isinstance(drones, list)
            or all(isinstance(own, dict) and own.get("altitude") for own in drones),
            top_speed=ship["speed"] if is_number(ship.get("speed")) else None,
            files=files,
        )

    def read(self, section: Section, given: Item, at: KeyPath) -> list[tuple[str, Item]]:
        """Returns an entry's items, each with its file and its place there."""
        entry, defaults = self._split(section, given, at)
        self._context.files.append(path := self._folder / entry.file)
        try:
            content = read_bytes(path)
        except InvalidInputError as error:
            raise type(error)(f"{self._locate(at)}: {error}") from None
        notices: list[str] = []
        context = replace(
            self._context,
            surroundings=cache(lambda: self._surroundings(section)),
            is_read_twice=self._target_files.count(entry.file) > 1,
        )
        source = Source(
            path, content, section, self._is_geographic, notices.append, entry, defaults, context
        )
        try:
            features = read_features(source)
            if section == "roads":
                found = roads_from(features, source, self._road_map)
            else:
                found = _MAKERS.get(section, places_from)(features, source)
            if section == "targets" and self._lacks_wires and has_power_lines(features):
                source.note(
                    "holds power lines or their towers, and drones may be launched and recovered "
                    "right under the wires; give the lines as `wires`, or write `wires: []`"
                )
        except InvalidInputError as error:
            # What was passed over may be why nothing is left.
            error.args = ("\n  ".join([str(error), *notices[:5]]),)
            raise
        for notice in notices:
            self._notify(notice)
        return [(f"{path}, {where}", item) for where, item in found]

    def as_network(self, roads: list[Found]) -> list[Found]:
        """Joins the drawn roads of all the files, and cuts them at the barriers of all."""
        pieces = self._road_map.finish()
        return [
            (at, where, piece)
            for at, where, road in roads
            for piece in pieces.get(id(road), [road])
        ]

    def _split(self, section: Section, given: Item, at: KeyPath) -> tuple[FileEntry, Item]:
        """Parts an entry into the settings for reading and the defaults of its items."""
        reading = {key: own for key, own in given.items() if key in FileEntry.model_fields}
        defaults = self.defaults[at] = {k: own for k, own in given.items() if k not in reading}
        for key in given:
            if key in SHAPE_KEYS:
                cause = "comes from the file, not from its entry"
            elif section not in SECTIONS_OF.get(key, (section,)):
                cause = f"applies only to {' and '.join(SECTIONS_OF[key])}"
            else:
                continue
            raise InvalidInputError(f"{self._locate((*at, key))}: {cause}")
        return validated(FileEntry, reading, lambda keys: self._locate((*at, *keys))), defaults

    def _surroundings(self, section: Section) -> Surroundings | None:
        """Returns where the vehicles are, and for roads and zones also the targets and locations."""
        start = self._start
        # The model names what is wrong with any other start, once the files are read.
        if next(positions_in(start), {}) is not start or ("lat" in start) != self._is_geographic:
            return None
        parts = ["mothership", "drones"]
        parts += {"targets": [], "locations": ["targets"]}.get(section, ["targets", "locations"])
        work = [start, *positions_in([self._crews, *(self._data.get(key) for key in parts)])]
        if "lat" not in start:
            return Surroundings(self._context.origin, work)
        return Surroundings(LatLon(lat=start["lat"], lon=start["lon"]), work)
