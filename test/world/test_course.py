import numpy as np
import pytest
from scipy.optimize import brentq

from drone_mothership_planner.world.course import (
    best_departure,
    intercept,
    legs_of_course,
    time_out,
)
from drone_mothership_planner.world.wind import Air, flight_time
from drone_mothership_planner.world.world import World
from support import line, mission


def sailing(speed, *path):
    world = World(mission({"movement": "course", "speed": speed, "path": line((0, 0), *path)}))
    return world, legs_of_course(world).view(np.recarray)


@pytest.mark.parametrize("ship_speed", [3, 10, 14])
@pytest.mark.parametrize("seed", range(12))
def test_the_intercept_is_the_first_numerical_root(ship_speed, seed):
    rng = np.random.default_rng(seed)
    world, legs = sailing(ship_speed, (2000, 0), (2000, 1500), (-3000, 2500))
    air = Air(10.0, *rng.uniform(-4, 4, 2) * (seed % 2))
    x, y = rng.uniform(-1500, 2500, 2)
    start = rng.uniform(0, 300)

    def lead(time):
        ship = world.course_place(time)
        return time - start - flight_time(air, ship.x - x, ship.y - y)

    times = np.linspace(start, legs[-1].end, 1500)
    first = next((index for index, time in enumerate(times) if lead(time) >= 0), None)
    expected = np.inf if first is None else brentq(lead, times[first - 1], times[first], xtol=1e-10)
    assert intercept(legs, air, x, y, start) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_no_other_departure_gives_a_shorter_flight(seed):
    rng = np.random.default_rng(seed)
    _, legs = sailing(4, (90_000, 30_000))
    air = Air(10.0, *rng.uniform(-3, 3, 2))
    first, last = rng.uniform(-1500, 1500, (2, 2)) + np.array([9000, 3000])
    between = 500.0

    def flight(leaves):
        return (
            intercept(legs, air, *last, leaves + time_out(legs, air, leaves, *first) + between)
            - leaves
        )

    best = best_departure(legs[0], air, tuple(first), tuple(last), between)
    assert flight(best) <= min(map(flight, np.linspace(1000, 3500, 500))) + 1e-6
