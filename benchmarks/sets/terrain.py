"""Missions in three dimensions: terrain, a multicopter's rates, and drones kept apart."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.cases import (
    BenchmarkSet,
    Case,
    Entrant,
    data_path,
    real_mission,
    sortie_count,
    with_drones,
)
from benchmarks.hills import hills, write_heights
from benchmarks.sets.scale import MISSIONS
from drone_mothership_planner import Mission, Plan, Separation

_CELL, _BORDER = 30.0, 3000.0


def _over(raster: Path, mission: Mission) -> Mission:
    mission = with_drones(mission, altitude=80, climb_rate=3, descent_rate=1.5, acceleration=2.5)
    separation = Separation(horizontal=30, vertical=10)
    return mission.replace(terrain=[str(raster)], separation=separation)


def _towers() -> list[Case]:
    mission = real_mission("towers_fleet")
    return [Case("towers", _over(data_path("terrain/bayreuth_srtm3.tif"), mission))]


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    """Returns a folder that lasts as long as this process, for the entrants' processes to read."""
    return tempfile.TemporaryDirectory()


def _generated() -> list[Case]:
    mission = MISSIONS["fleet"][1](2000)
    side = max(max(target.position.x, target.position.y) for target in mission.targets)
    marks = np.arange(-_BORDER, side + _BORDER, _CELL)
    heights = 600 + hills(marks[None, :], marks[::-1, None], 42, seed=0)
    raster = Path(_folder().name) / "hills.tif"
    write_heights(raster, heights, (marks[0] - _CELL / 2, marks[-1] + _CELL / 2), _CELL, None)
    return [Case("2000 targets", _over(raster, mission))]


def _most_waypoints(_: Mission, plan: Plan) -> float:
    return max(len(sortie.waypoints) for sortie in plan.sorties)


SETS = {
    name: BenchmarkSet(
        about,
        cases,
        10,
        (Entrant("fleet", "fleet"),),
        {"sorties": sortie_count, "most waypoints": _most_waypoints},
    )
    for name, about, cases in (
        ("towers-terrain", "437 real towers on their terrain, with three drones apart", _towers),
        ("scale-terrain", "2,000 targets on hills generated here, likewise", _generated),
    )
}
