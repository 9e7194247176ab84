"""What is read back is judged: other drones, the autopilot's limits, fences and lost links."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely

from drone_mothership_planner import InvalidInputError, InvalidOptionError, solve
from drone_mothership_planner.check.case import Case
from drone_mothership_planner.formats.exports import autopilot_files
from drone_mothership_planner.formats.exports.autopilots import PX4
from drone_mothership_planner.formats.exports.fences import Fences
from drone_mothership_planner.formats.exports.judging import judge
from drone_mothership_planner.formats.exports.pace import Pace
from drone_mothership_planner.formats.exports.routes import flights_of
from drone_mothership_planner.formats.exports.uploads import loaded_from, upload_for
from drone_mothership_planner.world.world import World
from support import at, box, line, mission, plan, point, xy
from support.exported import (
    FORMATS,
    ORIGIN,
    PLANE,
    export,
    items_in,
    path_in,
    planned,
    van_job,
    wpml_in,
)
from support.hills import local_terrain

FAR = [point("a", 2000, service_time=20)]


def disc(x, y, radius=100, corners=32):
    turns = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    return line(*zip(x + radius * np.cos(turns), y + radius * np.sin(turns), strict=True))


def fence_in(file):
    """Returns each polygon in metres, and whether it is an inclusion."""
    if file.suffix == ".plan":
        found = json.loads(file.read_text())["geoFence"]["polygons"]
        rings = [(own["polygon"], own["inclusion"]) for own in found]
    else:
        rows, rings = items_in(file.with_suffix(".fence.txt")), []
        while rows:
            count = int(rows[0][1])
            rings.append(([own[5:7] for own in rows[:count]], rows[0][0] == 5001))
            rows = rows[count:]
    return [(shapely.Polygon([PLANE(*p[::-1]) for p in ring]), inside) for ring, inside in rings]


def shape_of(zone):
    return shapely.Polygon([(p.x, p.y) for p in zone.polygon])


def test_a_climb_through_another_drones_path_is_named_with_its_place_and_time(tmp_path):
    targets = [
        point("a", 2000, altitude=100, service_time=20),
        point("b", 2100, altitude=115, service_time=20),
    ]
    job = van_job({"count": 2, "max_targets": 1}, targets=targets)
    sorties = [
        {
            "drone": drone,
            "waypoints": [
                at(0, 0, 0, action="launch"),
                at(x, 0, x / 10, x / 10 + 20, "serve", target=target),
                at(0, 0, x / 5 + 20, action="recover"),
            ],
        }
        for drone, x, target in (("hawk_1", 2000, "a"), ("hawk_2", 2100, "b"))
    ]
    _, heard = export(job, tmp_path, "qgc", plan([at(0, 0, 0, 440, "wait")], *sorties, reward=2))
    assert re.search(
        r"\(hawk_2\) would pass 0 m apart.* at about 0:03:4\d, at x 2000, y -?0", heard
    )


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize(
    "ship",
    [{"speed": 6, "movement": "course", "path": line((0, 0), (9000, 0))}, {"pilot_lands": True}],
)
def test_a_sortie_to_a_moving_deck_ends_in_a_hold(tmp_path, kind, ship):
    drone = {"speed": 12, "launch_time": 30, "recovery_time": 60, "altitude": 60}
    job = mission(ship, drone, origin=ORIGIN, targets=[point("buoy", 2000, 1000, altitude=10)])
    (file,), heard = export(job, tmp_path, kind)
    assert "ends in a hold over the rendezvous, for the pilot to land" in heard
    assert path_in(file)[-1][2] == 60
    if kind == "dji":
        assert wpml_in(file).findtext(".//{*}finishAction") == "noAction"
    else:
        assert items_in(file)[-1][::7] == (17, 60)
        assert 21 not in [own[0] for own in items_in(file)]
        assert "not in the sea" in (tmp_path / "checklist.txt").read_text()


@pytest.fixture(scope="module")
def crowded():
    points = np.random.default_rng(1).uniform(0, 850, (450, 2))
    targets = [point(f"p{number}", *own) for number, own in enumerate(points)]
    job = van_job({"endurance": 2400}, targets=targets, wind={"east": 3, "north": 1})
    return job, solve(job, "vlsn", iterations=1, threads=1)


def test_changes_of_speed_are_merged_until_the_items_fit(crowded, tmp_path):
    job, whole = crowded
    (file,), heard = export(job, tmp_path, "qgc", whole)
    seconds, speed, before = 0.0, None, (0, 0)
    for command, _, second, _, _, lat, lon, _ in items_in(file):
        speed = second if command == 178 else speed
        if command == 16:
            seconds += np.hypot(*np.subtract(PLANE(lon, lat), before)) / speed
            before = PLANE(lon, lat)
    assert len(items_in(file)) <= 500
    assert len(path_in(file)) == 452
    assert seconds == pytest.approx(whole.summary.makespan, rel=0.005)
    assert "to fit PX4's 500 items" in heard
    assert "to fit" not in export(job, tmp_path, "qgc", whole, max_items=2000)[1]


def test_too_many_items_are_refused_and_nothing_is_written(crowded, tmp_path):
    with pytest.raises(InvalidInputError, match=r"455 items, and PX4 holds 400; .*`max_targets`"):
        export(crowded[0], tmp_path / "out", "qgc", crowded[1], max_items=400)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("kind", "most"), [("qgc", 64), ("wpl", 70)])
def test_a_fence_is_made_to_fit_and_guards_no_less(tmp_path, kind, most):
    rings = [disc(750, 60), disc(750, -330), disc(1500, 550)]
    zones = [{"id": f"z{n}", "polygon": ring, "margin": 20} for n, ring in enumerate(rings)]
    zones.append({"id": "site", "kind": "keep_in", "polygon": disc(1000, 0, 1200, 200)})
    job = van_job(targets=FAR, zones=zones)
    (file,), _ = export(job, tmp_path, kind)
    fence, path = fence_in(file), shapely.LineString([own[:2] for own in path_in(file)])
    assert sum(len(shape.exterior.coords) - 1 for shape, _ in fence) <= most
    for zone, (shape, inside) in zip(job.zones, fence, strict=True):
        inner, outer = (shape, shape_of(zone)) if inside else (shape_of(zone), shape)
        assert (inside, shape.covers(path)) == (zone.kind == "keep_in",) * 2
        assert outer.buffer(0.01).covers(inner)
        assert shape.boundary.distance(path) > 9


def test_far_zones_give_way_by_name_and_near_ones_are_refused(tmp_path):
    def rows_at(y):
        rings = (line((80 * n, y + n), (80 * n + 50, y + 50), (80 * n, y + 50)) for n in range(23))
        return van_job(
            targets=FAR, zones=[{"id": f"z{n}", "polygon": p} for n, p in enumerate(rings)]
        )

    (file,), heard = export(rows_at(900), tmp_path / "far", "qgc")
    assert len(fence_in(file)) == 21
    assert "left out of its fence: z22, z21" in heard
    with pytest.raises(InvalidInputError, match="a fence of 69 points, and PX4 holds 64"):
        export(rows_at(100), tmp_path / "near", "qgc")
    (file,), _ = export(rows_at(100), tmp_path / "near", "qgc", max_fence_points=69)
    assert len(fence_in(file)) == 23


def test_the_air_beneath_a_floor_is_not_fenced_and_an_empty_fence_is_warned_of(tmp_path):
    above = {"id": "approach", "polygon": box(500, -300, 900, 300), "floor": 100}
    (file,), heard = export(van_job(targets=FAR, zones=[above]), tmp_path, "qgc")
    assert fence_in(file) == []
    assert "beneath their `floor`: approach" in heard
    assert "erases the fence on the aircraft" in heard
    low = van_job(targets=FAR, zones=[above | {"floor": 20, "margin": 10}])
    (file,), heard = export(low, tmp_path, "qgc")
    assert (len(fence_in(file)), "erases" in heard, "`floor`" in heard) == (1, False, False)


@pytest.mark.parametrize("kind", ["qgc", "wpl"])
@pytest.mark.parametrize(
    ("autopilot", "height", "words"),
    [("px4", 0, "RTL_TYPE = 1"), ("ardupilot", 60, "RALLY_INCL_HOME = 0 and RALLY_LIMIT_KM = 0")],
)
def test_a_lost_link_leads_to_the_rendezvous(tmp_path, kind, autopilot, height, words):
    job = van_job(ship={"end": xy(1500)}, targets=[point("t", 1500, 2000)])
    (file,), heard = export(job, tmp_path, kind, autopilot=autopilot)
    start, above, landing = items_in(file)[-3:]
    assert [start[0], above[0], landing[0]] == [189, 16, 21]
    if kind == "qgc":
        (rally,) = json.loads(file.read_text())["rallyPoints"]["points"]
    else:
        ((command, _, _, _, _, *rally),) = items_in(file.with_suffix(".rally.txt"))
        assert command == 5100
    assert (*PLANE(rally[1], rally[0]), rally[2]) == pytest.approx((1500, 0, height), abs=0.01)
    assert rally[:2] == list(above[5:7]) == list(landing[5:7])
    assert "a lost link sends a drone to its launch point" in heard
    assert words in (tmp_path / "checklist.txt").read_text()


def test_a_straight_return_clears_a_hill_that_the_sortie_flies_round(tmp_path):
    def hill(x, y):
        return 300 + 200 * np.maximum(1 - np.hypot(x - 750, y - 750) / 400, 0)

    targets = [
        point(name, *own)
        for name, own in zip("abc", [(1500, 0), (1500, 1500), (0, 1500)], strict=True)
    ]
    job = van_job(targets=targets, terrain=local_terrain(tmp_path / "hill.tif", hill))
    (file,), _ = export(job, tmp_path, "wpl")
    assert max(own[2] for own in path_in(file)) == 60
    assert items_in(file.with_suffix(".rally.txt"))[0][7] == pytest.approx(250, abs=8)
    assert "FS_THR_ENABLE = 1" in (tmp_path / "checklist.txt").read_text()


def test_a_pace_above_the_defaults_names_its_parameter(tmp_path):
    job = van_job({"speed": 15, "climb_rate": 4, "acceleration": 2}, targets=FAR)
    assert re.findall(r"raise (\w+)", export(job, tmp_path / "a", "qgc")[1]) == [
        "MPC_Z_V_AUTO_UP",
        "MPC_XY_VEL_MAX",
    ]
    (file,), heard = export(job, tmp_path / "b", "wpl")
    assert re.findall(r"raise (\w+)", heard) == ["WPNAV_SPEED_UP"]
    assert "WPNAV_SPEED_UP = 400, WPNAV_ACCEL = 200" in (tmp_path / "b/checklist.txt").read_text()
    assert [own[2] for own in items_in(file) if own[0] == 178] == [15]


@pytest.mark.parametrize(("acceleration", "speed"), [(None, 5.0), (1, 5.13)])
def test_a_leg_that_is_planned_slowly_is_flown_slowly(tmp_path, acceleration, speed):
    job = van_job(
        {"climb_rate": 3, "acceleration": acceleration}, targets=[point("t", 1000, service_time=5)]
    )
    back = 325 + 10 * bool(acceleration)
    sortie = [
        at(0, 0, 0, 20, "launch", altitude=60),
        at(1000, 0, 220, 225, "serve", target="t", altitude=60),
        at(0, 0, back, action="recover", altitude=60),
    ]
    (file,), _ = export(job, tmp_path, "qgc", plan([at(0, 0, 0, back, "wait")], sortie, reward=1))
    assert [own[2] for own in items_in(file) if own[0] == 178] == [speed, 10]


@pytest.mark.parametrize(("metres", "seconds"), [(1000, 105), (8, 4)])
def test_the_pace_from_rest_to_rest(metres, seconds):
    points = np.array([[0, 0, 0], [metres / 4, 0, 0], [metres, 0, 0]])
    legs = Pace(acceleration=2).leg_seconds(points, np.full(2, 10.0), np.array([True, False, True]))
    assert legs.sum() == pytest.approx(seconds)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("\t20.00\t1", "\t60.00\t1", "other heights"),
        ("\t16\t15.00", "\t16\t5.00", "shorter holds"),
        ("\t3\t16\t", "\t0\t16\t", "frame 0 cannot be judged"),
        ("\t3\t21\t", "\t3\t17\t", "another landing"),
    ],
)
def test_it_is_the_written_text_that_is_judged(tmp_path, monkeypatch, old, new, words):
    write = autopilot_files._rows
    monkeypatch.setattr(autopilot_files, "_rows", lambda *own: write(*own).replace(old, new))
    with pytest.raises(InvalidInputError, match=words):
        export(van_job(targets=[point("t", 500, altitude=20, service_time=15)]), tmp_path, "wpl")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("rule", "lift", "settings"),
    [
        ("band", -30, {"separation": {"horizontal": 30, "vertical": 10}}),
        ("floor", 30, {"zones": [{"id": "z", "polygon": box(500, -99, 900, 99), "floor": 80}]}),
        ("structure_height", -8, {"targets": [point("t", 900, structure_height=48)]}),
    ],
)
def test_items_are_made_and_judged_without_files(rule, lift, settings):
    job = van_job(**{"targets": FAR, **settings})
    case = Case(World(job), planned(job))

    def judged(flight):
        fence = Fences(case).fence_for(flight, PX4.fence_points)
        upload = upload_for(flight, fence, "px4", PX4)
        return judge(case, [loaded_from(upload, flight, fence)], PX4)

    (flight,) = flights_of(case)
    assert "taken to be flat" in judged(flight)[0]
    corners = tuple(replace(own, height=own.height + lift) for own in flight.route.corners)
    with pytest.raises(InvalidInputError, match=rf"read back.*\[{rule}\]"):
        judged(replace(flight, route=replace(flight.route, corners=corners)))


def test_a_checklist_of_the_users_own_is_not_overwritten(tmp_path):
    (tmp_path / "checklist.txt").write_text("props, packs, permits")
    with pytest.raises(InvalidInputError, match="would be overwritten"):
        export(van_job(targets=FAR), tmp_path, "qgc")
    assert [own.read_text() for own in tmp_path.iterdir()] == ["props, packs, permits"]


@pytest.mark.parametrize(
    ("kind", "options", "words"),
    [
        ("dji", {"aircraft": None}, "name that of hawk with --aircraft"),
        ("dji", {"aircraft": "m30tt"}, "did you mean 'm30t'"),
        ("dji", {"aircraft": {"owl": "m30"}}, "unknown drone 'owl'"),
        ("dji", {"autopilot": "px4"}, "only for the formats qgc and wpl"),
        ("qgc", {"aircraft": "m30"}, "only for the format dji"),
        ("qgc", {"max_items": 0}, "above 0"),
        ("qgc", {"home_altitudes": {"hawk": 3}}, "only for a drone that is `airborne_at`"),
    ],
)
def test_no_option_is_ignored(tmp_path, kind, options, words):
    with pytest.raises(InvalidOptionError, match=words):
        export(van_job(targets=FAR), tmp_path, kind, **options)


def test_geojson_is_cut_at_the_antimeridian(tmp_path):
    zones = [{"id": "birds", "polygon": box(800, -300, 1300, 300), "margin": 10}]
    targets = [*FAR, {"id": "reef", "lines": [line((700, 700), (1400, 700))]}]
    job = van_job(targets=targets, zones=zones).replace(origin={"lat": -16.8, "lon": 179.99})
    features = json.loads(export(job, tmp_path / "a", "geojson")[0][0].read_text())["features"]
    shapes = {f["properties"]["name"]: shapely.geometry.shape(f["geometry"]) for f in features}
    parts = shapely.get_parts(list(shapes.values()))
    assert max(part.bounds[2] - part.bounds[0] for part in parts) < 0.02
    assert [len(shapes[name].geoms) for name in ("1 hawk", "reef", "birds")] == [3, 2, 2]
    assert shapes["birds"].area == pytest.approx(500 / 106_590 * 600 / 110_670, rel=0.01)
    sortie = next(f["properties"] for f in features if f["properties"]["name"] == "1 hawk")
    assert len(sortie["times"]) == shapely.get_num_coordinates(shapes["1 hawk"])
    assert sortie["times"] == sorted(sortie["times"])


@pytest.mark.parametrize("kind", FORMATS)
def test_a_launch_that_would_run_out_of_battery_is_refused(tmp_path, kind):
    targets = [point(name, x, 0, altitude=8) for name, x in (("a", 500), ("b", 1000))]
    job = van_job({"speed": 10, "endurance": 270, "altitude": 80}, targets=targets)
    with pytest.raises(InvalidInputError, match=r"runs out of battery in the air.*`climb_rate`"):
        export(job, tmp_path / "sorties", kind)
    assert not list(tmp_path.iterdir())
    job = van_job({"speed": 10, "endurance": 210, "altitude": 80, "reserve": 0}, targets=targets)
    assert "RUN OUT OF BATTERY" in export(job, tmp_path / "sorties", kind)[1]
