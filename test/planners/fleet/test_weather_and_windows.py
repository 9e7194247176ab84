"""`max_wind`, windows on lines, and drones that cannot get on to the last dock."""

import pytest

from drone_mothership_planner import Survey, UnreachableTargetsError, check_plan, solve
from support import (
    at,
    box,
    flyable_plan,
    line,
    mission,
    plan,
    point,
    rules_broken,
    xy,
)

GALE = {"speed": 6, "from": 250}
KITE = {"id": "kite", "speed": 20, "endurance": 4000, "max_wind": 5}


def planned(job, planner="auto", **more):
    return flyable_plan(job, planner, iterations=400, **more)


def with_kite(job, **settings):
    return job.replace(drones=[*job.drones, KITE | settings])


def test_a_drone_stays_aboard_in_too_strong_a_wind():
    job = with_kite(mission(wind=GALE, targets=[point("a", 900), point("b", -900)]))
    found = planned(job)
    assert {sortie.drone for sortie in found.sorties} == {"hawk"}
    assert (
        "kite is not launched, as the wind of 6 m/s is over its `max_wind` of 5" in found.notices[0]
    )

    at_its_limit = planned(job.replace(drones=[KITE | {"max_wind": 6}]))
    assert at_its_limit.sorties
    assert rules_broken(job, at_its_limit) == {"max_wind"}


def test_targets_that_only_it_could_serve_name_the_wind():
    targets = [point("near", 500), point("far", 9000), point("too far", 90_000)]
    job = with_kite(mission({"rendezvous": "locations"}, wind=GALE, targets=targets))
    reasons = {own.target: own.reason for own in planned(job, skip_unreachable=True).unserved}
    assert ["`max_wind` of kite" in reasons[name] for name in ("far", "too far")] == [True, False]
    with pytest.raises(UnreachableTargetsError, match="near: the wind of 6 m/s is over the `max_w"):
        solve(job.replace(drones=[KITE]))


@pytest.mark.parametrize("movement", ["free", "stations"])
def test_one_in_the_air_only_comes_home(movement):
    targets = [point(f"t{n}", 200 * n, 300) for n in range(1, 6)]
    job = mission({"movement": movement}, wind=GALE, targets=targets)
    job = with_kite(job, airborne_at=xy(1100, 300))
    assert [s.targets for s in planned(job).sorties if s.drone == "kite"] == [()]
    calm = job.replace(drones=[job.drones[0], job.drones[1].replace(max_wind=None)])
    assert rules_broken(job, planned(calm)) == {"max_wind"}


def docks(end, **drone):
    return mission(
        {"movement": "stations", "speed": None, "end": xy(end)},
        {"airborne_at": xy(2500), "battery": 0.1, **drone},
        locations=[point("barn", 3000)],
    )


def test_a_drone_that_cannot_get_to_the_end_lands_at_a_dock():
    found = planned(job := docks(end=20_000))
    assert (found.stranded, found.sorties[0].waypoints[-1].position.x) == ((), 3000)
    assert "hawk cannot get on to `end`" in found.notices[0]
    assert rules_broken(docks(end=12_000), found) == {"stations"}
    summary = found.summary.replace(makespan=0)
    assert rules_broken(job, found.replace(sorties=[], stranded=["hawk"], summary=summary)) == {
        "stranded"
    }


def test_the_others_work_on_without_it():
    job = docks(end=20_000).replace(targets=[point("a", 9000, 500), point("b", 2800)])
    found = planned(with_kite(job, max_wind=None))
    assert [(s.drone, len(s.targets)) for s in found.sorties] == [("hawk", 0), ("kite", 2)]


def test_a_docked_drone_does_not_set_out_in_too_strong_a_wind():
    job = docks(end=4000, airborne_at=xy(3000), battery=1.0, max_wind=5).replace(wind=GALE)
    assert [s.waypoints[-1].position.x for s in planned(job).sorties] == [3000]


def wire(name, y, window):
    return {"id": name, "lines": [line((1000, y), (2000, y), (3000, y))], "window": window}


def scan_times(found, name):
    return [
        time
        for sortie in found.sorties
        for before, own in zip(sortie.waypoints, sortie.waypoints[1:], strict=False)
        if own.target == name
        for time in (before.depart, own.arrive)
    ]


@pytest.mark.parametrize("drone", [{}, {"altitude": 50, "acceleration": 2, "climb_rate": 3}])
def test_lines_are_scanned_within_their_windows(drone):
    targets = [wire("late", 0, ["08:10", "08:14"]), wire("early", 200, ["07:00", "08:06"])]
    job = mission(
        {"rendezvous": "locations"}, drone | {"max_sorties": 1}, start_time="08:00", targets=targets
    )
    found = planned(job.replace(drones=[job.drones[0].replace(endurance=1200)]))
    assert max(scan_times(found, "early")) <= 360.01
    assert min(scan_times(found, "late")) == pytest.approx(600)
    assert max(scan_times(found, "late")) <= 840.01


def test_a_short_window_makes_drones_share_a_line():
    found = planned(mission(drone={"count": 2}, targets=[wire("wire", 0, [600, 720])]))
    assert len({sortie.drone for sortie in found.sorties}) == 2


def test_a_window_too_short_for_its_lines_is_named_by_the_clock():
    job = mission(start_time="08:00", targets=[wire("wire", 0, ["08:10", "08:12"])])
    with pytest.raises(UnreachableTargetsError, match=r"closes at 08:12:00 .* at least 200 s from"):
        solve(job)


@pytest.mark.parametrize(
    ("window", "words"),
    [([0, 20], None), ([1, 20], "opens at 08:00:01"), ([0, 9], "closes at 08:00:09")],
)
def test_the_check_judges_both_ends_of_a_scan(window, words):
    target = {"id": "wire", "lines": [line((0, 0), (100, 0))], "window": window}
    sortie = [
        at(0, 0, 0, action="launch", battery=1),
        at(100, 0, 10, action="scan", target="wire", battery=0.99),
        at(0, 0, 20, action="recover", battery=0.98),
    ]
    flown = plan([at(0, 0, 0, 20, "wait")], sortie, reward=1)
    faults = check_plan(mission(start_time="08:00", targets=[target]), flown)
    assert [(own.rule, words in own.message) for own in faults] == [("window", True)] * bool(words)


def test_an_area_is_covered_within_its_window():
    field = Survey(polygon=box(200, 100, 900, 800), spacing=100).target("field", window=[300, 800])
    found = planned(mission(drone={"count": 2}, targets=[field]))
    times = scan_times(found, "field")
    assert (min(times), found.covered[0].share) == pytest.approx((300, 1))
    assert max(times) <= 800
