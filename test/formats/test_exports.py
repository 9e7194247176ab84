"""Each export, as the program that it is for would read it."""

import csv
import json
import math
from xml.etree import ElementTree

import gpxpy
import pytest
from pymavlink import mavwp

from drone_mothership_planner import InvalidInputError, InvalidPlanError, LatLon, export_plan, solve
from drone_mothership_planner.world.frames import MapFrame
from support import box, line, mission, point, xy

ODD = "=<b>../a&b"
JOB = mission(
    {"end": xy(3000), "pads": 1},
    {
        "id": ODD,
        "count": 2,
        "endurance": 400,
        "launch_time": 5,
        "recovery_time": 9,
        "swap_time": 20,
        "altitude": 50,
    },
    origin={"lat": 50, "lon": 179.9},
    locations=[point("@lay-by", 1500)],
    zones=[{"id": "pond", "polygon": box(200, 400, 700, 600), "margin": 20}],
    targets=[
        *(point(f"-{x}", x, 1200, service_time=12.5) for x in (500, 1500, 2500)),
        {"id": "<wire>", "lines": [line((1000, -900), (2000, -900))], "altitude": 30},
    ],
)
FRAME = MapFrame(JOB)


@pytest.fixture(scope="module")
def plan():
    return solve(JOB, iterations=500, threads=1)


def planned(waypoints):
    points = [(p.position.x, p.position.y) for p in waypoints]
    return [own for own, before in zip(points, [None, *points], strict=False) if own != before]


def assert_same_way(degrees, waypoints):
    found = [FRAME.adopt(LatLon(lat=float(lat), lon=float(lon))) for lat, lon in degrees]
    found = [own for own, before in zip(found, [None, *found], strict=False) if own != before]
    assert (
        max(math.dist((p.x, p.y), q) for p, q in zip(found, planned(waypoints), strict=True)) < 0.01
    )


def test_pymavlink_reads_the_waypoints_and_each_sortie_lands_at_its_rendezvous(plan, tmp_path):
    files = export_plan(JOB, plan, tmp_path, "wpl")
    assert sorted(tmp_path.glob("*.waypoints")) == files
    holds = []
    for file, sortie in zip(files, plan.sorties, strict=True):
        loader = mavwp.MAVWPLoader()
        loader.load(str(file))
        home, *items = loader.wpoints
        commands = [item.command for item in items]
        assert (home.frame, commands[:2], commands[-2:], set(commands)) == (
            0,
            [22, 178],
            [16, 21],
            {16, 21, 22, 178, 189},
        )
        assert_same_way([(item.x, item.y) for item in items if item.frame == 3], sortie.waypoints)
        holds += [item.param1 for item in items[:-2] if item.command == 16 and item.param1]
    assert holds == [13, 13, 13]


@pytest.mark.parametrize(("autopilot", "firmware", "yaw"), [("px4", 12, None), ("ardupilot", 3, 0)])
def test_qgc(plan, tmp_path, autopilot, firmware, yaw):
    heights = set()
    for file, sortie in zip(
        export_plan(JOB, plan, tmp_path, "qgc", autopilot=autopilot), plan.sorties, strict=True
    ):
        document = json.loads(file.read_text())
        placed = [item for item in document["mission"]["items"] if item["frame"] == 3]
        assert_same_way([item["params"][4:6] for item in placed], sortie.waypoints)
        assert (document["mission"]["firmwareType"], placed[0]["params"][3]) == (firmware, yaw)
        assert [own["inclusion"] for own in document["geoFence"]["polygons"]] == [False]
        heights |= {item["params"][6] for item in placed}
    assert heights == {0, 30, 50, 60}


def test_in_a_wind_each_leg_has_its_ground_speed(tmp_path):
    job = mission(
        {"rendezvous": "locations"},
        {"altitude": 50},
        targets=[point("t", 900)],
        wind={"east": 4},
        origin=JOB.origin,
    )
    (file,) = export_plan(job, solve(job, iterations=5), tmp_path, "qgc")
    items = json.loads(file.read_text())["mission"]["items"]
    assert [item["params"][:2] for item in items if item["command"] == 178] == [[1, 14], [1, 6]]


def test_the_map_formats_hold_the_positions_and_ids_stay_text(plan, tmp_path):
    text = {
        kind: export_plan(JOB, plan, tmp_path / kind, kind)[0].read_text()
        for kind in ("geojson", "kml", "gpx")
    }
    tracks = [plan.mothership, *(sortie.waypoints for sortie in plan.sorties)]
    features = json.loads(text["geojson"])["features"]
    placemarks = ElementTree.fromstring(text["kml"]).findall(".//{*}Placemark")
    for track, feature, placemark in zip(tracks, features, placemarks, strict=False):
        assert_same_way([pair[::-1] for pair in feature["geometry"]["coordinates"]], track)
        assert_same_way(
            [own.split(",")[1::-1] for own in placemark.findtext(".//{*}coordinates").split()],
            track,
        )
    assert {f["properties"]["layer"] for f in features} == {
        "mothership",
        "sorties",
        "stops",
        "targets",
        "locations",
        "zones",
    }
    assert "<wire>" in [own.findtext("{*}name") for own in placemarks]
    assert "<b>" not in text["kml"] + text["gpx"]
    driver = gpxpy.parse(text["gpx"])
    assert_same_way(
        [(p.latitude, p.longitude) for p in driver.tracks[0].segments[0].points], plan.mothership
    )
    assert driver.waypoints[0].description.startswith(f"launch {ODD}")


def test_the_schedule_has_every_launch_recovery_and_swap_and_no_formula(plan, tmp_path):
    (file,) = export_plan(JOB, plan, tmp_path / "s.csv", "csv")
    rows = list(csv.DictReader(file.read_text().splitlines()))
    count = len(plan.sorties)
    kinds = [row["event"] for row in rows]
    assert [kinds.count(kind) for kind in ("launch", "recover", "swap")] == [
        count,
        count,
        count - 2,
    ]
    launches = [row for row in rows if row["event"] == "launch"]
    assert [float(row["begin_s"]) for row in launches] == pytest.approx(
        [s.start for s in plan.sorties], abs=0.01
    )
    assert_same_way(
        [(row["lat"], row["lon"]) for row in launches], [s.waypoints[0] for s in plan.sorties]
    )
    assert not [
        row
        for row in rows
        for key in ("vehicle", "place", "targets")
        if row[key].startswith(tuple("=+-@"))
    ]


def test_heights_are_warned_of(plan, tmp_path):
    drones, heard = [drone.replace(altitude=130.0) for drone in JOB.aircraft], []
    export_plan(JOB.replace(drones=drones), plan, tmp_path, "qgc", on_notice=heard.append)
    high = [own for own in heard if own.startswith("above 120 m")]
    shared = [own for own in heard if "share a height" in own]
    assert (len(high), len(shared)) == (1, 1)
    assert "share a height of 130 m" in shared[0]
    heard.clear()
    export_plan(JOB, plan, tmp_path, "qgc", on_notice=heard.append)
    assert not [own for own in heard if "above 120 m" in own or "share a height" in own]


def test_a_flight_along_a_fence_is_warned_of(tmp_path):
    zones, heard = [JOB.zones[0].replace(margin=0.0)], []
    job = JOB.replace(
        zones=zones,
        targets=[point("t", 450, 700)],
        locations=[],
        mothership=JOB.mothership.replace(rendezvous="locations", end=None),
    )
    export_plan(job, solve(job, iterations=10), tmp_path, "qgc", on_notice=heard.append)
    assert sum(own.endswith("give these a `margin`: pond") for own in heard) == 1


def test_refusals_write_nothing(plan, tmp_path):
    for job, error, words in (
        (JOB.replace(origin=None), InvalidInputError, "give it an `origin"),
        (
            JOB.replace(drones=[JOB.drones[0].replace(altitude=None)]),
            InvalidInputError,
            "no `altitude`",
        ),
        (
            JOB.replace(drones=[JOB.drones[0].replace(endurance=100)]),
            InvalidPlanError,
            "fails its check",
        ),
    ):
        with pytest.raises(error, match=words):
            export_plan(job, plan, tmp_path / "out", "wpl")
    assert not list(tmp_path.iterdir())
    (tmp_path / "99-hawk.plan").write_text("{}")
    with pytest.raises(InvalidInputError, match="sorties of another plan"):
        export_plan(JOB, plan, tmp_path, "qgc")
