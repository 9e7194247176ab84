"""Reads exported sorties with none of the package's code."""

import json
import zipfile
from typing import NamedTuple
from xml.etree import ElementTree

import pyproj
from pymavlink import mavwp

from drone_mothership_planner import export_plan, solve
from support import mission

ORIGIN = {"lat": 47.3, "lon": 2.1}
PLANE = pyproj.Proj(proj="aeqd", lat_0=47.3, lon_0=2.1, ellps="WGS84")
FORMATS = ("qgc", "wpl", "dji")


class Stop(NamedTuple):
    lat: float
    lon: float
    height: float
    hold: float


def van_job(drone=None, ship=None, **settings):
    """The van stays at (0, 0), with a drone that travels at 60 m."""
    drone = {"altitude": 60, "endurance": 1500, "reserve": 0.2, **(drone or {})}
    return mission({"rendezvous": "locations", **(ship or {})}, drone, origin=ORIGIN, **settings)


def planned(job):
    return solve(job, "fleet", iterations=30, threads=1)


def export(job, folder, kind, plan=None, **options):
    """Returns the files, and the warnings as one text."""
    heard = []
    options = {"aircraft": "m30t", **options} if kind == "dji" else options
    files = export_plan(job, plan or planned(job), folder, kind, on_notice=heard.append, **options)
    return files, "\n".join(heard)


def items_in(file):
    """Returns each item's command and its seven parameters."""
    if file.suffix == ".plan":
        items = json.loads(file.read_text())["mission"]["items"]
        assert {own["frame"] for own in items} <= {2, 3}
        return [(own["command"], *own["params"]) for own in items]
    loader = mavwp.MAVWPLoader()
    loader.load(str(file))
    rows = loader.wpoints[file.suffix == ".waypoints" :]
    assert {own.frame for own in rows} <= {2, 3}
    return [(w.command, w.param1, w.param2, w.param3, w.param4, w.x, w.y, w.z) for w in rows]


def wpml_in(file, name="waylines.wpml"):
    with zipfile.ZipFile(file) as archive:
        return ElementTree.fromstring(archive.read(f"wpmz/{name}"))


def stops_in(file):
    """Returns the waypoints that are flown, from the top of the climb to the top of the descent."""
    if file.suffix != ".kmz":
        return [Stop(*own[5:], own[1]) for own in items_in(file) if own[0] in (16, 22)]
    root = wpml_in(file)
    assert root.findtext(".//{*}executeHeightMode") == "relativeToStartPoint"
    return [
        Stop(
            *map(float, mark.findtext(".//{*}coordinates").split(",")[::-1]),
            float(mark.findtext("{*}executeHeight")),
            float(mark.findtext(".//{*}hoverTime") or 0),
        )
        for mark in root.iterfind(".//{*}Placemark")
    ]


def path_in(file):
    """Returns x, y, the height and the hold of each waypoint, in whole numbers."""
    return [tuple(map(round, (*PLANE(p.lon, p.lat), p.height, p.hold))) for p in stops_in(file)]
