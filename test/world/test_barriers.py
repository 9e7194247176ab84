"""The mothership's zones and `stand_off`: its ways, its stops, and the check of both."""

import json
import math

import numpy as np
import pytest
import shapely

from drone_mothership_planner import (
    InfeasibleError,
    InvalidInputError,
    UnreachableTargetsError,
    UnsupportedMissionError,
    check_plan,
    solve,
)
from drone_mothership_planner.live.rehearsal import ClosedLoop
from drone_mothership_planner.live.remainder import unserved_part
from drone_mothership_planner.model.fleet import VehicleState
from drone_mothership_planner.model.values import XY
from drone_mothership_planner.simulate.faults import Faults
from drone_mothership_planner.world import barred_ground
from drone_mothership_planner.world.world import World
from support import (
    at,
    box,
    flyable_plan,
    line,
    mission,
    plan,
    point,
    rules_broken,
    xy,
)
from support.exported import PLANE, export, van_job
from support.maps import area, geojson, load


def shoal(*bounds, **settings):
    return {"id": "shoal", "polygon": box(*bounds), "applies_to": "mothership", **settings}


def planned(job, planner="auto", **more):
    return flyable_plan(job, planner, iterations=500, **more)


def way_of(found):
    points = [(own.position.x, own.position.y) for own in found.mothership]
    return shapely.LineString([points[0], *points])


def turbines(**ship):
    drone = {"speed": 15, "endurance": 2100, "reserve": 0.2}
    return mission(
        {"speed": 6, **ship},
        drone | {"launch_time": 60, "recovery_time": 120, "swap_time": 240},
        wind={"speed": 9, "from": 250},
        targets=[point(f"T{n}", 8000, 600 * n, service_time=1300) for n in range(2)],
    )


def test_a_vessel_keeps_off_the_turbines():
    found = planned(turbines(stand_off=100))
    assert way_of(found).distance(shapely.MultiPoint([(8000, 0), (8000, 600)])) >= 100
    assert found.summary.makespan < 1.01 * planned(turbines()).summary.makespan


def test_a_stand_off_beyond_the_battery_is_named():
    with pytest.raises(UnreachableTargetsError, match=r"T0: needs .* the mothership's `stand_off`"):
        solve(turbines(stand_off=3000))


def test_the_way_round_a_zone_is_the_shortest_and_drones_fly_over_it():
    job = mission(
        {"end": xy(2000)},
        zones=[shoal(900, -290, 1100, 500, margin=10)],
        targets=[point("a", 1000)],
    )
    found = planned(job)
    assert found.summary.makespan == pytest.approx((2 * math.hypot(890, 300) + 220) / 5, abs=0.1)
    assert rules_broken(job, planned(job.replace(zones=[]))) == {"zones"}
    with pytest.raises(UnreachableTargetsError, match="inside the no-fly zone shoal"):
        solve(job.replace(zones=[job.zones[0].replace(applies_to="all")]))


def test_it_stays_within_a_keep_in_zone_and_launches_from_its_edge():
    job = mission(zones=[shoal(-100, -100, 1000, 100, kind="keep_in")], targets=[point("a", 5900)])
    assert 900 - 1 <= way_of(planned(job)).bounds[2] <= 1000
    with pytest.raises(UnreachableTargetsError, match="the mothership's zones"):
        solve(job.replace(targets=[point("a", 6100)]))


@pytest.mark.parametrize(
    ("ship", "zones", "error", "words"),
    [
        ({"stand_off": 600}, [], InvalidInputError, r"start` is 500.0 m from target a"),
        ({"stand_off": 99, "end": xy(550)}, [], InvalidInputError, "end` is 50.0 m from target a"),
        ({}, [shoal(-9, -9, 9, 9)], InvalidInputError, "start` is inside the no-fly zone shoal"),
        (
            {"end": xy(900)},
            [shoal(400, -99, 450, 99), shoal(-9, -9, 999, 9, id="canal", kind="keep_in")],
            InfeasibleError,
            "leave no way from `mothership.start`",
        ),
        (
            {"movement": "course", "path": line((0, 0), (900, 0))},
            [shoal(400, -9, 450, 9)],
            InvalidInputError,
            "path` runs inside the no-fly zone shoal",
        ),
        ({"stand_off": 9, "rendezvous": "targets"}, [], ValueError, "`rendezvous: targets`"),
        ({"stand_off": 9, "movement": "stations"}, [], ValueError, "stand_off` has no meaning"),
    ],
)
def test_what_cannot_be_kept_is_refused(ship, zones, error, words):
    with pytest.raises(error, match=words):
        solve(mission(ship, zones=zones, targets=[point("a", 500)]))


def test_a_place_just_outside_the_stand_off_is_used_and_one_within_is_named():
    beside = point("beside", 20_000 - 100.1 * math.cos(0.39), 100.1 * math.sin(0.39))
    crowd = [point(f"c{n}", 500 * n, 9000, required=False) for n in range(80)]
    job = mission(
        {"stand_off": 100},
        locations=[beside, point("within", 19_950)],
        targets=[point("a", 20_000), *crowd],
    )
    found = planned(job)
    assert found.sorties[0].waypoints[0].position == job.locations[0].position
    assert found.notices[0].endswith("bars the mothership: within")


BLOCK = [line((0, 0), (1000, 0), (2000, 0)), line((0, 0), (0, 500), (2000, 500), (2000, 0))]


@pytest.mark.parametrize("planner", ["fleet", "matheuristic"])
def test_a_zone_closes_the_roads_within_it(planner):
    roads = [{"path": path} for path in BLOCK]
    job = mission({"end": xy(2000)}, roads=roads, targets=[point("a", 1000, 100)])
    closed = job.replace(zones=[shoal(1200, -10, 1300, 10)])
    assert planned(closed, planner).summary.makespan == pytest.approx(3000 / 5)
    assert "zones" in rules_broken(closed, planned(job, planner))


def test_a_planner_that_goes_straight_refuses_by_name():
    job = mission(zones=[shoal(50, 50, 90, 90)], targets=[point("a", 500)])
    with pytest.raises(UnsupportedMissionError, match="does not support applies_to;"):
        solve(job, "matheuristic")


@pytest.mark.parametrize("movement", ["roads", "route"])
def test_on_a_road_it_drives_by_but_stops_further_off(movement):
    path = line((0, 0), (9000, 0))
    ship = {"movement": movement, "end": xy(9000), "path": path if movement == "route" else None}
    job = mission(
        ship | {"stand_off": 300},
        {"endurance": 300},
        roads=[{"path": path}] * (movement == "roads"),
        targets=[point("a", 5000, 20, service_time=235)],
    )
    ends = [planned(job).sorties[0].waypoints[end].position for end in (0, -1)]
    assert all(300 <= math.hypot(end.x - 5000, 20) <= 350 for end in ends)
    halted = [at(0, 0, 0), at(5000, 0, 1000, 1100, "wait"), at(9000, 0, 1900)]
    assert "stand_off" in rules_broken(job, plan(halted))
    assert "stand_off" not in rules_broken(job, plan([halted[0], halted[2]]))


def test_it_goes_in_only_to_the_targets_that_it_serves():
    targets = [point("mine", 2000, service_time=9), point("theirs", 1000, drone_only=True)]
    job = mission(
        {"serves_targets": True, "stand_off": 100, "speed": 20}, {"endurance": 60}, targets=targets
    )
    found = planned(job.replace(drones=[job.drones[0].replace(service_factor=99)]))
    assert [own.target for own in found.mothership if own.target] == ["mine"]
    assert way_of(found).distance(shapely.Point(1000, 0)) >= 100
    straight = [at(0, 0, 0), at(2000, 0, 100, 109, "serve", target="mine"), at(0, 0, 209)]
    faults = [own.message for own in check_plan(job, plan(straight)) if own.rule == "stand_off"]
    assert faults == ["comes 0.0 m from theirs; `stand_off` is 100 m"] * 2


def test_a_replan_keeps_off_what_has_been_served_and_first_moves_clear():
    job = mission({"stand_off": 100}, targets=[point("a", 1000), point("b", 2000)])
    states = {"van": VehicleState("van", XY(x=2060, y=0)), "hawk": VehicleState("hawk")}
    found = planned(rest := unserved_part(job, {"a", "b"}, 500.0, states, {}).mission)
    assert found.mothership[1].position.x == pytest.approx(2100, abs=1)
    assert way_of(found).distance(shapely.Point(1000, 0)) >= 100
    assert "begins 60.0 m from target b" in found.notices[0]
    through_it = [at(2060, 0, 0), at(1900, 0, 32), at(1000, 200, 300), at(0, 0, 600)]
    assert "stand_off" in rules_broken(rest, plan(through_it))


def test_a_drone_over_a_shoal_is_met_at_its_edge():
    job = mission(
        drone={"airborne_at": xy(1000), "battery": 0.0901}, zones=[shoal(100, -900, 1900, 900)]
    )
    assert planned(job).sorties[0].waypoints[-1].position.x == pytest.approx(100, abs=1)


@pytest.mark.parametrize("most_corners", [0, 10_000])
def test_every_drive_keeps_off_and_takes_no_longer_than_its_price(monkeypatch, most_corners):
    monkeypatch.setattr(barred_ground, "_MOST_CORNERS_FOR_SHORTEST", most_corners)
    generator = np.random.default_rng(1)
    centres = generator.uniform(200, 2500, (60, 2))
    targets = [point(f"t{n}", *own) for n, own in enumerate(centres)]
    job = mission({"stand_off": 100}, targets=targets, zones=[shoal(900, 900, 1500, 1300)])
    ground = World(job).ground
    places = ground.nearest_stops(generator.uniform(0, 2700, (80, 2)))
    prices = np.diag(ground.travel_times(places), 1)
    for a, b, drive, price in zip(places, places[1:], ground.drives(places), prices, strict=False):
        corners = np.array([a.xy, *drive.bends, b.xy])
        way = shapely.LineString(corners)
        assert way.distance(shapely.multipoints(centres)) >= 100
        assert not way.intersects(shapely.box(900, 900, 1500, 1300))
        times = np.hypot(*np.diff(corners, axis=0).T).cumsum() / 5
        assert [*drive.bend_times, drive.seconds] == pytest.approx(times)
        assert drive.seconds <= price + 1e-6
        assert not most_corners or drive.seconds == pytest.approx(price)


def test_a_new_target_that_bars_the_end_is_refused_and_the_mission_stays():
    job = mission({"stand_off": 100}, targets=[point("a", 1000)])
    situation = ClosedLoop(job, planned(job), Faults()).situation
    with pytest.raises(InvalidInputError, match=r"end` is 50\.0 m from target b"):
        situation.replace(targets=[*job.targets, point("b", 50)])
    assert situation.mission == job


def test_its_zones_are_no_fence_for_the_drones(tmp_path):
    zones = [shoal(100, -500, 900, 500), shoal(100, 600, 900, 900, id="both", applies_to="all")]
    files, _ = export(van_job(zones=zones, targets=[point("a", 500, 400)]), tmp_path, "qgc")
    (file,) = (own for own in files if own.suffix == ".plan")
    (fence,) = json.loads(file.read_text())["geoFence"]["polygons"]
    assert min(PLANE(lon, lat)[1] for lat, lon in fence["polygon"]) == pytest.approx(600, abs=2)


def test_a_file_says_whom_each_zone_applies_to(tmp_path):
    shapes = geojson(area(100, 100, 200, 200, applies_to="All"), area(300, 300, 400, 400))
    job = load(tmp_path, {"z.json": shapes}, zones={"file": "z.json", "applies_to": "mothership"})
    assert [zone.applies_to for zone in job.zones] == ["all", "mothership"]
