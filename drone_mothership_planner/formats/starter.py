"""A commented mission round a file of targets, for a user to edit."""

import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from drone_mothership_planner.formats.features import Feature, Source
from drone_mothership_planner.formats.files import read_bytes
from drone_mothership_planner.formats.map_files import read_features
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.places import Location
from drone_mothership_planner.model.values import XY, Position
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.projection import Projection

_TEXT = """\
# Units are metres, seconds and m/s. The vehicles' figures are guesses: put in your own.
version: 1
objective: makespan      # or cost, or reward (with max_duration)

mothership:
  id: van
  start: {start}  # a guess, amid the targets; it also ends here
  speed: 10
  pads: 1                # launches and recoveries at once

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

separation: {{horizontal: 30, vertical: 10}}  # two drones are never closer than both

# Without terrain the ground is taken to be flat, and a flight may hit a hillside.
# terrain: heights.tif     # a GeoTIFF or SRTM tile; needs the extra [gis]

targets:
  - file: {file}
{settings}
# With neither of the next two, the mothership goes and stops anywhere, as a boat does.
# roads: roads.geojson
# locations: parking.csv   # the only places for launches and recoveries
# zones: no_fly.kml
# wind: {{east: 4, north: 0}}  # where the air moves to
"""
_EXAMPLE_TARGETS = """\
  - {id: mast, position: {lat: 47.31, lon: 2.12}, service_time: 60}
"""


def starter_mission(targets: Path | None, folder: Path) -> str:
    """Returns the text of a commented mission that is to be saved in `folder`."""
    if not targets:
        text = _TEXT.format(start="{lat: 47.3, lon: 2.1}", file="", settings="")
        return text.replace("  - file: \n", _EXAMPLE_TARGETS)
    source = Source(targets, read_bytes(targets), "targets", True, lambda _: None)
    try:
        features = read_features(source)
        start = _middle(features, source)
    except InvalidInputError as error:
        try:
            features = read_features(replace(source, is_geographic=False, coordinates="xy"))
            start = _middle(features, source)
        except InvalidInputError:
            raise error from None
    shapes = {feature.shape for feature in features}
    settings = ["coordinates: xy"] * isinstance(start, XY)
    settings += ["service_time: 30     # at each point, unless the file gives one"] * (
        "point" in shapes
    )
    if any(feature.shape == "polygon" and "kind" not in feature.properties for feature in features):
        settings.append("spacing: 40          # between the lines that cover an area")
    return _TEXT.format(
        start="{" + ", ".join(f"{key}: {value:.6f}" for key, value in start) + "}",
        file=json.dumps(Path(os.path.relpath(targets, folder)).as_posix(), ensure_ascii=False),
        settings="".join(f"    {line}\n" for line in settings),
    )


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
