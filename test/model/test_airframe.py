import math

import pytest

from drone_mothership_planner import Airframe, InvalidInputError

QUAD = Airframe(
    mass=2,
    cross_section=0.2,
    drag_coefficient=1,
    rotor_radius=0.25,
    thrust_coefficient=0.004,
    torque_coefficient=0.0004,
    voltage=14.8,
    capacity=6,
)


def test_the_current_follows_from_the_rotor_equations():
    """Equations 34 to 38, step by step."""
    speed, angle, disc = 8, 0.3, 1.225 * (math.pi * 0.25) ** 2
    drag, weight = 0.5 * 1.225 * 0.2 * speed**2, 2 * 9.80665
    thrust = math.sqrt(weight**2 + 2 * weight * drag * math.sin(angle) + drag**2)
    tip_speed = math.sqrt(thrust / (0.004 * disc))
    power = 0.0004 * disc * tip_speed**2 * 0.25 * (tip_speed / 0.25)
    assert QUAD.current(speed, angle) == pytest.approx(power / (14.8 * 0.8))


def test_a_drone_gets_its_endurance_times_and_drains():
    drone = QUAD.drone("owl", speed=3, altitude=100, climb_speed=4, descent_speed=2, swap_time=250)
    assert (drone.launch_time, drone.recovery_time, drone.swap_time) == (25, 50, 250)
    assert drone.endurance == pytest.approx(6 * 3600 / QUAD.current(3))
    assert drone.recovery_drain < drone.hover_drain < 1 < drone.launch_drain
    assert drone.launch_drain / drone.hover_drain == pytest.approx(
        (1 + 0.5 * 1.225 * 0.2 * 16 / 19.6133) ** 1.5
    )


def test_with_rates_the_climb_is_outside_the_deck_times():
    flat = QUAD.drone("owl", speed=3, altitude=100, climb_speed=4, descent_speed=2)
    drone = QUAD.drone_with_rates("owl", speed=3, altitude=100, climb_rate=4, descent_rate=2)
    assert (flat.climb_rate, flat.descent_rate, flat.climb_drain) == (None, None, 1)
    assert (drone.climb_rate, drone.descent_rate) == (4, 2)
    assert (drone.launch_time, drone.recovery_time) == (0, 0)
    assert (drone.endurance, drone.climb_drain) == (flat.endurance, flat.launch_drain)
    assert drone.launch_drain == drone.recovery_drain == drone.hover_drain == flat.hover_drain


@pytest.mark.parametrize(
    ("rate", "time"), [("climb_rate", "launch_time"), ("descent_rate", "recovery_time")]
)
def test_a_climb_is_not_counted_twice(rate, time):
    given = {"speed": 3, "altitude": 100, "climb_speed": 4, "descent_speed": 2, rate: 3}
    with pytest.raises(InvalidInputError, match=f"`{rate}`.*`{time}`.*drone_with_rates"):
        QUAD.drone("owl", **given)
    assert getattr(QUAD.drone("owl", **given, **{time: 5}), time) == 5


def test_a_rate_of_zero_is_refused():
    with pytest.raises(InvalidInputError, match="above 0"):
        QUAD.drone_with_rates("owl", speed=3, altitude=100, climb_rate=0, descent_rate=2)
