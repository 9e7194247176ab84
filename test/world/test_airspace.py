import itertools

import numpy as np
import pytest
import shapely

from drone_mothership_planner import Drone, InvalidInputError
from drone_mothership_planner.world.flight_model import FlightModel, Leg
from drone_mothership_planner.world.wind import Air, flight_times, least_time_to_segments
from drone_mothership_planner.world.world import World
from support import box, line, mission


def flight(origin, goal, **settings):
    seconds, metres = World(mission(**settings)).airspace.tables(
        10.0, np.array([origin], float), np.array([goal], float)
    )
    return seconds[0, 0], metres[0, 0]


@pytest.mark.parametrize(("goal", "ground_speed"), [((800, 0), 16), ((-800, 0), 4), ((0, 800), 8)])
def test_the_wind_triangle(goal, ground_speed):
    assert flight((0, 0), goal, wind={"east": 6}) == pytest.approx((800 / ground_speed, 800))


def test_no_flight_in_a_wind_as_fast_as_the_drone():
    assert flight((0, 0), (1, 0), wind={"east": 10})[0] == np.inf


def test_a_detour_takes_the_shorter_side_of_a_zone():
    zones = [{"id": "z", "polygon": box(400, -300, 600, 900)}]
    assert flight((0, 0), (1000, 0), zones=zones) == pytest.approx((120, 1200), abs=0.3)


def test_a_detour_stays_inside_a_bent_keep_in_zone():
    bend = line((-10, -10), (400, -10), (400, 500), (300, 500), (300, 100), (-10, 100))
    zones = [{"id": "z", "polygon": bend, "kind": "keep_in"}]
    assert flight((0, 100), (300, 500), zones=zones)[1] == pytest.approx(700, abs=0.2)
    assert flight((0, 0), (0, 200), zones=zones)[0] == np.inf


def test_no_way_leads_between_zones_that_share_an_edge():
    zones = [
        {"id": "a", "polygon": box(400, 0, 600, 300)},
        {"id": "b", "polygon": box(400, -300, 600, 0)},
    ]
    assert flight((0, 0), (1000, 0), zones=zones)[1] > 1199


def test_a_zone_that_crosses_itself_is_refused():
    with pytest.raises(InvalidInputError, match="zone z: its polygon crosses itself"):
        World(mission(zones=[{"id": "z", "polygon": line((0, 0), (9, 9), (9, 0), (0, 9))}]))


@pytest.mark.parametrize("seed", range(10))
def test_the_quickest_point_of_a_segment_matches_a_fine_scan(seed):
    here, tail, head = np.random.default_rng(seed).uniform(-900, 900, (3, 2))
    air = Air(10.0, 5.0, -6.0)
    scan = flight_times(air, here[None], np.linspace(tail, head, 20_001)).min()
    assert least_time_to_segments(air, here, tail[None], head[None]) == pytest.approx(
        scan, rel=1e-5
    )


@pytest.mark.parametrize("seed", range(5))
def test_tables_agree_with_shapely_and_with_each_detour(seed):
    rng = np.random.default_rng(seed)
    zones = [
        {
            "id": "in",
            "kind": "keep_in",
            "polygon": line((0, 0), (900, 0), (450, 500), (900, 900), (0, 900)),
        }
    ]
    for number, centre in enumerate(rng.uniform(0, 900, (6, 2))):
        angles = np.arange(9) * 2 * np.pi / 9
        star = centre + rng.uniform(20, 120, (9, 1)) * np.column_stack(
            [np.cos(angles), np.sin(angles)]
        )
        zones.append({"id": f"z{number}", "polygon": line(*star)})
    airspace = World(mission(zones=zones, wind={"east": 3, "north": -4})).airspace
    points = rng.uniform(0, 900, (40, 2))
    points = points[airspace.allow(points)]
    clear = airspace.zones.clear_legs(points, points)
    seconds, metres = airspace.tables(10.0, points, points)
    for a, b in itertools.permutations(range(len(points)), 2):
        assert clear[a, b] == airspace.zones.region.covers(shapely.LineString(points[[a, b]]))
        model = FlightModel(Drone(id="hawk", speed=10, endurance=1), airspace)
        effort, length = model.along(Leg(tuple(points[a])), [Leg(tuple(points[b]))])
        flown = effort.seconds, length
        if seconds[a, b] < np.inf:
            assert (seconds[a, b], metres[a, b]) == pytest.approx(flown)
        else:
            assert flown[0] > 1e9


def test_the_round_trip_from_many_segments_is_that_from_the_best_of_each_way():
    model = World(mission(wind={"east": 6, "north": -3})).flight_models[0]
    rng = np.random.default_rng(0)
    tails, points = rng.uniform(0, 5000, (300, 2)), rng.uniform(-5000, 10_000, (40, 2))
    heads = tails + rng.normal(0, 400, tails.shape)
    ways = Air(10.0, 6.0, -3.0), Air(10.0, -6.0, 3.0)
    expected = [sum(least_time_to_segments(air, p, tails, heads) for air in ways) for p in points]
    assert model.least_round_trips(points, tails, heads) == pytest.approx(expected)
