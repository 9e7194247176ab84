import numpy as np
import pytest

from drone_mothership_planner import (
    Disturbances,
    InvalidInputError,
    InvalidOptionError,
    rehearse,
    save_mission,
    save_plan,
)
from drone_mothership_planner.cli.run_summary import summary_of_runs
from drone_mothership_planner.model.fleet import Fleet
from drone_mothership_planner.simulate.faults import Faults
from drone_mothership_planner.simulate.simulation import Simulation
from support import assert_flyable, at, line, mission, plan, xy
from support.command import mothership
from support.hills import over_a_slope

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


def test_a_plan_in_three_dimensions_is_flown_at_its_heights_and_drains(tmp_path):
    job, flown = over_a_slope(tmp_path)
    assert_flyable(job, flown)
    running = Simulation(Fleet.of(job), flown)
    curve = flown.sorties[0].battery_curve(job.drones[0])
    assert curve[:3] == [(0, pytest.approx(1)), (14, 0.976), (119, pytest.approx(0.851))]
    for time, altitude in [(2, 500), (9, 525), (66.5, 600), (125, 635), (136, 620), (262, 525)]:
        running.advance_to(time)
        hawk = running.vehicles()[1]
        planned = np.interp(time, *zip(*curve, strict=True))
        assert (hawk.altitude, hawk.battery) == pytest.approx((altitude, planned))
    running.run()
    assert (running.lowest_battery, running.vehicles()[1].altitude) == (pytest.approx(0.692), None)


def test_faults_come_on_top_of_climbs_and_acceleration(tmp_path):
    job, flown = over_a_slope(tmp_path)
    slow = Simulation(Fleet.of(job), flown, Faults(slowness=1.5, drain=1.2))
    # All but the 4 s on deck and the 10 s of service is travel.
    assert (slow.run(), slow.time) == ("completed", pytest.approx(14 + 258 * 1.5))
    assert slow.lowest_battery == pytest.approx(1 - 1.2 * (14 + 294 * 1.5) / 1000)


def test_a_drone_that_climbs_slower_than_planned_is_late(tmp_path):
    job, flown = over_a_slope(tmp_path, climb_rate=2.5)
    slow = Simulation(Fleet.of(job), flown)
    assert (slow.run(), slow.time) == ("completed", pytest.approx(272 + 10 + 6))


def test_a_run_that_breaks_the_reserve_is_no_success(tmp_path):
    job, flown = over_a_slope(tmp_path, reserve=0.66)
    (calm,) = rehearse(job, flown, 1, Disturbances(0, 0))
    assert (calm.is_success, calm.below_reserve) == (True, ())
    runs = rehearse(job, flown, 20)
    broken = [run for run in runs if run.lowest_battery < 0.659]
    assert 0 < len(broken) < 20
    assert [run for run in runs if not run.is_success] == broken
    assert {(run.is_complete, run.below_reserve) for run in broken} == {(True, ("hawk",))}

    save_mission(job, tmp_path / "mission.json")
    save_plan(flown, tmp_path / "plan.json")
    said = mothership("simulate", "mission.json", "plan.json", "--runs", 20, cwd=tmp_path).stdout
    assert said.startswith(f"20 of 20 runs complete the work, but only {20 - len(broken)} within")
    depth = 0.66 - min(run.lowest_battery for run in runs)
    assert f"the reserve was broken in {len(broken)} runs, by up to {depth:.1%}" in said


def summary(faults, ship=None, drone=None, **settings):
    """The sortie takes 140 s of a battery of 200 s, and is at most 450 m from the van."""
    job = mission({"end": xy(500), **(ship or {})}, {"endurance": 200, **(drone or {})}, **settings)
    flown = plan(TRACK, SORTIE)
    return summary_of_runs(job, flown, rehearse(job, flown, 5, faults), faults, False)


def test_each_run_is_reported_and_iterations_need_replanning():
    job, flown, heard = mission({"end": xy(500)}), plan(TRACK, SORTIE), []
    assert rehearse(job, flown, 2, replan=True, iterations=5, on_run=heard.append) == heard
    with pytest.raises(InvalidOptionError, match="only to a rehearsal that replans"):
        rehearse(job, flown, 2, iterations=5)


def test_a_calm_day_gets_no_advice():
    assert summary(Disturbances(0, 0), drone={"link_range": 451}).splitlines()[2:-1] == [
        "every planned target was served",
        "no battery ran flat",
        "the reserve was broken in 0 runs",
        "no drone was beyond its `link_range`",
    ]


def test_a_bad_day_names_the_settings_that_give_a_margin():
    said = summary(Disturbances(0, 0.25), drone={"reserve": 0.25, "link_range": 400.5})
    # A sortie of 60% that drains a quarter faster takes 75%.
    assert "`reserve: 0.4` leaves about 25%" in said
    assert "up to 50 m beyond `link_range`" in said
    said = summary(Disturbances(3, 0, 0), max_duration=150, drone={"endurance": 9000})
    assert "`max_duration` was passed in 5 runs" in said
    said = summary(Disturbances(0, 1), drone={"endurance": 151})
    assert "hawk ran flat in" in said
    assert "Raise `reserve` from" in said
    assert "leaves about" not in said


@pytest.mark.parametrize(("drain", "broken"), [(1, []), (1.2, ["hawk"])])
def test_only_the_sortie_that_is_planned_on_the_reserve_may_use_it(drain, broken):
    job = mission(drone={"airborne_at": xy(900), "battery": 0.15, "reserve": 0.2})
    home = [at(900, 0, 0), at(0, 0, 90, 90, "recover")]
    again = [at(0, 0, 90, 90, "launch"), at(3500, 0, 440), at(0, 0, 790, 790, "recover")]
    first = {"drone": "hawk", "waypoints": home, "on_reserve": True}
    flown = plan([at(0, 0, 0, 790, "wait")], first, again)
    running = Simulation(Fleet.of(job), flown, Faults(drain=drain))
    assert (running.run(), running.below_reserve) == ("completed", broken)
