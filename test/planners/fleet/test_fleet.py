import numpy as np
import pytest

from drone_mothership_planner import NoPlanError, UnreachableTargetsError, load_mission, solve
from support import EXAMPLES, box, flyable_plan, line, mission, point, xy

AT_BASE = {"rendezvous": "locations"}
COMPASS = [point("n", 0, 1000), point("e", 1000), point("s", 0, -1000)]


def planned(job, iterations=1500, **settings):
    return flyable_plan(job, "fleet", iterations=iterations, **settings)


def test_three_drones_work_at_once():
    job = mission(AT_BASE, {"count": 3}, targets=COMPASS)
    assert planned(job).summary.makespan == pytest.approx(200)


def test_one_pad_takes_the_drones_in_turn():
    drone = {"count": 3, "launch_time": 10, "recovery_time": 20}
    job = mission({**AT_BASE, "pads": 1}, drone, targets=COMPASS)
    assert planned(job).summary.makespan == pytest.approx(10 + 200 + 3 * 20)


def test_the_far_target_goes_to_the_drone_that_can_reach_it():
    drones = [
        {"id": "sprinter", "speed": 30, "endurance": 100, "reserve": 0},
        {"id": "plodder", "speed": 10, "endurance": 1000, "reserve": 0},
    ]
    job = mission(AT_BASE, drones=drones, targets=[point("near", 1000), point("far", -4000)])
    assert {s.drone: s.targets for s in planned(job).sorties}["plodder"] == ("far",)


def test_windows_decide_the_order():
    targets = [point("late", 500, window=[900, 950]), point("early", 3000, window=[0, 320])]
    plan = planned(mission(AT_BASE, targets=targets))
    assert [target for sortie in plan.sorties for target in sortie.targets] == ["early", "late"]
    assert plan.summary.makespan == pytest.approx(950)


def test_a_line_longer_than_a_battery_is_split():
    wire = {"id": "wire", "lines": [line((0, 100), (9000, 100))]}
    stops = [point(f"l{x}", x) for x in range(1000, 9001, 1000)]
    plan = planned(mission(drone={"endurance": 300, "count": 2}, targets=[wire], locations=stops))
    assert len(plan.sorties) >= 4


def test_a_rendezvous_anywhere_is_not_bound_to_the_candidates():
    # The ship sails 500 m out and back, and the drone does the last 1,500 m each way.
    job = mission(
        {"pads": 1}, {"endurance": 300, "waiting": "land", "count": 2}, targets=[point("t", 2000)]
    )
    assert planned(job).summary.makespan == pytest.approx(500, abs=0.01)


def test_drones_hop_between_docks_to_reach_far_targets():
    docks = [point(f"d{x}", x) for x in (-4000, -2000, 2000, 4000)]
    targets = [point("west", -4900), point("east", 4900)]
    job = mission(
        {"movement": "stations"}, {"count": 2, "endurance": 210}, targets=targets, locations=docks
    )
    assert planned(job).summary.makespan == pytest.approx(980)


def test_on_a_course_a_drone_that_never_waits_flies_again_and_again():
    course = {"movement": "course", "path": line((0, 0), (9000, 0))}
    targets = [point(f"t{x}", x, 700) for x in (1000, 4000, 7000)]
    plan = planned(mission(course, {"waiting": "never", "endurance": 200}, targets=targets))
    assert len(plan.sorties) == 3


def test_half_a_line_earns_nothing_and_is_not_flown():
    wire = {"id": "wire", "lines": [line((0, 100), (3000, 100))], "reward": 10}
    job = mission(AT_BASE, targets=[wire, point("t", -500)], objective="reward", max_duration=400)
    plan = planned(job)
    assert ([s.targets for s in plan.sorties], plan.summary.reward) == ([("t",)], 1)


@pytest.mark.parametrize("ends", [((10_000, 0), (0, 0)), ((0, 0), (10_000, 0))])
def test_a_share_of_a_line_is_taken_near_the_mothership_and_in_one_stretch(ends):
    wire = {"id": "wire", "lines": [line(*ends)], "coverage": 0.1}
    plan = planned(mission(AT_BASE, targets=[wire]))
    assert plan.summary.makespan == pytest.approx(200)
    assert [point.action for point in plan.sorties[0].waypoints].count("scan") == 1


def test_on_a_course_a_drone_may_end_at_the_base():
    course = {"movement": "course", "path": line((0, 0), (4000, 0)), "end_is_base": True}
    job = mission(course, {"waiting": "never"}, targets=[point("t", 4000, 300)])
    assert planned(job).summary.makespan == pytest.approx((4011.23 + 300) / 10, abs=0.1)


def test_no_recovery_outlasts_a_course():
    ship = {"movement": "course", "path": line((0, 0), (1000, 0)), "rendezvous": "locations"}
    with pytest.raises(NoPlanError):
        solve(mission(ship, {"recovery_time": 30}, targets=[point("t", 500, 50)]), iterations=100)


def test_a_course_that_is_over_has_no_plan_in_a_wind_either():
    ship = {"movement": "course", "path": line((0, 0), (1000, 0)), "at": xy(1000)}
    wire = {"id": "wire", "lines": [line((0, 4000), (500, 4000))]}
    with pytest.raises(NoPlanError):
        solve(mission(ship, targets=[wire], wind={"east": 4}), iterations=100)


def test_wind_and_zones_are_named_where_they_rule_a_target_out():
    zone = {"id": "airport", "polygon": box(900, -100, 1100, 100)}
    with pytest.raises(UnreachableTargetsError, match="e: lies inside the no-fly zone airport"):
        solve(mission(targets=COMPASS, zones=[zone]))
    with pytest.raises(UnreachableTargetsError, match="wind of 12 m/s is too strong"):
        solve(mission(targets=COMPASS, wind={"east": 12}))


def test_three_drones_do_the_example_over_twice_as_fast_as_one():
    job = load_mission(EXAMPLES / "power_towers" / "mission.yaml")
    alone = job.replace(drones=[job.drones[0].replace(count=1)])
    assert planned(job, 20_000).summary.makespan < planned(alone).summary.makespan / 2


@pytest.mark.parametrize(
    ("ship", "drone", "settings", "chosen"),
    [
        (AT_BASE, {}, {}, "vlsn"),
        (AT_BASE, {"count": 2}, {}, "fleet"),
        (AT_BASE, {"battery": 0.5, "swap_time": 60}, {}, "fleet"),
        ({}, {"max_targets": 1}, {}, "matheuristic"),
        ({"serves_targets": True, "rendezvous": "targets"}, {}, {"objective": "reward"}, "asa"),
        ({"serves_targets": True, "rendezvous": "targets"}, {}, {"objective": "cost"}, "asaln"),
        (
            {"movement": "course", "path": [xy(0), xy(9000)]},
            {"max_sorties": 1},
            {"objective": "reward"},
            "eosrp",
        ),
        ({"movement": "course", "path": [xy(0), xy(9000)]}, {}, {"objective": "reward"}, "fleet"),
    ],
)
def test_auto_says_which_planner_it_chose(ship, drone, settings, chosen):
    assert solve(mission(ship, drone, targets=COMPASS, **settings), iterations=50).planner == chosen


@pytest.mark.parametrize("roads", [[], [{"path": line((0, 0), (3000, 0))}]])
def test_where_zones_part_the_airspace_the_mothership_carries_the_drone_across(roads):
    zones = [
        {"id": "field", "polygon": box(-500, -500, 3500, 500), "kind": "keep_in"},
        {"id": "railway", "polygon": box(1000, -600, 1100, 600)},
    ]
    (sortie,) = planned(mission(roads=roads, zones=zones, targets=[point("t", 2000, 100)])).sorties
    assert min(p.position.x for p in sortie.waypoints) >= 1100 - 0.01


def test_a_narrow_chance_on_a_course_is_found_among_more_places():
    path = line((0, 0), (-2500, 3000), (2500, 5000), (4500, -2500), (40_000, 0))
    target = point("t", -1500, 3000, service_time=60, window=[2000, 2900])
    job = mission(
        {"movement": "course", "path": path, "speed": 8},
        {"speed": 25, "endurance": 720},
        targets=[target],
    )
    assert planned(job, 100_000).summary.makespan == pytest.approx(2467, abs=5)


def test_a_failure_names_the_targets_that_it_failed_on():
    targets = [point("east", 3000, window=[0, 310]), point("west", -3000, window=[0, 310])]
    with pytest.raises(NoPlanError, match=r"broke a limit for, (east|west)"):
        planned(mission(AT_BASE, targets=targets))


def test_an_end_beyond_the_time_is_proven_out_of_reach():
    with pytest.raises(NoPlanError, match=r"proven.*takes 1,000 s to get to its end"):
        planned(mission({"end": xy(5000)}, max_duration=500))


@pytest.mark.parametrize("seed", range(20))
def test_a_mothership_may_be_at_the_very_end_of_its_route(seed):
    path = line((0, 0), *np.random.default_rng(seed).integers(-9000, 9000, (3, 2)))
    job = mission(
        {"movement": "route", "path": path, "at": path[-1]},
        locations=[point("l", 0), {"id": "end", "position": path[-1]}],
    )
    assert planned(job).summary.makespan == pytest.approx(0, abs=1e-6)
