import pytest

from drone_mothership_planner import InvalidInputError
from drone_mothership_planner.model.fleet import Fleet
from drone_mothership_planner.simulate.faults import Faults
from drone_mothership_planner.simulate.simulation import Simulation
from support import at, line, mission, plan, xy

TRACK = [at(0, 0, 0, 0), at(500, 0, 100, 150, "wait")]
SORTIE = [
    at(0, 0, 0, 0, "launch"),
    at(900, 0, 90, 100, "serve", target="t"),
    at(500, 0, 140, 150, "recover"),
]


def flight(ship=None, drone=None, faults=None):
    job = mission({"end": xy(500), **(ship or {})}, {"recovery_time": 10, **(drone or {})})
    return Simulation(Fleet.of(job), plan(TRACK, SORTIE), faults)


def test_vehicles_move_and_batteries_drain():
    running = flight()
    running.advance_to(50)
    van, hawk = running.vehicles()
    assert (van.position.x, hawk.position.x, hawk.battery) == pytest.approx((250, 500, 0.95))
    assert (hawk.is_airborne, running.served, running.state) == (True, [], "running")
    assert (running.run(), running.served, running.time) == ("completed", ["t"], pytest.approx(150))


def test_a_swap_that_takes_no_time_comes_before_a_launch_at_once():
    running = flight(drone={"battery": 0.1})
    assert (running.run(), running.lowest_battery) == ("completed", pytest.approx(0.85))


def test_the_drone_hovers_until_a_slow_mothership_is_really_there():
    late = flight(ship={"speed": 1})
    late.advance_to(400)
    assert late.vehicles()[1].is_airborne
    assert (late.run(), late.time, late.lowest_battery) == (
        "completed",
        pytest.approx(510),
        pytest.approx(0.49),
    )


def test_the_mothership_waits_for_a_slow_drone():
    late = flight(drone={"speed": 5})
    assert (late.run(), late.time) == ("completed", pytest.approx(280))


def test_a_flat_battery_fails_the_mission():
    drained = flight(faults=Faults(drain=8))
    assert (drained.run(), drained.troubles) == ("failed", ["hawk ran out of battery at 125 s"])


def test_a_lost_drone_serves_nothing_more_and_holds_no_one_up():
    unlucky = flight(faults=Faults(lost={"hawk": 20}))
    assert (unlucky.run(), unlucky.served, unlucky.vehicles()[1].is_lost) == ("failed", [], True)


def test_a_late_drone_chases_a_ship_on_its_course():
    job = mission({"movement": "course", "path": line((0, 0), (9000, 0))})
    sortie = [
        at(0, 0, 0, 0, "launch"),
        at(-300, 0, 30, 30, "serve", target="t"),
        at(600, 0, 120, 120, "recover"),
    ]
    chase = Simulation(
        Fleet.of(job), plan([at(0, 0, 0), at(600, 0, 120)], sortie), Faults(slowness=1.25)
    )
    assert (chase.run(), chase.time) == ("completed", pytest.approx(200, abs=0.1))


def test_a_plan_for_another_fleet_is_refused():
    with pytest.raises(InvalidInputError, match="hawk, which is not in the fleet"):
        flight(drone={"id": "kite"})
