"""A valid plan in three dimensions is broken in each way."""

import numpy as np
import pytest

from drone_mothership_planner import check_plan
from drone_mothership_planner.check.encounters import TimedPath, encounters
from support import at, box, line, mission, plan, point, xy
from support.hills import local_terrain

HAWK = {"id": "hawk", "speed": 10, "endurance": 1000, "reserve": 0, "altitude": 50}
RATES = {"climb_rate": 5, "descent_rate": 2.5}
VAN = [at(0, 0, 0, 900, "wait")]


def job(drone=None, **settings):
    return mission(None, {**HAWK, **RATES, **(drone or {})}, **settings)


def rules(mission, *sorties):
    reward = len(mission.targets)
    return {violation.rule for violation in check_plan(mission, plan(VAN, *sorties, reward=reward))}


def flight(*stops, top=50, begin=0, launch=10, recovery=20):
    """Each stop is x, the altitude, the leg's seconds, and maybe an action and a target."""
    way = [at(0, 0, begin, begin + launch, "launch", altitude=top)]
    for x, altitude, seconds, *work in stops:
        named = dict(zip(("action", "target"), work, strict=False))
        way.append(at(x, 0, way[-1]["depart"] + seconds, altitude=altitude, **named))
    way[-1].update(action="recover", depart=way[-1]["arrive"] + recovery)
    return way


OUT_AND_BACK = flight((1000, 50, 100), (0, 50, 100))


def test_a_valid_plan_passes_and_may_take_longer():
    assert rules(job(), OUT_AND_BACK) == set()
    assert rules(job(), flight((1000, 50, 130), (0, 50, 100), launch=15, recovery=30)) == set()


@pytest.mark.parametrize(
    ("rule", "drone"),
    [
        ("band", {"altitude": 61}),
        ("band", {"altitude": 55, "height_tolerance": 4}),
        ("max_height", {"altitude": 45, "max_height": 49}),
        ("launch_time", {"climb_rate": 4.9}),
        ("launch_time", {"launch_time": 1}),
        ("recovery_time", {"descent_rate": 2.4}),
        ("recovery_time", {"recovery_time": 1}),
        ("speed", {"speed": 9.9}),
        ("acceleration", {"acceleration": 5}),
    ],
)
def test_a_tighter_drone_breaks_one_rule(rule, drone):
    assert rules(job(drone), OUT_AND_BACK) == {rule}


def test_every_waypoint_needs_an_altitude():
    assert rules(job(), flight((1000, None, 100), (0, 50, 100))) == {"altitude"}


@pytest.mark.parametrize(
    ("up", "down", "broken"), [(10, 20, set()), (9, 20, {"climb_rate"}), (10, 19, {"descent_rate"})]
)
def test_a_leg_takes_its_change_of_height(up, down, broken):
    assert rules(job(), flight((50, 100, up), (0, 50, down))) == broken


@pytest.mark.parametrize(("metres", "least"), [(1000, 205), (16, 2 * 16**0.5)])
def test_a_path_from_rest_to_rest(metres, least):
    for seconds, broken in ((least, set()), (least - 0.2, {"acceleration"})):
        way = flight((metres, 50, seconds / 2), (0, 50, seconds / 2))
        assert rules(job({"acceleration": 2}), way) == broken


def test_a_wait_is_a_rest():
    way = flight((1000, 50, 102.5), (0, 50, 103.5))
    assert rules(job({"acceleration": 2}), way) == set()
    way[1].update(action="wait", depart=way[1]["arrive"] + 1)
    assert rules(job({"acceleration": 2}), way) == {"acceleration"}


def test_the_battery_pays_for_climbs_and_descents():
    drone = {"climb_drain": 3, "launch_drain": 0.5, "recovery_drain": 0.25}
    way = flight((1000, 100, 100), (0, 50, 100), launch=14, recovery=28)
    # Launch 10 * 3 + 4 * 0.5; legs 100 + 10 * 2 and 100; recovery 20 + 8 * 0.25.
    for waypoint, left in zip(way, (0.968, 0.848, 0.726), strict=True):
        waypoint["battery"] = left
    assert rules(job({**drone, "reserve": 0.725}), way) == set()
    assert rules(job({**drone, "reserve": 0.727}), way) == {"reserve"}
    assert rules(job({**drone, "climb_drain": 2}), way) == {"battery"}


def test_a_drone_that_would_land_to_wait_hovers():
    way = flight((1000, 50, 100), (0, 50, 100), (0, 50, 500))
    way[2].update(action="wait", depart=way[3]["arrive"])
    assert rules(job({"waiting": "land", "reserve": 0.3}), way) == {"reserve"}


@pytest.mark.parametrize(
    ("peak", "broken"), [(9, set()), (12, {"band"}), (60, {"ground"}), (-75, {"max_height"})]
)
def test_the_ground_between_waypoints_counts(tmp_path, peak, broken):
    terrain = local_terrain(tmp_path / "ridge.tif", lambda x, y: peak * (x == 525))
    assert rules(job(terrain=terrain), OUT_AND_BACK) == broken


def test_a_launch_climbs_from_the_ground_beneath(tmp_path):
    terrain = local_terrain(tmp_path / "plateau.tif", lambda x, y: 700)
    assert rules(job(terrain=terrain), flight((1000, 750, 100), (0, 750, 100), top=750)) == set()


def test_a_flight_over_no_data_names_the_place(tmp_path):
    terrain = local_terrain(tmp_path / "small.tif", lambda x, y: 0, reach=500)
    (violation,) = check_plan(job(terrain=terrain), plan(VAN, OUT_AND_BACK))
    assert violation.rule == "terrain"
    assert "x 5" in violation.message


def test_a_low_target_is_reached_vertically():
    low = job(targets=[point("a", 1000, altitude=15)])
    serve = ("serve", "a")
    down_and_up = [(1000, 50, 100), (1000, 15, 14, *serve), (1000, 50, 7), (0, 50, 100)]
    assert rules(low, flight(*down_and_up)) == set()
    assert rules(low, flight((1000, 15, 100, *serve), (0, 50, 100))) == {"band"}
    assert rules(low, flight((1000, 50, 100, *serve), (0, 50, 100))) == {"target_altitude"}
    assert rules(job(targets=[point("a", 1000)]), flight(*down_and_up)) == {"band"}


def test_a_whole_scan_is_at_its_altitude(tmp_path):
    targets = [{"id": "a", "lines": [line((400, 0), (1000, 0))], "altitude": 20}]
    way = flight(
        (400, 50, 40), (400, 20, 12), (1000, 20, 60, "scan", "a"), (1000, 50, 6), (0, 50, 100)
    )
    assert rules(job(targets=targets), way) == set()
    ditch = local_terrain(tmp_path / "ditch.tif", lambda x, y: -12 * (x == 700))
    assert rules(job(targets=targets, terrain=ditch), way) == {"target_altitude"}


@pytest.mark.parametrize(
    ("x", "y", "height", "is_broken"),
    [(500, 29, 40, False), (500, 29, 41, True), (500, 31, 200, False), (-29, 0, 5, True)],
)
def test_structures_are_cleared(x, y, height, is_broken):
    mast = point("mast", x, y, structure_height=height, required=False)
    flown = plan(VAN, OUT_AND_BACK, unserved=[{"target": "mast"}])
    found = {violation.rule for violation in check_plan(job(targets=[mast]), flown)}
    assert found == ({"structure_height"} if is_broken else set())


@pytest.mark.parametrize(
    ("edge", "top", "broken"),
    [
        (969.5, 160, set()),
        (900, 160, {"max_height"}),
        (969.5, 200, {"max_height"}),
        (975, 160, {"structure_height"}),
    ],
)
def test_a_tall_structure_is_climbed_at_its_circle(edge, top, broken):
    there = [(edge, 50, 100), (edge, top, 30), (1000, top, 10, "serve", "mast")]
    way = flight(*there, (edge, top, 10), (edge, 50, 60), (0, 50, 100))
    assert rules(job(targets=[point("mast", 1000, structure_height=150)]), way) == broken


def test_a_flight_may_pass_under_a_floor(tmp_path):
    def zone(floor):
        return [{"id": "approach", "polygon": box(400, -50, 600, 50), "floor": floor}]

    assert rules(job(zones=zone(51)), OUT_AND_BACK) == set()
    assert rules(job(zones=zone(49)), OUT_AND_BACK) == {"floor"}
    rising = flight((1000, 100, 100), (0, 50, 100))
    assert rules(job(zones=zone(81)), rising) == set()
    assert rules(job(zones=zone(79)), rising) == {"floor"}
    hop = flight((500, 50, 50), (500, 90, 8), (500, 50, 16), (0, 50, 50))
    assert rules(job(zones=zone(80)), hop) == {"floor"}
    dip = local_terrain(tmp_path / "dip.tif", lambda x, y: -20 * (x == 500))
    assert rules(job(zones=zone(60), terrain=dip), OUT_AND_BACK) == {"floor"}


def test_an_airborne_drone_gets_back_to_its_band():
    low = job({"airborne_at": xy(500), "airborne_altitude": 10, "acceleration": 2})
    start, home = at(500, 0, 0, altitude=10), at(0, 0, 60.5, 90, "recover", altitude=50)
    assert rules(low, [start, at(500, 0, 8, altitude=50), home]) == set()
    assert rules(low, [start, at(420, 0, 8, altitude=50), home]) == set()
    assert rules(low, [start, home]) == {"band"}
    assert rules(low, [{**start, "altitude": 50}, home]) == {"airborne_altitude"}


def pair(**owl):
    drones = [{**HAWK, **RATES}, {**HAWK, **RATES, "id": "owl", **owl}]
    return job(drones=drones, separation={"horizontal": 30, "vertical": 10})


def owl(way):
    return {"drone": "owl", "waypoints": way}


def test_drones_that_meet_head_on_are_named_with_the_place_and_time():
    def second(top):
        return owl(
            flight((1000, top, 100), (0, top, 100), top=top, begin=38, launch=12, recovery=24)
        )

    assert rules(pair(), OUT_AND_BACK, second(60)) == set()
    (violation,) = check_plan(pair(), plan(VAN, OUT_AND_BACK, second(59)))
    assert violation.where == "sortie 0 (hawk) and sortie 1 (owl)"
    assert "0.0 m apart, and 9.0 m in height, at 130.0 s, at x 800, y 0" in violation.message


@pytest.mark.parametrize(("begin", "broken"), [(12, {"separation"}), (13.1, set()), (230, set())])
def test_a_launch_takes_the_whole_column(begin, broken):
    way = flight((-1500, 100, 150), (0, 100, 150), top=100, begin=begin, launch=20, recovery=40)
    assert rules(pair(), OUT_AND_BACK, owl(way)) == broken


def path(name, points, times):
    times = np.array(times, float)
    return TimedPath(name, np.array(points, float), times, times, None, None)


def test_drones_that_start_too_close_are_excused_until_they_part():
    still = path("a", [(0, 0, 50), (0, 0, 50)], [0, 100])
    away = [(5, 0, 50), (20, 0, 50), (100, 0, 50)]
    assert encounters([still, path("b", away, [0, 5, 20])], 30, 10) == []
    (met,) = encounters([still, path("b", [*away, (10, 0, 50)], [0, 5, 20, 40])], 30, 10)
    assert (met.time, met.horizontal) == pytest.approx((40, 10))


def test_encounters_agree_with_dense_sampling():
    rng, clock, met = np.random.default_rng(1), np.linspace(0, 60, 6001), 0
    for _ in range(150):
        points = rng.uniform(0, (150, 150, 60), (2, 5, 3))
        points[1, 0, 0] += 200
        times = np.sort(rng.uniform(0, 60, (2, 5)))
        times[:, 0], times[:, -1] = 0, 60
        a, b = (
            np.array([np.interp(clock, own, axis) for axis in way.T])
            for own, way in zip(times, points, strict=True)
        )
        nearest = np.maximum(np.hypot(*(a - b)[:2]) / 30, abs(a - b)[2] / 10).min()
        found = encounters([path(str(n), points[n], times[n]) for n in (0, 1)], 30, 10)
        assert bool(found) == (nearest < 1) or abs(nearest - 1) < 0.02
        met += bool(found)
    assert 20 < met < 130
