"""`fleet` in three dimensions."""

import re
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings

from drone_mothership_planner import (
    InfeasibleError,
    InvalidInputError,
    PlanNotFoundError,
    UnreachableTargetsError,
    UnsupportedMissionError,
    planner_names,
    solve,
)
from drone_mothership_planner.planners.registry import get_planner
from support import box, flyable_plan, line, mission, point, xy
from support.hills import local_terrain, random_hills
from support.spatial import spatial_missions

DRONE = {"speed": 12, "altitude": 60, "climb_rate": 3, "descent_rate": 1.5, "acceleration": 2.5}
APART = {"horizontal": 30, "vertical": 10}


def planned(job, iterations=300, **arguments):
    return flyable_plan(job, iterations=iterations, **arguments)


def scattered(count, reach=2000, **settings):
    spots = np.random.default_rng(count).uniform(-reach, reach, (count, 2)).tolist()
    return [point(f"t{n}", *spot, **settings) for n, spot in enumerate(spots)]


def test_random_hills_and_fleets_give_valid_plans(tmp_path):
    outcomes = Counter()

    @settings(max_examples=settings().max_examples // 2)
    @given(job=spatial_missions(tmp_path))
    def plan(job):
        try:
            outcomes["flew" if planned(job, 100, skip_unreachable=True).sorties else "planned"] += 1
        except InfeasibleError:
            outcomes["impossible"] += 1
        except PlanNotFoundError:
            outcomes["gave up"] += 1
        except InvalidInputError as error:
            # The mothership's ends are drawn without regard to its zones and its stand-off.
            if not re.search(r"`mothership\.(start|end|path)` (is|runs)", str(error)):
                raise
            outcomes["barred"] += 1

    plan()
    assert outcomes["flew"] > 0.4 * outcomes.total(), outcomes


@pytest.mark.parametrize(
    "ship",
    [
        {},
        {"rendezvous": "locations"},
        {"movement": "stations"},
        {
            "movement": "course",
            "speed": 1,
            "path": line((0, 0), (2900, 0), (2900, 2900), (-2900, 2900)),
        },
    ],
)
@pytest.mark.parametrize("waiting", ["hover", "never"])
def test_four_drones_at_one_height_with_full_sorties_keep_apart(tmp_path, ship, waiting):
    drones = [
        {
            **DRONE,
            "id": name,
            "endurance": 1500,
            "max_height": 68,
            "climb_drain": 1.5,
            "waiting": waiting,
        }
        for name in "abcd"
    ]
    job = mission(
        ship,
        drones=drones,
        targets=scattered(40, 1500, service_time=40),
        separation={"horizontal": 60, "vertical": 20},
        terrain=local_terrain(tmp_path / "a.tif", random_hills(2), reach=3200),
    )
    sorties = planned(job).sorties
    aloft = max(sum(other.start <= own.start < other.end for other in sorties) for own in sorties)
    assert aloft >= 2


def test_separation_spreads_the_drones_over_layers_and_waits_beside_the_pad():
    drones = [{**DRONE, "id": name, "endurance": 900} for name in "abc"]
    plan = planned(
        mission(
            {"rendezvous": "locations"},
            drones=drones,
            targets=scattered(30, service_time=20),
            separation={"horizontal": 30, "vertical": 15},
        )
    )
    assert {s.drone: s.waypoints[0].altitude for s in plan.sorties} == {"a": 60, "b": 75, "c": 90}
    gates = [s.waypoints[-2].position for s in plan.sorties]
    assert min(np.hypot(gate.x, gate.y) for gate in gates) > 30


def test_two_airborne_drones_on_crossing_ways_home_give_way():
    drones = [
        {**DRONE, "id": name, "endurance": 900, "airborne_at": xy(600, y)}
        for name, y in (("a", 20), ("b", -20))
    ]
    plan = planned(
        mission(
            {"rendezvous": "locations"},
            drones=drones,
            separation={"horizontal": 30, "vertical": 70},
        )
    )
    assert (len(plan.sorties), plan.stranded) == (2, ())


def test_turns_cost_time_so_a_grid_is_flown_in_rows():
    grid = [point(f"{x},{y}", 200 + 40 * x, 40 * y) for x in range(10) for y in range(4)]
    plan = planned(
        mission({"rendezvous": "locations"}, DRONE | {"acceleration": 1}, targets=grid), 3000
    )
    (sortie,) = plan.sorties
    steps = np.diff([(p.position.x, p.position.y) for p in sortie.waypoints], axis=0)
    headings = np.arctan2(*steps.T)
    assert (np.cos(np.diff(headings)) < 0.99).sum() <= 9


def test_the_search_goes_round_a_mountain_that_would_slow_it(tmp_path):
    """The shortest tour of these crosses the wall twice more than it must."""
    wall = local_terrain(
        tmp_path / "a.tif", lambda x, y: 100 + 500 * np.clip(1 - abs(y - 300) / 150, 0, 1)
    )
    targets = [point(f"{x},{y}", x, y) for x in (-2000, -1000, 1000, 2000) for y in (50, 550)]
    job = mission(
        {"rendezvous": "locations"}, DRONE | {"endurance": 9000}, targets=targets, terrain=wall
    )
    (sortie,) = planned(job).sorties
    sides = [p.position.y > 300 for p in sortie.waypoints]
    assert np.diff(sides).sum() == 2


def test_no_launch_is_beside_a_structure():
    job = mission(
        {},
        DRONE | {"endurance": 700},
        targets=scattered(12, 4000, structure_height=90, service_time=200),
    )
    plan = planned(job)
    assert len(plan.sorties) >= 6
    assert min(p.altitude for s in plan.sorties for p in s.waypoints if p.action == "serve") >= 100


def test_a_start_beside_a_structure_is_named_as_the_cause():
    targets = [point("mast", 20, structure_height=30)]
    with pytest.raises(UnreachableTargetsError, match=r"no place to launch.*30 m of a structure"):
        solve(mission({"rendezvous": "locations"}, DRONE, targets=targets))


def test_a_scan_keeps_off_a_structure_that_is_too_tall_for_it():
    wire = {"id": "wire", "lines": [line((100, 0), (1100, 0))], "altitude": 55}
    mast = point("mast", 600, structure_height=80)
    planned(mission({}, DRONE, targets=[wire | {"coverage": 0.9}, mast]))
    with pytest.raises(UnreachableTargetsError, match="structures keep drones from 61 m"):
        solve(mission({}, DRONE, targets=[wire, mast]))


def test_a_scan_that_a_slope_takes_too_near_a_structure_is_told_the_height_to_use(tmp_path):
    slope = local_terrain(tmp_path / "a.tif", lambda x, y: 2000 + x / 2)
    wire, pylon = {"id": "wire", "lines": [line((100, 0), (1100, 0))]}, point("pylon", 600)
    others = [point("east", 900, 300, structure_height=9), pylon | {"structure_height": 40}]
    planned(mission({}, DRONE, terrain=slope, targets=[wire | {"altitude": 56}, *others]))
    with pytest.raises(UnreachableTargetsError, match="beside pylon, a drone must be 66 m"):
        solve(mission({}, DRONE, terrain=slope, targets=[wire | {"altitude": 54}, *others]))


def test_a_drone_with_no_tolerance_follows_hills_above_its_altitude(tmp_path):
    targets = [point("a", 900, altitude=60), {"id": "b", "lines": [line((0, 300), (900, 300))]}]
    targets.append(point("mast", 500, -300, structure_height=150))
    hills = local_terrain(tmp_path / "a.tif", random_hills(0))
    planned(mission({}, DRONE | {"height_tolerance": 0}, terrain=hills, targets=targets))


def test_a_row_of_turbines_is_climbed_once_each():
    turbines = [point(f"t{n}", 500 * n, structure_height=190) for n in range(1, 5)]
    job = mission({"rendezvous": "locations"}, DRONE | {"endurance": 2000}, targets=turbines)
    (sortie,) = planned(job).sorties
    assert np.diff([p.altitude > 120 for p in sortie.waypoints]).sum() == 2 * len(turbines)


def test_a_drone_in_an_upper_layer_scans_beneath_a_floor_below_that_layer():
    drones = [{**DRONE, "id": name, "endurance": 900, "max_targets": 1} for name in "ab"]
    plan = planned(
        mission(
            {"rendezvous": "locations"},
            drones=[drone | {"max_sorties": 1} for drone in drones],
            separation={"horizontal": 30, "vertical": 40},
            zones=[{"id": "approach", "polygon": box(400, -900, 600, 900), "floor": 70}],
            targets=[{"id": str(y), "lines": [line((200, y), (800, y))]} for y in (-500, 500)],
        )
    )
    assert {sortie.waypoints[0].altitude for sortie in plan.sorties} == {60, 100}


def test_a_fleet_with_too_few_sorties_gets_no_plan_and_not_a_broken_one():
    drone = DRONE | {"count": 2, "max_sorties": 1, "max_targets": 1}
    with pytest.raises(PlanNotFoundError):
        solve(mission({"rendezvous": "locations"}, drone, targets=scattered(4)), iterations=20)


def test_a_target_under_a_floor_is_served_by_the_drone_that_is_low_enough():
    drones = [
        {**DRONE, "id": "high", "altitude": 100, "endurance": 900, "speed": 20},
        {**DRONE, "id": "low", "altitude": 30, "endurance": 900},
    ]
    zone = {"id": "approach", "polygon": box(500, -500, 1500, 500), "floor": 45}
    job = mission(
        {"rendezvous": "locations"}, drones=drones, zones=[zone], targets=[point("under", 1000)]
    )
    assert [sortie.drone for sortie in planned(job).sorties] == ["low"]
    with pytest.raises(UnreachableTargetsError, match="no height over it"):
        solve(job.replace(targets=[point("under", 1000, altitude=80)]))


def test_no_data_under_a_target_or_a_flight_is_an_error_that_names_the_place(tmp_path):
    gorge = local_terrain(
        tmp_path / "a.tif", lambda x, y: np.where(abs(x - 1000) < 250, np.nan, 100)
    )
    with pytest.raises(InvalidInputError, match="no data for target a, at x 1000, y 50"):
        solve(mission({}, DRONE, terrain=gorge, targets=[point("a", 1000, 50)]))
    # The last height before the gorge is at x 750, and the first one missing at 775.
    with pytest.raises(
        InvalidInputError, match=r"no data for the flight to target a, at x 7[56]\d, y 0"
    ):
        solve(
            mission({"rendezvous": "locations"}, DRONE, terrain=gorge, targets=[point("a", 2000)]),
            iterations=20,
        )


def test_a_filled_void_gets_a_notice(tmp_path):
    pit = local_terrain(
        tmp_path / "a.tif", lambda x, y: np.where(np.hypot(x - 500, y) < 60, np.nan, 100)
    )
    plan = planned(
        mission({"rendezvous": "locations"}, DRONE, terrain=pit, targets=[point("a", 1000)])
    )
    assert plan.notices == ("`terrain` has 1 small void near the mission, filled in from the rim",)


@pytest.mark.parametrize("name", sorted({*planner_names()} - {"auto", "fleet"}))
def test_a_papers_planner_honours_the_rates_and_refuses_the_rest_by_name(name):
    job, _ = get_planner(name).warm_ups()[0]
    rates = {
        "altitude": 30,
        "climb_rate": 3,
        "descent_rate": 2,
        "climb_drain": 1.4,
        "waiting": "land",
    }
    job = job.replace(drones=[job.drones[0].replace(**rates)])
    plan = planned(job, 50, planner=name)
    assert plan.status == "feasible"
    assert {round(s.waypoints[0].depart - s.start, 6) for s in plan.sorties} == {10}
    for key, other in (
        ("acceleration", job.replace(drones=[job.drones[0].replace(acceleration=2)])),
        ("terrain", job.replace(terrain="hills.tif")),
        ("separation", job.replace(separation=APART)),
        ("structure_height", job.replace(targets=[point("a", 500, structure_height=9)])),
        ("altitude", job.replace(targets=[point("a", 500, altitude=9)])),
    ):
        with pytest.raises(UnsupportedMissionError, match=f"{key}.*: auto, fleet"):
            solve(other, name)


def test_an_earlier_plan_over_hills_is_kept_or_beaten(tmp_path):
    job = mission(
        {},
        DRONE | {"count": 2},
        targets=scattered(25, service_time=20),
        separation=APART,
        terrain=local_terrain(tmp_path / "a.tif", random_hills(3)),
    )
    first = planned(job)
    assert planned(job, 10, start_from=first).summary.makespan <= first.summary.makespan


@pytest.mark.parametrize(
    ("spots", "vertical"),
    [([(1500, y) for y in range(0, 20, 5)], 60), ([(x, 5) for x in range(0, 40, 10)], 10)],
)
def test_drones_that_cannot_be_parted_fly_one_at_a_time(spots, vertical):
    drone = {**DRONE, "endurance": 1800, "count": 4, "max_targets": 1, "max_sorties": 1}
    job = mission(
        {"rendezvous": "locations"},
        drone,
        targets=[point(f"t{n}", *spot, service_time=300) for n, spot in enumerate(spots)],
        separation={"horizontal": 50, "vertical": vertical},
    )
    assert len(planned(job).sorties) == 4
