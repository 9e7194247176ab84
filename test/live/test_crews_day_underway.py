"""Packs, set-up, breaks and the link: in the simulator, and in what a replan starts from."""

from dataclasses import replace

import pytest

from drone_mothership_planner import (
    XY,
    Corrections,
    Disturbances,
    check_plan,
    rehearse,
    remaining_mission,
)
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.live.snapshot import SavedProgress, plans_of, progress_of, restore
from drone_mothership_planner.live.underway import Basis
from drone_mothership_planner.model.fleet import Fleet
from drone_mothership_planner.simulate.faults import Faults
from drone_mothership_planner.simulate.simulation import Simulation
from support import assert_flyable, at, mission, plan, point
from support.worked_day import day, day_plan


def left_at(time, job=None, flown=None, **corrections):
    return remaining_mission(job or day(), flown or day_plan(), time, Corrections(**corrections))


def charges(job):
    return {pack.id: round(pack.battery, 3) for pool in job.pools for pack in pool.packs}


def launches(flight):
    """Flies to the end, and returns the second in which each sortie began."""
    times, was_flying = [], False
    while flight.state == "running":
        flight.advance_to(flight.time + 1)
        is_flying = bool(flight.vehicles()[1].is_airborne)
        times += [flight.time] * (is_flying and not was_flying)
        was_flying = is_flying
    return times


def test_an_undisturbed_day_is_flown_as_planned():
    assert_flyable(day(), day_plan())
    flight = Simulation(Fleet.of(day()), day_plan())
    flight.advance_to(800)
    assert flight.packs() == pytest.approx({"hawk-P1": 0.6, "hawk-P2": 0.95})


def test_a_late_crew_still_sets_up_and_rests_in_full():
    """At 1.1 times, the van leaves at 660 s and arrives at 770 s, and the second sortie takes 110 s."""
    flight = Simulation(Fleet.of(day()), day_plan(), Faults(slowness=1.1))
    assert launches(flight) == pytest.approx([1, 820, 1230], abs=1)


def test_a_launch_waits_until_its_pack_holds_enough():
    """The first sortie leaves 10%, and the last needs 80%."""
    flight = Simulation(Fleet.of(day()), day_plan(), Faults(drain=1.5))
    assert launches(flight)[-1] == pytest.approx(1300, abs=2)
    assert flight.ran_flat == ["hawk"]


def test_a_pack_that_goes_down_with_its_drone_is_lost():
    flight = Simulation(Fleet.of(day()), day_plan(), Faults(lost={"hawk": 100}))
    assert (flight.run(), flight.packs()) == ("failed", {"hawk-P1": None, "hawk-P2": 1.0})


def test_a_disturbed_run_reports_a_lost_link():
    """The van leaves on time, and the drone, which is slow in the air, ends 1000 m behind it."""
    job = mission(
        {"end": {"x": 4000, "y": 0}, "speed": 20},
        {"link_range": 500},
        targets=[point("a", 2000)],
    )
    flown = plan(
        [at(0, 0, 0), at(4000, 0, 400)],
        [
            at(0, 0, 0, action="launch", battery=1),
            at(2000, 0, 200, action="serve", target="a", battery=0.8),
            at(4000, 0, 400, action="recover", battery=0.6),
        ],
        reward=1,
    )
    assert check_plan(job, flown) == []
    assert rehearse(job, flown, 1, Disturbances(0, 0))[0].lost_link == ()
    flight = Simulation(Fleet.of(job), flown, Faults(slowness=4 / 3))
    assert (flight.run(), flight.lost_link) == ("completed", ["hawk"])


@pytest.mark.parametrize(
    ("time", "aboard", "levels"),
    [
        (100, "hawk-P1", {"hawk-P1": 0.9, "hawk-P2": 1}),
        (700, "hawk-P2", {"hawk-P1": 0.5, "hawk-P2": 1}),
        (1000, "hawk-P2", {"hawk-P1": 0.8, "hawk-P2": 0.9}),
        (1250, "hawk-P1", {"hawk-P1": 0.85, "hawk-P2": 0.9}),
    ],
)
def test_the_packs_carry_over(time, aboard, levels):
    left = left_at(time).mission
    assert (left.drones[0].pack, charges(left)) == (aboard, levels)


def test_a_packs_charge_can_be_corrected_by_its_name_or_its_drones():
    left = left_at(800, batteries={"hawk": 0.7, "hawk-P1": 0.45}).mission
    assert charges(left) == {"hawk-P1": 0.45, "hawk-P2": 0.7}


def test_a_lost_drone_takes_only_the_pack_that_it_flew_with():
    job = day(drone={"count": 2, "spare_batteries": 0})
    flown = day_plan()
    flown = flown.replace(sorties=[own.replace(drone="hawk_1") for own in flown.sorties])
    left = left_at(800, job, flown, lost=["hawk_1"]).mission
    assert ([drone.id for drone in left.drones], charges(left)) == (["hawk_2"], {"hawk-P1": 0.6})
    assert charges(left_at(1000, job, flown, lost=["hawk_1"]).mission).keys() == {
        "hawk-P1",
        "hawk-P2",
    }


def test_a_plan_may_have_its_own_names_for_the_packs():
    flown = day_plan("red", "blue")
    assert charges(left_at(1000, flown=flown).mission) == {"red": 0.8, "blue": 0.9}
    assert rehearse(day(), flown, 1, Disturbances(0, 0))[0].lowest_battery == pytest.approx(0.15)


@pytest.mark.parametrize(("time", "seconds"), [(100, 0), (650, 50), (720, 30), (1000, 0)])
def test_the_set_up_carries_over(time, seconds):
    assert left_at(time).mission.mothership.first_set_up == seconds


def test_a_mothership_that_is_elsewhere_must_set_up_again():
    left = left_at(100, positions={"van": XY(x=300, y=0)})
    assert left.mission.mothership.first_set_up == 50


@pytest.mark.parametrize(
    ("time", "breaks"), [(700, [(300, (100, 200))]), (1000, [(150, (0, 0))]), (1200, [])]
)
def test_a_break_is_still_due_or_under_way_or_done(time, breaks):
    left = left_at(time).mission
    assert [(own.duration, own.window) for own in left.mothership.breaks] == breaks


def test_a_break_that_a_delay_has_overtaken_is_taken_at_once():
    left = left_at(1000, delay=300)
    assert [(own.duration, own.window) for own in left.mission.mothership.breaks] == [(300, (0, 0))]
    assert "is overdue" in left.notices[0]


def test_a_break_that_a_drone_cannot_be_back_for_is_moved():
    left = left_at(800, delay=500)
    (moved,) = left.mission.mothership.breaks
    assert (left.mission.drones[0].airborne_at, moved.window) == (XY(x=0, y=3000), (0, 360))
    assert any("is moved to begin by 360 s, as drones are in" in own for own in left.notices)


def watched(faults, until, reports_packs=False):
    """Returns what the node knows after following the simulator."""
    job, flown = day(), day_plan()
    flight, situation = Simulation(Fleet.of(job), flown, faults), Situation(job)
    situation.set_clock(0)
    situation.begin(Basis(job, job), flown, "first", 0, False)
    for time in range(0, until + 1, 5):
        flight.advance_to(time)
        situation.set_clock(time)
        for state in flight.vehicles():
            # With no reading on the deck, the packs must be worked out from the flights.
            situation.sightings.add(
                state if state.is_airborne else replace(state, battery=None), time
            )
        packs = flight.packs() if reports_packs else None
        situation.note_status("first", flight.served, time, time, 1.0, packs=packs)
        situation.follow(2.0)
    return situation, flight


@pytest.mark.parametrize("reports_packs", [False, True])
def test_the_node_knows_the_packs_real_charges(reports_packs):
    situation, flight = watched(Faults(1.1, 1.2), 1000, reports_packs)
    left = situation.handover(2.0, 0.0).basis.mission
    assert charges(left) == pytest.approx(flight.packs(), abs=0.01)
    assert flight.packs()["hawk-P1"] == pytest.approx(1 - 0.6 * 1.32 + 0.34)


def test_the_node_counts_a_set_up_and_a_break_from_when_they_really_began():
    """The van arrives at 770 s, and the drone is back at 930 s."""
    setting_up = watched(Faults(1.1), 790)[0].handover(2.0, 0.0).basis.mission
    assert setting_up.mothership.first_set_up == pytest.approx(30, abs=5)
    resting = watched(Faults(1.1), 1000)[0].handover(2.0, 0.0).basis.mission
    assert resting.mothership.breaks[0].duration == pytest.approx(230, abs=6)


def test_the_packs_and_the_set_up_survive_a_restart():
    situation, _ = watched(Faults(1.1, 1.2), 790)
    progress = progress_of(situation, situation.underway).model_dump_json()
    again = Situation(day())
    again.set_clock(790)
    restore(again, day(), plans_of(situation, {}), SavedProgress.model_validate_json(progress))
    again.sightings = situation.sightings
    before, after = (own.handover(2.0, 0.0).basis.mission for own in (situation, again))
    assert (charges(after), after.mothership) == (charges(before), before.mothership)
