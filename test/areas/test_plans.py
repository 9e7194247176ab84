"""Plans over areas, as a pilot wants them."""

import shutil

import pytest
import shapely

from drone_mothership_planner import Target, UnreachableTargetsError, load_mission, solve
from drone_mothership_planner.world.world import World
from support import box, flyable_plan, line, mission, point, shared_data
from support.areas import (
    CASES,
    area,
    block_count,
    case,
    farthest,
    gaps_between_stops,
    lanes_by_sortie,
    rectangle,
    scans,
    shape_of,
    shared_lanes,
)
from support.hills import local_terrain, random_hills

HANDLING = {"launch_time": 20, "recovery_time": 30, "swap_time": 60}
AT_THE_START = {"rendezvous": "locations"}


def planned(job, planner="auto", iterations=1500, **settings):
    return flyable_plan(job, planner, iterations=iterations, **settings)


def test_a_field_is_flown_back_and_forth_in_whole_lanes():
    plan = planned(job := case("needless-turns"))
    (flown,) = lanes_by_sortie(job, plan)
    assert [number for _, number in flown] in (list(range(24)), list(range(24))[::-1])
    assert len(plan.sorties[0].waypoints) == 50


def test_a_thin_arm_gets_a_lane():
    plan = planned(job := case("survey-thin-arm"))
    assert farthest(shape_of(job, job.targets[0].area.polygon), scans(job, plan)) <= 20.001
    assert scans(job, plan).length == pytest.approx(6 * 300 + 600)
    assert (plan.covered[0].share, plan.notices) == (1, ())


def test_a_hole_may_reach_over_the_edge():
    plan = planned(job := case("hole-over-edge"))
    hole = shapely.box(600, 500, 800, 700)
    assert farthest(shapely.box(100, 0, 700, 600) - hole, scans(job, plan)) <= 30.1
    assert not scans(job, plan).intersects(hole)


def test_an_area_is_flown_up_to_a_no_fly_zone_and_the_rest_is_named():
    plan = planned(job := case("survey-over-nofly"))
    ground = shape_of(job, job.targets[0].area.polygon) - shape_of(job, job.zones[0].polygon)
    assert farthest(ground, scans(job, plan)) <= 25.1
    # The 5,100 m of lanes outside the zone, and a pass along its southern side.
    assert scans(job, plan).length == pytest.approx(5100 + 100, abs=10)
    assert plan.notices == (
        "left out of the area field: 10,000 m² (4.2%) in the no-fly zone barracks",
    )
    assert (plan.status, plan.covered[0].share) == ("feasible", pytest.approx(23 / 24, abs=1e-3))


def test_an_area_with_no_open_ground_is_out_of_reach():
    zones = [{"id": "z", "polygon": box(50, -50, 500, 500)}]
    job = mission(targets=[area(rectangle(100, 0, 300, 200))], zones=zones)
    with pytest.raises(UnreachableTargetsError, match="zones keep drones from 1000 m"):
        solve(job, iterations=10)
    assert planned(job, skip_unreachable=True).covered[0].share == 0


def test_a_coverage_that_a_zone_leaves_no_room_for_takes_all_that_is_open():
    job = case("survey-over-nofly")
    for coverage, metres in ((0.5, 2700), (0.99, 5200)):
        own = job.replace(targets=[job.targets[0].replace(coverage=coverage)])
        assert scans(own, planned(own, iterations=100)).length == pytest.approx(metres, abs=110)


def test_three_areas_are_flown_in_blocks_from_a_few_stops(tmp_path):
    shutil.copytree(CASES / "patchwork", tmp_path, dirs_exist_ok=True)
    shutil.copy(shared_data("real/bayreuth_roads.geojson"), tmp_path)
    job = load_mission(tmp_path / "mission.yaml", on_notice=lambda _: None)
    plan = planned(job, iterations=40_000)
    assert plan.summary.makespan <= 5820
    assert shared_lanes(job, plan) == []
    assert block_count(job, plan) <= 2.5 * len(plan.sorties)
    gaps = gaps_between_stops(job, plan)
    assert len(gaps) < 16
    assert min(gaps) > 30
    assert [own.share for own in plan.covered] == pytest.approx([1, 1, 1], abs=0.005)


@pytest.mark.parametrize("as_plain_lines", [False, True])
def test_drones_share_a_field_in_one_block_each(as_plain_lines):
    field = area(rectangle(100, 0, 900, 720))
    field = Target(id="field", lines=field.lines) if as_plain_lines else field
    job = mission(AT_THE_START, {"count": 3, **HANDLING}, targets=[field])
    plan = planned(job)
    assert (len(plan.sorties), block_count(job, plan), shared_lanes(job, plan)) == (3, 3, [])


def test_a_lane_is_cut_where_that_pays_and_where_no_battery_lasts():
    two_lanes = [area(rectangle(-1500, 0, 1500, 80))]
    job = mission(AT_THE_START, {"count": 2}, targets=two_lanes)
    # Each drone takes one end of both lanes. A whole lane would take it 600 s.
    assert planned(job).summary.makespan < 320
    job = mission(AT_THE_START, {"endurance": 400}, targets=two_lanes)
    assert len(planned(job).sorties) == 2


@pytest.mark.parametrize("objective", ["cost", "reward"])
def test_lanes_stay_whole_under_the_other_objectives(objective):
    targets = [area(rectangle(100, 0, 900, 720)), area(rectangle(-9000, 0, -8000, 720), name="far")]
    job = mission(
        {"cost_per_metre": 0.001},
        {"count": 2, "cost_per_metre": 0.0002, **HANDLING},
        targets=targets if objective == "reward" else targets[:1],
        objective=objective,
        max_duration=1500,
    )
    plan = planned(job)
    assert (plan.summary.reward, shared_lanes(job, plan)) == (1, [])
    assert block_count(job, plan) <= len(plan.sorties) + 1


def test_the_planner_for_lines_keeps_lanes_whole_too():
    job = mission(drone=HANDLING, targets=[area(rectangle(100, 0, 900, 720))])
    assert shared_lanes(job, planned(job, "matheuristic", 300)) == []


def test_an_area_over_hills_is_flown_in_blocks_by_drones_that_keep_apart(tmp_path):
    rates = {"climb_rate": 4, "descent_rate": 3, "acceleration": 2.5, "altitude": 60}
    corners = [(100, 0), (1000, 100), (900, 700), (200, 600)]
    job = mission(
        drone={"count": 2, **rates, **HANDLING},
        terrain=local_terrain(tmp_path / "hills.tif", random_hills(1, 60)),
        separation={"horizontal": 30, "vertical": 10},
        targets=[area(corners, 60)],
        zones=[{"id": "farm", "polygon": box(800, 500, 1100, 800)}],
    )
    plan = planned(job)
    ground = shapely.Polygon(corners) - shapely.box(800, 500, 1100, 800)
    assert farthest(ground, scans(job, plan)) <= 30.1
    # Among the lanes as clipped, or the pass along the zone would count as a piece of one.
    assert len(shared_lanes(World(job).mission, plan)) <= 1
    assert block_count(job, plan) <= 6


def test_stops_of_a_mission_of_points_are_never_a_few_metres_apart():
    targets = [point(f"t{n}", 700 * n, 900 * (-1) ** n, service_time=200) for n in range(12)]
    job = mission(
        {"pads": 1},
        {"count": 3, **HANDLING},
        targets=targets,
        roads=[{"path": line((0, 0), (8000, 0))}],
    )
    for seed in range(3):
        assert min(gaps_between_stops(job, planned(job, seed=seed))) >= 30


def test_a_drone_does_not_land_for_nothing():
    job = mission({"speed": 10}, targets=[point(f"t{x}", x) for x in (500, 1000, 1500)])
    plan = planned(job, "fleet")
    assert (plan.summary.makespan, len(plan.sorties)) == (pytest.approx(300), 1)
