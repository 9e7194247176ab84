"""The flight model in three dimensions, on paths small enough to work out by hand."""

import math

import numpy as np
import pytest
import shapely

from drone_mothership_planner.world.flight_model import Leg
from drone_mothership_planner.world.world import World
from support import box, mission, point
from support.hills import local_terrain, random_hills

DRONE = {"speed": 10, "altitude": 60, "climb_rate": 4, "descent_rate": 2}
LAUNCH = (0.0, 0.0)


def model_of(drone=None, **settings):
    settings.setdefault("targets", [point("far", 2500, 2500), point("back", -2500, -2500)])
    return World(mission(drone=DRONE | (drone or {}), **settings)).flight_models[0]


def path(model, *legs):
    *legs, last = (own if isinstance(own, Leg) else Leg(own) for own in legs)
    return model.path(
        Leg(LAUNCH, "launch", is_stop=True), [*legs, Leg(last.point, "recover", is_stop=True)]
    )


def seconds(legs):
    return sum(leg.seconds for leg in legs)


def corners(legs):
    return np.array([(*leg.point, leg.altitude) for leg in legs])


def test_the_climb_and_the_descent_are_part_of_the_deck_times():
    model = model_of(
        {"launch_time": 5, "recovery_time": 7, "climb_drain": 1.5, "recovery_drain": 0.5}
    )
    assert (model.launch_time, model.launch_energy) == (5 + 15, 5 + 15 * 1.5)
    assert (model.recovery_time, model.recovery_energy) == (7 + 30, 3.5 + 30)


@pytest.mark.parametrize(("metres", "expected"), [(1000, 100 + 5), (50, 10), (8, 4)])
def test_a_leg_from_rest_to_rest(metres, expected):
    assert seconds(path(model_of({"acceleration": 2}), (metres, 0))) == pytest.approx(expected)


@pytest.mark.parametrize(("degrees", "lost"), [(0, 0), (60, 1.25), (90, 5), (170, 5)])
def test_a_turn_costs_more_the_sharper_it_is(degrees, lost):
    goal = 1000 + 1000 * math.cos(math.radians(degrees)), 1000 * math.sin(math.radians(degrees))
    assert seconds(path(model_of({"acceleration": 2}), (1000, 0), goal)) == pytest.approx(
        205 + lost
    )


def test_a_low_target_is_reached_and_left_vertically():
    legs = path(model_of({"climb_drain": 2}), Leg((500, 0), "serve", 0, height=20), (1000, 0))
    assert corners(legs).tolist() == [[500, 0, 60], [500, 0, 20], [500, 0, 60], [1000, 0, 60]]
    assert [leg.action for leg in legs] == ["pass", "serve", "pass", "recover"]
    assert [(leg.seconds, leg.energy) for leg in legs] == [(50, 50), (20, 20), (10, 20), (50, 50)]


@pytest.mark.parametrize(("slope", "expected"), [(0.3, 100), (0.8, 200), (-0.3, 150)])
def test_a_steep_slope_slows_the_drone(tmp_path, slope, expected):
    model = model_of(terrain=local_terrain(tmp_path / "a.tif", lambda x, y: 3000 + slope * x))
    legs = path(model, (1000, 0))
    assert (len(legs), seconds(legs)) == (1, pytest.approx(expected, rel=1e-4))
    assert model.matrices(np.zeros((1, 2)), np.array([[1000.0, 0]])).seconds == pytest.approx(
        expected, rel=1e-4
    )


@pytest.mark.parametrize(("height", "bends"), [(9, 0), (45, 1), (-55, 0), (-90, 1)])
def test_only_ground_that_leaves_the_band_adds_a_waypoint(tmp_path, height, bends):
    ridge = local_terrain(
        tmp_path / "a.tif", lambda x, y: 200 + height * np.maximum(1 - abs(x - 1000) / 900, 0)
    )
    assert len(path(model_of(terrain=ridge), (2000, 0))) == bends + 1


@pytest.mark.parametrize("seed", range(6))
def test_over_rough_hills_every_metre_is_within_the_band(tmp_path, seed):
    raster = local_terrain(tmp_path / "a.tif", random_hills(seed, 300), cell=[10, 90][seed % 2])
    world = World(
        mission(
            drone=DRONE | {"max_height": 70},
            terrain=raster,
            targets=[point("a", 2500, 2500), point("b", -2500, -2500)],
        )
    )
    origin, goals = (
        Leg(LAUNCH, is_stop=True),
        np.random.default_rng(seed).uniform(-2500, 2500, (8, 2)),
    )
    legs = world.flight_models[0].path(origin, [Leg(tuple(goal)) for goal in goals])
    ends = corners([origin, *legs])
    samples = np.linspace(ends[:-1], ends[1:], 400).reshape(-1, 3)
    heights = samples[:, 2] - world.terrain.heights(samples)
    assert 50 <= heights.min() < 52
    assert 68 < heights.max() <= 70


@pytest.mark.parametrize("max_height", [60, 120])
def test_a_cliff_is_climbed_within_the_band(tmp_path, max_height):
    raster = local_terrain(tmp_path / "a.tif", lambda x, y: 100 + 300 * (x > 500))
    ends = corners(path(model_of({"max_height": max_height}, terrain=raster), (1000, 0)))
    x = np.arange(490, 535, 0.05)
    altitudes = np.interp(x, [0, *ends[:, 0]], [160, *ends[:, 2]])
    heights = altitudes - np.interp(x, [500, 525], [100, 400])
    assert 50 <= heights.min() <= heights.max() <= max_height


def test_a_structure_within_the_band_is_passed_by_a_ramp():
    ends = corners(path(model_of(targets=[point("mast", 500, structure_height=70)]), (1000, 0)))
    assert np.interp([470, 530], ends[:, 0], ends[:, 2]).min() >= 80
    assert np.diff(ends[:, 0], prepend=0).min() > 10


def masts(*spots, height=150):
    return [point(f"mast{n}", *spot, structure_height=height) for n, spot in enumerate(spots)]


@pytest.mark.parametrize(
    ("targets", "zone", "side"),
    [
        (masts((500, 5)), None, -1),
        (masts((500, -5)), None, 1),
        (masts(*((x, -1) for x in range(100, 1000, 100))), None, 1),
        (masts((500, 5), (500, -40), (510, -80), (490, 50)), None, 1),
        (masts((500, 5)), {"polygon": box(400, -300, 600, -10)}, 1),
        (masts((500, 5), height=95), {"polygon": box(400, -300, 600, 300), "floor": 100}, -1),
    ],
)
def test_structures_that_are_too_tall_to_pass_over_are_flown_round(targets, zone, side):
    model = model_of(targets=targets, zones=[{"id": "z", **zone}] if zone else [])
    legs = path(model, (1000, 0))
    ends = corners(legs)
    way = shapely.LineString([LAUNCH, *ends[:, :2]])
    assert min(way.distance(shapely.Point(*t["position"].values())) for t in targets) > 30
    assert (set(ends[:, 2]), set(np.sign(ends[:-1, 1]))) == ({60}, {side})
    assert len(legs) <= 5
    price = model.matrices(np.zeros((1, 2)), np.array([[1000.0, 0]])).seconds[0, 0]
    assert price <= seconds(legs) < 1.03 * price


def test_a_tall_structure_with_no_way_round_is_climbed_vertically():
    lane = {"id": "lane", "kind": "keep_in", "polygon": box(-50, -20, 1050, 20)}
    ends = corners(path(model_of(targets=masts((500, 0)), zones=[lane]), (1000, 0)))
    assert np.interp([470, 530], ends[:, 0], ends[:, 2]).min() >= 160
    assert np.interp([469.7, 530.3], ends[:, 0], ends[:, 2]).max() <= 120


@pytest.mark.parametrize("slope", [None, 0.1])
@pytest.mark.parametrize(("asked", "tolerance"), [(70, 10), (80, 0)])
def test_a_structure_is_served_at_the_very_edge_of_the_tolerance(tmp_path, slope, asked, tolerance):
    ground = {"terrain": local_terrain(tmp_path / "a.tif", lambda x, y: slope * x)} if slope else {}
    model = model_of({"height_tolerance": tolerance}, targets=masts((500, 0), height=70), **ground)
    legs = path(model, Leg((500, 0), "serve", 0, height=asked), LAUNCH)
    (served,) = (leg.altitude for leg in legs if leg.action == "serve")
    assert served - 500 * (slope or 0) == pytest.approx(80, abs=1e-4)


@pytest.mark.parametrize(("west", "expected"), [(400, 60), (-100, 21.5)])
def test_only_a_floor_over_a_stop_lowers_the_cruise(west, expected):
    zone = {"id": "approach", "polygon": box(west, -300, 600, 300), "floor": 22}
    model = model_of({"height_tolerance": 45}, ship={"rendezvous": "locations"}, zones=[zone])
    legs = path(model, Leg((1000, 0), "serve", 0), LAUNCH)
    assert sum(leg.metres for leg in legs) == pytest.approx(2000)
    assert [leg.altitude for leg in legs if leg.action != "pass"] == [expected] * 2
    assert model.launch_time == expected / 4


@pytest.mark.parametrize(
    ("floor", "passes_under"), [(100, True), (56, True), (51, True), (45, False)]
)
def test_a_drone_passes_under_a_floor_that_its_band_allows(floor, passes_under):
    legs = path(
        model_of(zones=[{"id": "approach", "polygon": box(400, -300, 600, 300), "floor": floor}]),
        (1000, 0),
    )
    assert (sum(leg.metres for leg in legs) == pytest.approx(1000)) == passes_under
    assert not passes_under or corners(legs)[:, 2].max() < floor


def test_the_bounds_are_below_the_exact_paths_and_the_prices_near_them(tmp_path):
    model = model_of(
        {"acceleration": 2, "climb_drain": 1.4},
        terrain=local_terrain(tmp_path / "a.tif", random_hills(1)),
        wind={"east": 3},
    )
    points = np.random.default_rng(0).uniform(-2400, 2400, (12, 2))
    exact = np.array(
        [
            [model.along(Leg(tuple(a), is_stop=True), [Leg(tuple(b))])[0] for b in points]
            for a in points
        ]
    )
    least, priced = (
        np.stack(form(points, points), axis=-1) for form in (model.least, model.matrices)
    )
    assert (least <= exact + 1e-9).all()
    assert (exact[..., 1] > exact[..., 0]).mean() > 0.7
    assert abs(priced - exact).sum() < 0.02 * exact.sum() < abs(least - exact).sum()
