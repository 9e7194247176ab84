"""Each sortie seen from the side: the ground, structures and floors along its track."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.places import Target, Zone
from drone_mothership_planner.model.plan import Plan, Sortie
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.projection import Projection
from drone_mothership_planner.world.terrain import Terrain

_SAMPLE_METRES, _SAMPLES_A_CELL, _MOST_SAMPLES = 5.0, 4, 50_000


class Structure(NamedTuple):
    """A structure that the track comes near from `begin` to `end`, and nearest at `nearest`."""

    target: Target
    begin: float
    end: float
    nearest: float
    foot: float


class Floor(NamedTuple):
    """A stretch of the track that lies under a zone."""

    zone: Zone
    begin: float
    end: float


@dataclass(frozen=True)
class Profile:
    """Distances are metres along the track, and heights are metres above the terrain's datum."""

    sortie: Sortie
    band: tuple[float, float]
    waypoints: Floats  # the distance, the altitude and the ground at each
    ground: Floats  # the distance and the height of each sample
    least_height: float  # above the ground, between the climb and the descent
    greatest_height: float
    structures: list[Structure]
    floors: list[Floor]


def profiles_of(mission: Mission, plan: Plan) -> list[Profile]:
    """Measures each sortie against the ground. A two-dimensional mission has no profiles."""
    if not mission.is_three_dimensional or not plan.sorties:
        return []
    frame = Projection.of(mission)
    tracks = [frame.to_plane([p.position for p in sortie.waypoints]) for sortie in plan.sorties]
    land = _Land(mission, frame, np.concatenate(tracks))
    bands = {drone.id: drone.band for drone in mission.aircraft}
    return [
        land.profile(sortie, bands[sortie.drone], track)
        for sortie, track in zip(plan.sorties, tracks, strict=True)
    ]


class _Land:
    def __init__(self, mission: Mission, frame: Projection, points: Floats) -> None:
        self._terrain = Terrain(mission, frame, points)
        self._step = min(_SAMPLE_METRES, self._terrain.surface.cell_metres / _SAMPLES_A_CELL)
        self._structures = [target for target in mission.targets if target.structure_height]
        self._sites = frame.to_plane([target.position for target in self._structures])
        self._site_tree = shapely.STRtree(shapely.points(self._sites))
        self._zones = [
            (zone, shapely.Polygon(frame.to_plane(zone.polygon)).buffer(zone.margin))
            for zone in mission.air_zones
            if zone.floor
        ]

    def profile(self, sortie: Sortie, band: tuple[float, float], track: Floats) -> Profile:
        marks = np.concatenate([[0.0], np.cumsum(lengths(np.diff(track, axis=0)))])
        step = max(self._step, marks[-1] / _MOST_SAMPLES)
        along = np.union1d(marks, np.arange(0, marks[-1], step))
        points = np.column_stack([np.interp(along, marks, axis) for axis in track.T])
        ground = self._terrain.heights(points)
        altitudes = np.array([point.altitude for point in sortie.waypoints], float)
        beneath = np.interp(marks, along, ground)
        # The two ends of a vertical leg share one sample, so the waypoints count too.
        heights = np.concatenate([np.interp(along, marks, altitudes) - ground, altitudes - beneath])
        return Profile(
            sortie,
            band,
            np.column_stack([marks, altitudes, beneath]),
            np.column_stack([along, ground]),
            float(np.nanmin(heights)),
            float(np.nanmax(heights)),
            self._structures_near(track, along, points),
            [
                Floor(zone, along[run[0]], along[run[-1]])
                for zone, shape in self._zones
                for run in _runs(shapely.intersects_xy(shape, *points.T))
            ],
        )

    def _structures_near(self, track: Floats, along: Floats, points: Floats) -> list[Structure]:
        found = []
        widest = max((own.structure_radius for own in self._structures), default=0.0)
        for index in self._site_tree.query(shapely.LineString(track), "dwithin", widest):
            gaps = lengths(points - self._sites[index])
            foot = float(self._terrain.heights(self._sites[index, None])[0])
            for run in _runs(gaps <= self._structures[index].structure_radius):
                distances = along[[run[0], run[-1], run[gaps[run].argmin()]]].tolist()
                found.append(Structure._make([self._structures[index], *distances, foot]))
        return found


def _runs(flags: np.ndarray) -> list[np.ndarray]:
    """Returns the indices of each unbroken run of true flags."""
    indices = np.flatnonzero(flags)
    return np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1) if len(indices) else []
