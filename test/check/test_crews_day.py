"""Each rule of the crew's day, kept and broken by plans written by hand."""

import pytest

from support import at, mission, plan, point, rules_broken, xy


def out_and_back(x, target, launch=0, charge=1.0, **more):
    seconds = abs(x) / 10
    waypoints = [
        at(0, 0, launch, action="launch", battery=charge),
        at(x, 0, launch + seconds, action="serve", target=target, battery=charge - seconds / 1000),
        at(0, 0, launch + 2 * seconds, action="recover", battery=charge - seconds / 500),
    ]
    return {"drone": "hawk", "waypoints": waypoints, **more}


def parked(until):
    return [at(0, 0, 0, until, "wait")]


@pytest.mark.parametrize(("limit", "broken"), [(1000, set()), (999, {"link_range"})])
def test_the_link_reaches_as_far_as_its_range(limit, broken):
    job = mission(drone={"link_range": limit}, targets=[point("a", 1000)])
    assert rules_broken(job, plan(parked(200), out_and_back(1000, "a"), reward=1)) == broken


@pytest.mark.parametrize(("limit", "broken"), [(251, set()), (249, {"link_range"})])
def test_the_link_is_judged_at_the_motherships_own_waypoints_too(limit, broken):
    job = mission(drone={"link_range": limit})
    track = [at(0, 0, 0), at(-250, 0, 50), at(0, 0, 100)]
    hover = [
        at(0, 0, 0, action="launch"),
        at(0, 0, 0, 100, "wait"),
        at(0, 0, 100, action="recover"),
    ]
    assert rules_broken(job, plan(track, hover)) == broken


@pytest.mark.parametrize(("limit", "broken"), [(501, set()), (499, {"link_range"})])
def test_between_docks_the_link_must_hold_in_mid_leg(limit, broken):
    ship = {"movement": "stations", "end": xy(1000)}
    job = mission(ship, {"link_range": limit})
    hop = [at(0, 0, 0, action="launch"), at(1000, 0, 100, action="recover")]
    assert rules_broken(job, plan([], hop)) == broken


def test_only_a_flight_straight_home_may_lose_its_link():
    job = mission(drone={"link_range": 500}, targets=[point("a", 1000)])
    flown = plan(parked(200), out_and_back(1000, "a", loses_link=True), reward=1)
    assert rules_broken(job, flown) == {"link_range"}
    lost = mission(drone={"link_range": 500, "airborne_at": xy(1000)})
    home = [at(1000, 0, 0), at(0, 0, 100, action="recover")]
    assert rules_broken(lost, plan(parked(100), home)) == set()


def two_sorties(packs, launch, charge, charging=(), **drone):
    job = mission(drone=drone, targets=[point("a", 3000), point("b", -3000)])
    sorties = (
        out_and_back(3000, "a", pack=packs[0]),
        out_and_back(-3000, "b", launch, charge, pack=packs[1]),
    )
    charges = [dict(zip(("pack", "start", "end"), own, strict=True)) for own in charging]
    return rules_broken(job, plan(parked(launch + 600), *sorties, reward=2, charging=charges))


CHARGER = {"spare_batteries": 0, "chargers": 1, "charge_time": 2000}


def test_packs_may_have_any_names_but_no_more_than_the_stock():
    assert two_sorties("xy", 600, 1.0, spare_batteries=1) == set()
    assert two_sorties("xy", 600, 1.0, spare_batteries=0) == {"spare_batteries"}
    assert two_sorties(("x", None), 600, 1.0, spare_batteries=1) == {"pack"}


def test_a_swap_refills_no_pack():
    assert two_sorties("xx", 600, 1.0, spare_batteries=0) == {"battery", "endurance"}


def test_a_sortie_begins_with_what_its_pack_has_been_charged_to():
    assert two_sorties("xx", 1000, 0.6, [("x", 600, 1000)], **CHARGER) == set()
    assert "endurance" in two_sorties("xx", 1000, 0.6, [("x", 600, 900)], **CHARGER)


def test_a_pack_is_in_one_place_at_a_time():
    assert two_sorties("xx", 900, 0.6, [("x", 500, 900)], **CHARGER) >= {"pack"}


def test_no_more_packs_charge_than_there_are_chargers():
    stock = CHARGER | {"spare_batteries": 1}
    assert two_sorties("xy", 600, 1.0, [("x", 600, 1300), ("y", 1300, 1400)], **stock) == set()
    both = [("x", 600, 1300), ("y", 1200, 1400)]
    assert two_sorties("xy", 600, 1.0, both, **stock) == {"chargers"}


@pytest.mark.parametrize(("launch", "broken"), [(60, set()), (0, {"battery", "endurance"})])
def test_the_pack_aboard_starts_at_battery_and_another_takes_a_swap(launch, broken):
    drone = {"spare_batteries": 1, "battery": 0.3, "swap_time": 60}
    job = mission(drone=drone, targets=[point("a", 3000)])
    flown = plan(parked(launch + 600), out_and_back(3000, "a", launch, pack="p"), reward=1)
    assert rules_broken(job, flown) == broken


@pytest.mark.parametrize(("begin", "broken"), [(220, set()), (219, {"stop_time"})])
def test_a_stop_takes_its_time_but_the_start_is_set_up(begin, broken):
    job = mission({"stop_time": 120, "end": xy(500)})
    track = [at(0, 0, 0), at(500, 0, 100, begin, "wait")]
    sortie = [at(0, 0, 0, action="launch"), at(500, 0, 50, begin, "wait")]
    assert rules_broken(job, plan(track, [*sortie, at(500, 0, begin, action="recover")])) == broken


@pytest.mark.parametrize(
    ("begin", "end", "launch", "broken"),
    [
        (100, 400, 400, set()),
        (99, 400, 400, {"breaks"}),
        (201, 501, 501, {"breaks"}),
        (100, 399, 400, {"breaks"}),
        (100, 400, 399, {"breaks"}),
    ],
)
def test_a_break_is_whole_and_in_its_window_with_no_drone_out(begin, end, launch, broken):
    job = mission({"breaks": [{"duration": 300, "window": [100, 200]}]}, targets=[point("a", 1000)])
    track = [at(0, 0, 0, begin, "wait"), at(0, 0, begin, end, "break"), at(0, 0, end, 800, "wait")]
    assert rules_broken(job, plan(track, out_and_back(1000, "a", launch), reward=1)) == broken


@pytest.mark.parametrize(("closes", "broken"), [(200, set()), (199, {"breaks"})])
def test_no_break_is_needed_if_the_mission_is_over_in_time(closes, broken):
    job = mission(
        {"breaks": [{"duration": 300, "window": [0, closes]}]}, targets=[point("a", 1000)]
    )
    assert rules_broken(job, plan(parked(200), out_and_back(1000, "a"), reward=1)) == broken
