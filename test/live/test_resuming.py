"""Replanning from a mission and its plan, with corrections and no node."""

import numpy as np
import pytest

from drone_mothership_planner import (
    XY,
    Corrections,
    InfeasibleError,
    InvalidOptionError,
    InvalidPlanError,
    PlanNotFoundError,
    Wind,
    check_plan,
    export_plan,
    load_mission,
    remaining_mission,
    replan,
    save_mission,
    solve,
    write_report,
)
from drone_mothership_planner.cli.summary import summary_of
from drone_mothership_planner.request.warm_start import routing_from
from drone_mothership_planner.schedule.routing import scanned_metres
from drone_mothership_planner.world.world import World
from support import assert_flyable, at, box, line, mission, plan, point, xy
from support.areas import area, rectangle
from support.hills import local_terrain

SEARCH = {"iterations": 200, "threads": 1}
TARGETS = [point("a", 0, 1000), point("b", 0, 2000), point("c", 0, -3000, window=[0, 3000])]


def job(ship=None, drone=None, **settings):
    drone = {"launch_time": 20, "recovery_time": 20, "swap_time": 60, **(drone or {})}
    settings = {"targets": TARGETS, "locations": [point("base", 0)], **settings}
    return mission(ship, drone, **settings)


def flown():
    """Serves a at 120 s and b at 220 s, lands by 440 s, and serves c at 820 s."""
    return plan(
        [at(0, 0, 0, 1140, "wait")],
        [
            at(0, 0, 0, 20, "launch", battery=0.98),
            at(0, 1000, 120, action="serve", target="a", battery=0.88),
            at(0, 2000, 220, action="serve", target="b", battery=0.78),
            at(0, 0, 420, 440, "recover", battery=0.56),
        ],
        [
            at(0, 0, 500, 520, "launch", battery=0.98),
            at(0, -3000, 820, action="serve", target="c", battery=0.68),
            at(0, 0, 1120, 1140, "recover", battery=0.36),
        ],
        reward=3,
    )


def left_at(time, given=None, **corrections):
    return remaining_mission(given or job(), flown(), time, Corrections(**corrections))


def ids(left):
    return [target.id for target in left.mission.targets]


def test_the_vehicles_are_where_the_plan_has_them_and_the_clock_carries_on():
    left = left_at("08:02:50", job(start_time="08:00", max_duration=2000))
    (drone,) = left.mission.drones
    assert (left.time, left.mission.start_time, ids(left)) == (170, "08:02:50", ["b", "c"])
    assert (drone.airborne_at, drone.battery) == (XY(x=0, y=1500), pytest.approx(0.83))
    assert (left.mission.max_duration, left.mission.targets[1].window) == (1830, (0, 2830))


def test_at_time_0_all_is_left_and_after_the_end_nothing():
    whole, nothing = left_at(0), left_at(5000)
    assert (ids(whole), whole.mission.drones[0].airborne_at, whole.time) == (list("abc"), None, 0)
    assert (ids(nothing), nothing.mission.so_far.sorties) == ([], 2)


def test_a_recovery_under_way_is_finished_first():
    left = left_at(430)
    assert (left.time, left.mission.drones[0].ready_at) == (440, 60)
    assert "begins at 440 s" in left.notices[0]


def test_a_delay_sets_the_work_back_and_not_the_clock():
    left = left_at(270, delay=100)
    assert (left.time, ids(left), left.mission.targets[1].window) == (270, ["b", "c"], (0, 2730))
    assert left.mission.drones[0].airborne_at == XY(x=0, y=1500)


def test_corrections_come_before_the_plan():
    places = {"hawk": XY(x=50, y=900), "van": XY(x=200, y=0)}
    left = left_at(170, positions=places, batteries={"hawk": 0.5}, done=["c"], redo=["a"])
    (drone,) = left.mission.drones
    assert (drone.airborne_at, drone.battery, ids(left)) == (places["hawk"], 0.5, ["a", "b"])
    assert left.mission.mothership.at == places["van"]
    (drone,) = left_at(170, landed=["hawk"]).mission.drones
    assert (drone.airborne_at, drone.battery) == (None, pytest.approx(0.83))


def test_a_lost_drone_did_nothing_after_its_loss():
    assert ids(left_at(300, lost=["hawk"])) == ["c"]
    left = left_at(300, lost={"hawk": 200})
    assert (ids(left), left.mission.drones) == (["b", "c"], ())


@pytest.mark.parametrize(
    ("time", "corrections", "words"),
    [
        (-1, {}, "before the mission's start"),
        ("9:00", {}, "`start_time`"),
        (100, {"lost": ["hawc"]}, "did you mean 'hawk'"),
        (100, {"lost": "hawk"}, "should be a list"),
        (100, {"lost": {"hawk": 200}}, "later than the replan"),
        (100, {"done": ["a"], "redo": ["a"]}, "both `done` and `redo`"),
        (100, {"batteries": {"hawk": 40}}, "from 0 to 1"),
        (100, {"delay": 101}, "delay"),
        (100, {"heights": {"hawk": 50}}, "three dimensions"),
        (470, {"positions": {"hawk": XY(x=0, y=9)}}, "give its battery too"),
    ],
)
def test_a_correction_that_makes_no_sense_is_refused(time, corrections, words):
    with pytest.raises(InvalidOptionError, match=words):
        left_at(time, **corrections)


def test_a_plan_for_another_mission_is_refused():
    with pytest.raises(InvalidPlanError, match="fails its check"):
        left_at(100, job(drone={"speed": 5}))


def test_the_sorties_numbers_carry_on_through_two_replans_and_a_file(tmp_path):
    first = replan(job(), flown(), 700, Corrections(redo=["a", "b"]), **SEARCH)
    assert first.plan.sortie_numbers == (2, 3)
    save_mission(first.mission, tmp_path / "rest.yaml")
    assert load_mission(tmp_path / "rest.yaml") == first.mission
    second = replan(first.mission, first.plan, first.plan.sorties[0].end + 1, **SEARCH)
    assert second.plan.sortie_numbers == (3,)
    for found in (first, second):
        assert_flyable(found.mission, found.plan)


def test_the_targets_of_a_sortie_under_way_count_towards_max_targets():
    near = [*TARGETS[:2], point("c", 0, -3000)]
    given = job(drone={"max_targets": 2, "endurance": 1000}, targets=near)
    left = remaining_mission(given, flown(), 170).mission
    left = left.replace(targets=[*left.targets, point("d", 0, 2010)])
    found = solve(left, **SEARCH)
    assert len(found.sorties[0].targets) <= 1
    afresh = solve(left.replace(so_far={}), **SEARCH)
    assert {violation.rule for violation in check_plan(left, afresh)} == {"max_targets"}


def test_a_drone_may_go_on_with_the_line_that_is_its_last_target():
    given = mission(
        drone={"max_targets": 1}, targets=[{"id": "l", "lines": [line((0, 0), (0, 3000))]}]
    )
    first = solve(given, **SEARCH)
    scan = next(p for p in first.sorties[0].waypoints if p.action == "scan")
    found = replan(given, first, scan.arrive - 100, **SEARCH)
    assert [sortie.targets for sortie in found.plan.sorties] == [("l",)]


def test_earlier_recoveries_count_towards_recoveries_per_stop():
    given = mission(
        {"recoveries_per_stop": 1, "speed": 50},
        {"max_targets": 1},
        locations=[point("near", 6000), point("far", 3000)],
        targets=[point("a", 6000, 2000), point("b", 6000, -2000)],
    )
    first = solve(given, **SEARCH)
    used = first.sorties[0].waypoints[-1].position
    found = replan(given, first, first.sorties[0].end, Corrections(redo=["a", "b"]), **SEARCH)
    assert found.mission.so_far.recoveries == (used,)
    assert used not in [sortie.waypoints[-1].position for sortie in found.plan.sorties]
    afresh = solve(found.mission.replace(so_far={}), **SEARCH)
    assert {own.rule for own in check_plan(found.mission, afresh)} == {"recoveries_per_stop"}


def test_an_area_that_was_begun_keeps_its_share_and_its_notice(tmp_path):
    save_mission(
        mission(zones=[{"id": "farm", "polygon": box(400, 400, 800, 800)}]),
        path := tmp_path / "m.yaml",
    )
    moor = {"id": "moor", "polygon": box(0, 100, 600, 600), "spacing": 100}
    path.write_text(f"{path.read_text()}targets: [{moor}]\n")
    given = load_mission(path)
    first = found_plan = solve(given, **SEARCH)
    for _ in range(2):
        found = replan(given, found_plan, found_plan.summary.makespan / 3, **SEARCH)
        given, found_plan = found.mission, found.plan
        assert given.targets[0].area is None
        assert found_plan.covered[0].share == pytest.approx(first.covered[0].share, abs=0.01)
        assert any("no-fly zone farm" in notice for notice in found_plan.notices)
        assert check_plan(given, found_plan) == []
    assert first.covered[0].share < 0.9


def test_a_served_stop_stays_a_place_and_the_plan_passes_its_check():
    given = job({"rendezvous": "targets"}, locations=[])
    found = replan(given, flown(), 170, **SEARCH)
    assert [(own.target, own.reason) for own in found.plan.unserved] == [
        ("a", "was served before this plan")
    ]
    assert_flyable(found.mission, found.plan)


def test_people_are_not_told_that_a_served_stop_is_left_out(tmp_path):
    found = replan(job({"rendezvous": "targets"}, locations=[]), flown(), 170, **SEARCH)
    write_report(found.mission, found.plan, tmp_path / "page.html")
    for text in (summary_of(found.mission, found.plan), (tmp_path / "page.html").read_text()):
        assert ("2 of 2" in text, "Not served" in text) == (True, False)


def test_without_a_plan_for_the_rest_the_drones_are_still_brought_back():
    given = job(max_duration=1150)
    found = replan(given, flown(), 1200, Corrections(delay=1030), **SEARCH)
    assert isinstance(found.failure, PlanNotFoundError | InfeasibleError)
    assert [sortie.targets for sortie in found.plan.sorties] == [()]
    assert check_plan(found.mission, found.plan) == []
    assert (found.unplanned.targets[0].required, found.unplanned.max_duration) == (None, 1e-3)


@pytest.mark.parametrize("limit", [100, 210, 260])
def test_a_drone_on_its_reserve_is_not_recovered_later_for_the_sake_of_max_duration(limit):
    """Flying all the way would end at 200 s. Meeting it takes 133 s, and as long to drive back."""
    drone = {"airborne_at": xy(0, 2000), "battery": 0.3, "reserve": 0.2}
    with pytest.raises(PlanNotFoundError, match=r"on its reserve.*267 s, and `max_duration`"):
        solve(mission(drone=drone, max_duration=limit), **SEARCH)


def test_a_drone_in_the_air_keeps_its_sortie_unless_it_may_be_rerouted():
    kept = replan(job(), flown(), 170, Corrections(redo=["a"]), **SEARCH)
    first = kept.plan.sorties[0]
    assert (first.targets, first.end, kept.rerouted) == (("b",), pytest.approx(270), ())
    assert {name for own in kept.plan.sorties for name in own.targets} == set("abc")
    assert_flyable(kept.mission, kept.plan)
    free = replan(job(), flown(), 170, Corrections(redo=["a"]), reroute=True, **SEARCH)
    assert ("a" in free.plan.sorties[0].targets, free.rerouted) == (True, ("hawk",))
    assert "Without it, it flies on and lands at x 0, y 0 at about 0:04:10" in free.plan.notices[-1]


@pytest.mark.parametrize(
    "given",
    [
        {"batteries": {"hawk": 0.22}},
        {"positions": {"hawk": XY(x=300, y=1500)}},
        {"done": ["b"]},
        {"wind": Wind(north=-3)},
    ],
)
def test_a_sortie_that_cannot_go_on_is_planned_again_with_a_warning(given):
    found = replan(job(), flown(), 170, Corrections(**given), **SEARCH)
    assert (found.rerouted, found.mission.wind) == (("hawk",), given.get("wind", Wind()))
    assert "hawk NEEDS ITS NEW FILE NOW" in found.plan.notices[-1]
    assert_flyable(found.mission, found.plan)


def test_a_van_that_is_off_its_stop_drives_there_and_the_sortie_is_kept():
    near = replan(job(), flown(), 170, Corrections(positions={"van": XY(x=200, y=0)}), **SEARCH)
    assert (near.rerouted, near.plan.sorties[0].end) == ((), pytest.approx(270))
    assert [(p.position.x, p.arrive) for p in near.plan.mothership[:2]] == [(200, 0), (0, 40)]
    assert_flyable(near.mission, near.plan)
    far = replan(job(), flown(), 170, Corrections(positions={"van": XY(x=1500, y=0)}), **SEARCH)
    assert far.rerouted == ("hawk",)


FIELD = area(rectangle(200, 0, 1400, 900), 100)


def search_in_hills(folder):
    hills = local_terrain(folder / "h.tif", lambda x, y: 40 * np.sin(x / 90) + 40 * np.sin(y / 90))
    drone = {"count": 2, "endurance": 600, "altitude": 60, "height_tolerance": 15, "max_height": 90}
    given = mission(drone=drone, terrain=[hills], targets=[FIELD])
    return given, solve(given, **SEARCH)


def test_the_old_scans_over_hills_are_a_start_as_they_are(tmp_path):
    given, day = search_in_hills(tmp_path)
    left = remaining_mission(given, day, 200)
    world = World(left.mission)
    start = routing_from(world, left.unflown, [0])
    scans = [visit for flight in start.flights for visit in flight.visits]
    assert len(scans) == len(left.mission.targets[0].lines)
    assert scanned_metres(scans) == pytest.approx(world.edges[0].metres.sum())


def test_the_others_take_over_the_lanes_of_a_stranded_drone_and_the_crew_is_told(tmp_path):
    given, day = search_in_hills(tmp_path)
    found = replan(given, day, 200, Corrections(batteries={"hawk_2": 0.001}), **SEARCH)
    assert (found.failure, found.plan.unserved, found.plan.stranded) == (None, (), ("hawk_2",))
    assert "LAND hawk_2 BY HAND NOW" in found.plan.notices[-1]
    assert_flyable(found.mission, found.plan)


def test_a_drone_beside_a_turbine_leaves_it_level_before_it_climbs(tmp_path):
    turbine = point("t", 1000, structure_height=160, structure_radius=90, service_time=300)
    given = job(drone={"altitude": 60}, targets=[turbine], origin={"lat": 56, "lon": 11})
    day = solve(given, **SEARCH)
    by_hand = Corrections(positions={"hawk": XY(x=1000, y=22)}, heights={"hawk": 100})
    found = replan(given, day, 200, by_hand, **SEARCH)
    points = found.plan.sorties[0].waypoints
    assert (points[0].position.y, points[0].altitude) == pytest.approx((92, 100), abs=0.1)
    low = [own.position for own in points if own.altitude < 170]
    assert min(np.hypot(own.x - 1000, own.y) for own in low) > 90
    export_plan(found.mission, found.plan, tmp_path, "qgc", on_notice=len)
    checklist = " ".join((tmp_path / "checklist.txt").read_text().split())
    assert "FLY IT OUT LEVEL BY HAND" in checklist
    assert "hawk NEEDS ITS NEW FILE NOW" in checklist

    inside = given.drones[0].replace(airborne_at=XY(x=1000, y=22), airborne_altitude=100)
    notices = solve(given.replace(drones=[inside]), **SEARCH).notices
    assert any("BEGINS WITHIN THE STRUCTURE t" in own for own in notices)


def test_a_gale_brings_the_drones_home():
    gale = Corrections(wind=Wind(east=6))
    found = replan(job(drone={"max_wind": 5}), flown(), 170, gale, **SEARCH)
    assert [own.targets for own in found.plan.sorties] == [()]
    assert (found.plan.status, found.plan.stranded, found.failure) == ("partial", (), None)


@pytest.mark.parametrize(("time", "is_hidden"), [(40, False), (190, True)])
def test_a_rerouted_drone_behind_a_ridge_is_warned_of(tmp_path, time, is_hidden):
    ridge = local_terrain(tmp_path / "r.tif", lambda x, y: np.maximum(100 - abs(x - 900) / 3, 0))
    given = job(drone={"altitude": 50}, terrain=[ridge], targets=[point("t", 1800)])
    found = replan(given, solve(given, **SEARCH), time, reroute=True, **SEARCH)
    assert ("Hills hide it" in found.plan.notices[-1]) == is_hidden


def test_a_plan_with_a_kept_sortie_can_be_replanned_again():
    first = replan(job(), flown(), 100, Corrections(delay=30), **SEARCH)
    second = replan(first.mission, first.plan, 100, **SEARCH)
    assert (second.rerouted, second.plan.sortie_numbers) == ((), (1, 2))
    assert_flyable(second.mission, second.plan)


def test_a_kept_sortie_finishes_its_service_and_has_time_to_brake():
    drone = {"altitude": 50, "acceleration": 2}
    given = job(drone=drone, targets=[point("a", 0, 1000, service_time=100), point("b", 0, 2000)])
    day = solve(given, **SEARCH)
    serving = next(own for own in day.sorties[0].waypoints if own.target == "a")
    for time in (serving.arrive - 1, serving.arrive + 50):
        found = replan(given, day, time, **SEARCH)
        assert (found.rerouted, check_plan(found.mission, found.plan)) == ((), [])
        assert not any("this plan begins" in notice for notice in found.plan.notices)
        # Braking from 10 m/s takes 2.5 s longer than flying on.
        assert time + found.plan.summary.makespan == pytest.approx(day.summary.makespan + 2.5)


def test_a_charge_and_the_progress_run_on_through_the_end_of_a_kept_sortie():
    stock = {"spare_batteries": 1, "chargers": 1, "charge_time": 2000}
    far = [point("n", 0, 4000), point("s", 0, -4000), point("e", 4000)]
    given, heard = job({"rendezvous": "locations"}, stock, targets=far), []
    day = solve(given, **SEARCH)
    found = replan(given, day, day.sorties[1].start + 100, on_progress=heard.append, **SEARCH)
    (charge,) = (own for own in found.plan.charging if own.pack == day.sorties[0].pack)
    assert (charge.start, charge.end > found.plan.sorties[0].end + 1) == (0, True)
    assert min(own.best for own in heard if own.best) == pytest.approx(found.plan.summary.makespan)


def test_a_lost_pack_leaves_the_stock():
    given = job(drone={"spare_batteries": 2})
    day = solve(given, **SEARCH)
    time, in_the_air = day.sorties[0].start + 100, day.sorties[0].pack
    left = remaining_mission(given, day, time, Corrections(lost=["hawk-P3"])).mission
    assert [pack.id for pack in left.pools[0].packs] == ["hawk-P1", "hawk-P2"]
    with pytest.raises(InvalidOptionError, match="is in the air"):
        remaining_mission(given, day, time, Corrections(lost=[in_the_air]))
    with pytest.raises(InvalidOptionError, match="a drone has no pack"):
        remaining_mission(given, day, 0, Corrections(lost=["hawk-P1", "hawk-P2", "hawk-P3"]))


def test_a_line_that_is_flown_in_part_is_counted_in_kilometres():
    given = job(targets=[{"id": "wire", "lines": [line((0, 0), (0, 4000))]}])
    scan = at(0, 1000, 120, action="scan", target="wire")
    part = plan(
        [at(0, 0, 0, 240)], [at(0, 0, 0, 20, "launch"), scan, at(0, 0, 220, 240, "recover")]
    )
    part = part.replace(unserved=[{"target": "wire"}])
    assert "0 of 1 target served, and 1.0 of 4.0 km of line flown" in summary_of(given, part)
