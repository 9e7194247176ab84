"""Areas in replanning and in the exports."""

import json
from itertools import pairwise

import pytest
import shapely

from drone_mothership_planner import export_plan, solve
from drone_mothership_planner.live.rehearsal import ClosedLoop
from drone_mothership_planner.simulate.faults import Faults
from support import assert_flyable, box, mission, xy
from support.areas import area, block_count, case, farthest, rectangle, scans

FIELDS = mission(
    {"rendezvous": "locations"},
    {"count": 2, "endurance": 700, "reserve": 0.2, "swap_time": 60},
    targets=[area(rectangle(100, 0, 700, 600)), area(rectangle(-700, 0, -100, 600), name="wood")],
)


def test_the_lanes_of_a_lost_drone_are_flown_by_the_other():
    first = solve(FIELDS, iterations=1500, threads=1)
    loop, plans = ClosedLoop(FIELDS, first, Faults(lost={"hawk_1": 200})), {}
    run = loop.run(lambda own: plans.setdefault(own.situation.underway.plan))
    assert (run.is_complete, run.replans) == (True, ("hawk_1 is lost",))
    _, second = plans
    # At 10 m/s each drone has scanned less than 2,000 m by then.
    assert 14_000 < scans(FIELDS, second).length < 16_000
    before = [
        shapely.LineString([(a.position.x, a.position.y), (b.position.x, b.position.y)])
        for sortie in first.sorties
        for a, b in pairwise(sortie.waypoints)
        if b.action == "scan" and a.depart < 210
    ]
    ground = shapely.box(100, 0, 700, 600) | shapely.box(-700, 0, -100, 600)
    assert farthest(ground, shapely.union_all([*before, scans(FIELDS, second)])) <= 20.001
    assert block_count(FIELDS, second) <= 2 * len(second.sorties)


def test_a_plan_is_mended_round_a_new_zone_with_a_drone_in_the_air():
    first = solve(FIELDS, iterations=500, threads=1)
    flying, aboard = FIELDS.aircraft
    job = FIELDS.replace(
        drones=[flying.replace(airborne_at=xy(300, 100), battery=0.6), aboard],
        zones=[{"id": "fire", "polygon": box(500, 450, 600, 700)}],
    )
    plan = solve(job, iterations=500, threads=1, start_from=first)
    assert_flyable(job, plan)
    assert (
        farthest(shapely.box(100, 0, 700, 600) - shapely.box(500, 450, 600, 700), scans(job, plan))
        < 20.5
    )
    assert plan.notices == ("left out of the area field: 15,000 m² (4.2%) in the no-fly zone fire",)


def test_a_clipped_area_is_exported_with_the_camera_on_every_lane(tmp_path):
    job = case("survey-over-nofly")
    job = job.replace(targets=[job.targets[0].replace(photo_spacing=20)])
    plan = solve(job, iterations=300, threads=1)
    (file,) = export_plan(job, plan, tmp_path / "flights", "qgc", autopilot="ardupilot")
    items = json.loads(file.read_text())["mission"]["items"]
    triggers = [own["params"][0] for own in items if own["command"] == 206]
    assert triggers.count(20) == len(job.targets[0].lines) == 13
    assert scans(job, plan).length == pytest.approx(5200, abs=10)
