"""A commented mission round a file of targets, for a user to edit."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csgraph

from drone_mothership_planner.formats.entry import FileEntry, matching
from drone_mothership_planner.formats.features import Feature, Section, Source
from drone_mothership_planner.formats.files import Notify, read_bytes
from drone_mothership_planner.formats.georeferencing import InMetresError, UnknownSystemError
from drone_mothership_planner.formats.mission_file import mission_from_text
from drone_mothership_planner.formats.readers.by_name import read_features
from drone_mothership_planner.formats.readers.osm import OSM_ENDINGS, POWER_LINES, TOWERS, read_osm
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.places import Location
from drone_mothership_planner.model.validation import validated
from drone_mothership_planner.model.values import LatLon, Position
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.links import Links
from drone_mothership_planner.world.projection import Projection
from drone_mothership_planner.world.road_graph import RoadGraph
from drone_mothership_planner.world.world import World

_TEXT = """\
# Units are metres, seconds and m/s. The vehicles' figures are guesses: put in your own.
version: 1
objective: makespan      # or cost, or reward (with max_duration)

mothership:
  id: van
  start: {start}  # a guess, {whereabouts}; it also ends here
  speed: 10
  pads: 1                # launches and recoveries at once
  # pilot_lands: true    # on a boat: sorties end in a hover, and not in a landing
  # stand_off: 100       # from each point target

drones:
  - id: drone
    count: 2
    speed: 14
    endurance: 1500      # of cruise, on a full battery
    reserve: 0.2         # share of the battery that is left on landing
    launch_time: 15      # at the deck; the climb is added, at climb_rate
    recovery_time: 25    # likewise, without the descent
    swap_time: 120
    altitude: 60         # above the ground; each further drone flies 10 higher
    max_height: 120      # above the ground
    climb_rate: 3
    descent_rate: 1.5
    climb_drain: 1.2     # battery use in a climb, as a multiple of cruise
    acceleration: 2.5    # m/s2
    # link_range: 2500   # the farthest that it may be from the mothership
    # spare_batteries: 4 # besides the one in each drone; without this there is no limit
    # chargers: 2
    # charge_time: 2400  # from empty to full

separation: {{horizontal: 30, vertical: 10}}  # two drones are never closer than both

# Without terrain the ground is taken to be flat, and a flight may hit a hillside.
{terrain}

targets:
{targets}
# With neither roads nor locations, the mothership goes and stops anywhere, as a boat does.
{roads}# locations: parking.csv   # the only places for launches and recoveries
{zones}{wires}# wind: {{speed: 4, from: 270}}  # m/s, and degrees as a forecast gives them
# start_time: "08:00"      # shows all times by the clock
"""
_EXAMPLE_TARGET = "  - {id: mast, position: {lat: 47.31, lon: 2.12}, service_time: 60}\n"
_NO_TERRAIN = "# terrain: heights.tif     # a GeoTIFF or SRTM tile; needs the extra [gis]"
_ABOUT_WIRES = "# overhead lines; no launch or landing within 30 m"
_NO_STOPPING = "# no_stopping: highway=primary|secondary  # to drive on, but not to launch from"
# No mission spans more degrees than this, so small numbers that do are metres.
_WIDEST_DEGREES = 10.0
_ON_A_GRID = 100_000.0


@dataclass
class Starter:
    """The files of a new mission, each with the settings for reading it.

    `system` holds a `crs` or `coordinates`: for the targets, and for any file that states none.
    """

    path: Path
    notify: Notify
    files: dict[Section, tuple[Path, dict[str, Any]]] = field(default_factory=dict)
    system: dict[str, Any] = field(default_factory=dict)
    terrain: list[Path] = field(default_factory=list)
    _is_geographic: bool = True
    _target_defaults: list[str] = field(default_factory=list)

    def write_up(self) -> tuple[str, Mission]:
        """Returns the text of the mission, and the mission as it loads from that."""
        start: Position = LatLon(lat=47.3, lon=2.1)
        if "targets" in self.files:
            start = self._read_targets()
        elif self.files or self.terrain or self.system:
            raise InvalidInputError("the options need a file of targets to go with them")
        for section in self.files.keys() - {"targets"}:
            self._settle(section)
        if "roads" in self.files:
            start = _on_the_roads(mission_from_text(self._text(start), self.path, lambda _: None))
        mission = mission_from_text(text := self._text(start), self.path, self.notify)
        if self.terrain:
            World(mission)  # reads the rasters, so that one that does not fit is refused now
        return text, mission

    def _read_targets(self) -> Position:
        path, settings = self.files["targets"]
        settings |= self.system
        if path.name.lower().endswith(OSM_ENDINGS):
            settings.setdefault("tags", list(TOWERS))
            if "roads" not in self.files and self._holds_roads(path):
                self.files["roads"] = path, {}
        self._is_geographic = settings.get("coordinates") != "xy" or "crs" in settings
        try:
            features, source = self._features("targets")
        except (InMetresError, UnknownSystemError) as error:
            if isinstance(error, UnknownSystemError):
                self._take_for_metres(error, path)
                settings["coordinates"] = "xy"
            self._is_geographic = False
            features, source = self._features("targets")
        self._find_wires(features)
        if any(feature.shape == "point" for feature in features):
            self._target_defaults += [
                "service_time: 30     # at each point, unless the file gives one",
                "# structure_height: 45  # its top; without this, drones fly straight into a mast",
                "# structure_radius: 80  # for a wind turbine; otherwise they keep 30 m off",
            ]
        if any(own.shape == "polygon" and "kind" not in own.properties for own in features):
            self._target_defaults += ["spacing: 40          # between the lines that cover an area"]
        return _middle(features, source)

    def _find_wires(self, targets: list[Feature]) -> None:
        """Takes the power lines among the targets, or else in an OpenStreetMap file, for `wires`."""
        path, settings = self.files["targets"]
        maps = [own for own, _ in self.files.values() if own.name.lower().endswith(OSM_ENDINGS)]
        if path not in maps and any(matching(POWER_LINES, own.properties) for own in targets):
            self.files["wires"] = path, settings | {"tags": list(POWER_LINES), "only": "lines"}
        elif maps and self._is_geographic and _holds_lines(maps[0], "wires"):
            self.files["wires"] = maps[0], {}

    def _holds_roads(self, path: Path) -> bool:
        if not (has_any := _holds_lines(path, "roads")):
            self.notify(f"{path}: holds no roads, so the mothership goes anywhere; see `--roads`")
        return has_any

    def _take_for_metres(self, error: UnknownSystemError, path: Path) -> None:
        """Accepts columns of x and y as metres where they can be nothing else, and says so."""
        size, span = np.abs(error.values).max(), np.ptp(error.values, axis=0).max()
        may_be_degrees = size <= 180 and span < _WIDEST_DEGREES
        if error.axes != "columns" or may_be_degrees or self.system:
            x, y = error.values[0]
            raise InvalidInputError(
                f"{path}: does not say what its coordinates, such as ({x:.10g}, {y:.10g}), are; add "
                + "`--coordinates lonlat` for degrees, " * bool(size <= 180)
                + "`--crs` with the code of their map grid, or `--coordinates xy` for local metres"
            )
        self.notify(
            f"{path}: `x` and `y` are taken as local metres"
            + "; if they are on a map grid such as UTM, give its code with `--crs`"
            * bool(size > _ON_A_GRID)
        )

    def _settle(self, section: Section) -> None:
        """Gives a file of roads or zones the targets' system, if it does not state its own."""
        if not self._is_geographic:
            self.files[section][1]["coordinates"] = "xy" if self.system else None
        elif self.system and not self.files[section][0].name.lower().endswith(OSM_ENDINGS):
            try:
                self._features(section)
            except UnknownSystemError:
                self.files[section][1].update(self.system)

    def _features(self, section: Section) -> tuple[list[Feature], Source]:
        path, settings = self.files[section]
        entry = validated(FileEntry, {"file": str(path), **settings}, lambda keys: f"--{keys[0]}")
        source = Source(path, read_bytes(path), section, self._is_geographic, lambda _: None, entry)
        return read_features(source), source

    def _text(self, start: Position) -> str:
        rasters = f"terrain: [{', '.join(map(self._quoted, self.terrain))}]"
        return _TEXT.format(
            start="{" + ", ".join(f"{key}: {value:.7f}" for key, value in start) + "}",
            whereabouts="on a road amid the targets"
            if "roads" in self.files
            else "amid the targets",
            terrain=rasters if self.terrain else _NO_TERRAIN,
            targets=self._entry("targets", self._target_defaults) or _EXAMPLE_TARGET,
            roads=f"roads:\n{own}"
            if (own := self._entry("roads", [_NO_STOPPING]))
            else "# roads: roads.geojson\n",
            zones=f"zones:\n{own}"
            if (own := self._entry("zones", []))
            else "# zones: no_fly.kml\n",
            wires=f"wires:                   {_ABOUT_WIRES}\n{own}"
            if (own := self._entry("wires", []))
            else f"# wires: lines.geojson     {_ABOUT_WIRES}\n",
        )

    def _entry(self, section: Section, defaults: list[str]) -> str:
        if section not in self.files:
            return ""
        path, settings = self.files[section]
        lines = [
            f"{key}: {own if key in ('coordinates', 'only') else json.dumps(own, ensure_ascii=False)}"
            for key, own in settings.items()
            if own is not None
        ]
        return f"  - file: {self._quoted(path)}\n" + "".join(
            f"    {own}\n" for own in [*lines, *defaults]
        )

    def _quoted(self, path: Path) -> str:
        relative = Path(os.path.relpath(path, self.path.parent))
        return json.dumps(relative.as_posix(), ensure_ascii=False)


def _holds_lines(path: Path, section: Section) -> bool:
    source = Source(path, read_bytes(path), section, True, lambda _: None)
    return any(own.shape == "lines" for own in read_osm(source))


def _middle(features: list[Feature], source: Source) -> Position:
    """Returns the position, among the targets', that is nearest to their centre."""
    positions = [
        source.read_as(Location, {"id": "x", "position": part[0]}, own.where).position
        for own in features[:: len(features) // 500 + 1]
        for part in own.parts[:1]
        if part
    ]
    if not positions:
        raise source.fault("", "holds no targets")
    points = Projection.about(positions[0]).to_plane(positions)
    return positions[int(lengths(points - np.median(points, axis=0)).argmin())]


def _on_the_roads(mission: Mission) -> Position:
    """Returns the nearest point to the start at which the van may stop, on the largest network."""
    frame = Projection.about(mission.mothership.start)
    links = Links.of_roads(mission.roads, frame, mission.mothership.speed)
    _, part = csgraph.connected_components(RoadGraph(links, []).arcs, connection="strong")
    is_inner = part[links.tail] == part[links.head]
    largest = np.bincount(part[links.tail], links.metres * is_inner * links.stopping).argmax()
    is_fit = (is_inner & links.stopping & (part[links.tail] == largest))[links.segments.link]
    points = links.segments.tails[is_fit] if is_fit.any() else links.segments.tails
    start = frame.to_plane([mission.mothership.start])
    return frame.to_positions(points[lengths(points - start).argmin()])[0]
