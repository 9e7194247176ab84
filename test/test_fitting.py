import pytest

from benchmarks import flights as real
from drone_mothership_planner import (
    Drone,
    InvalidInputError,
    LoggedFlight,
    fit_drone,
    predict_flight,
    solve,
)
from support import line, mission, point, shared_data, xy

TRUE = Drone(
    id="hawk",
    speed=10,
    endurance=1000,
    altitude=60,
    launch_time=5,
    recovery_time=12,
    climb_rate=3,
    descent_rate=2,
    climb_drain=1.5,
    hover_drain=1.2,
    acceleration=2,
)


def flight(speed=10, altitude=60, hover=0, **changes):
    given = {"start": xy(0), "targets": [point("t", 500, service_time=hover)]}
    given |= {"speed": speed, "altitude": altitude, "seconds": 100, "battery_used": 0.1}
    return LoggedFlight(**given | changes)


def logged(drone, *settings):
    own = flight(*settings)
    return own.replace(**predict_flight(drone, own)._asdict())


def test_a_prediction_is_the_sum_of_the_flights_parts():
    launch, leg, hover, recovery = 5 + 60 / 3, 500 / 10 + 10 / 2, 30, 12 + 60 / 2
    seconds = launch + 2 * leg + hover + recovery
    energy = seconds + 0.5 * 60 / 3 + 0.2 * hover
    assert predict_flight(TRUE, flight(speed=14, hover=30)) == pytest.approx(
        (seconds, energy / 1000), rel=1e-3
    )


def test_a_prediction_is_what_a_plan_allows():
    own = flight(hover=30, wind={"east": 3})
    job = mission({"rendezvous": "locations"}, drones=[TRUE], targets=own.targets, wind=own.wind)
    (sortie,) = solve(job, "fleet", iterations=10).sorties
    assert predict_flight(TRUE, own) == pytest.approx(
        (sortie.end - sortie.start, 1 - sortie.waypoints[-1].battery), rel=1e-3
    )


def test_the_fit_finds_the_drone_that_flew():
    settings = [(4, 30, 0), (4, 100, 0), (8, 30, 0), (14, 100, 0), (14, 30, 0), (8, 60, 200)]
    guess = TRUE.replace(speed=14, endurance=1500, recovery_time=20, descent_rate=1.5)
    guess = guess.replace(climb_drain=1.2, hover_drain=1, acceleration=3, swap_time=90)
    drone = fit_drone(guess, [logged(TRUE, *own) for own in settings])
    for name in ("speed", "endurance", "descent_rate", "climb_drain", "hover_drain"):
        assert getattr(drone, name) == pytest.approx(getattr(TRUE, name), rel=0.07), name
    assert (drone.swap_time, drone.climb_rate, drone.launch_time) == (90, 3, 5)
    other = logged(TRUE, 12, 80, 60)
    assert predict_flight(drone, other) == pytest.approx(
        (other.seconds, other.battery_used), rel=0.01
    )


def test_the_fit_adds_no_rate_and_no_speed_that_was_not_flown():
    plain = Drone(id="hawk", speed=20, endurance=900)
    drone = fit_drone(plain, [flight(seconds=130, battery_used=0.1)])
    assert (drone.acceleration, drone.climb_rate, drone.descent_rate) == (None, None, None)
    assert drone.speed <= 10
    assert drone.endurance == pytest.approx(1300, rel=0.01)


@pytest.mark.parametrize(
    ("flights", "words"),
    [
        ([], "at least one"),
        ([flight(wind={"east": 30})], "cannot fly"),
        ([flight(targets=[{"id": "l", "lines": [line((0, 0), (9, 9))]}])], "target l"),
        ([flight(targets=[point("t", 500)] * 2)], "the flight of 100 s: 2 targets have the id"),
        ([flight(start={"lat": 50, "lon": 11})], "a mission uses one kind"),
    ],
)
def test_flights_that_cannot_be_fitted_are_refused(flights, words):
    with pytest.raises(InvalidInputError, match=words):
        fit_drone(TRUE, flights)


def test_real_flights_are_predicted_within_3_and_6_per_cent():
    shared_data("flights/flights.csv")
    earlier, later = real.split()
    assert len(later) > 60
    assert not {row["flight"] for row in earlier} & {row["flight"] for row in later}
    drones = real.fitted(real.MODELS["rates and acceleration"], earlier)
    time, energy = abs(real.errors(drones, later)).mean(axis=0)
    assert time < 0.03
    assert energy < 0.06
