"""A valid plan is broken in each way, or the mission is tightened until it no longer fits."""

import copy

import pytest

from drone_mothership_planner import check_plan
from support import at, box, line, mission, plan, point, rules_broken, xy

DRONE = {"launch_time": 10, "recovery_time": 20, "swap_time": 30}
TARGETS = [point("a", 0, 1000, service_time=15), point("b", 500, 500)]
# The van drives 500 m east during the first sortie, waits through the second, and drives home.
TRACK = [at(0, 0, 0, 10, "wait"), at(500, 0, 110, 500, "wait"), at(0, 0, 600)]
HOP = 1000 * 1.25**0.5 / 10
FIRST = [
    at(0, 0, 0, 10, "launch"),
    at(0, 1000, 110, 125, "serve", target="a"),
    at(500, 0, 125 + HOP, 145 + HOP, "recover"),
]
SECOND = [
    at(500, 0, 300, 310, "launch"),
    at(500, 500, 360, 360, "serve", target="b"),
    at(500, 0, 410, 430, "recover"),
]
ROAD = {"path": line((0, 0), (500, 0))}


def job(ship=None, drone=None, **settings):
    return mission(ship, {**DRONE, **(drone or {})}, **{"targets": TARGETS, **settings})


def valid(**more):
    return plan(TRACK, FIRST, SECOND, **{"reward": 2, **more})


def changed(way, index, **changes):
    ways = copy.deepcopy({"track": TRACK, "first": FIRST, "second": SECOND})
    ways[way][index].update(changes)
    return plan(*ways.values(), reward=2)


@pytest.mark.parametrize("settings", [{}, {"roads": [ROAD], "locations": [point("p", 500, 30)]}])
def test_the_valid_plan_passes(settings):
    assert check_plan(job(**settings), valid()) == []


@pytest.mark.parametrize(
    ("rule", "settings"),
    [
        ("speed", {"ship": {"speed": 4.99}}),
        ("speed", {"drone": {"speed": 10.1}}),
        ("speed", {"drone": {"speed": 9.9}}),
        ("speed", {"wind": {"north": 0.1}}),
        ("start", {"ship": {"at": xy(3)}}),
        ("end", {"ship": {"end": xy(3)}}),
        ("max_duration", {"max_duration": 599}),
        ("endurance", {"drone": {"endurance": 250}}),
        ("endurance", {"drone": {"hover_drain": 60}}),
        ("endurance", {"drone": {"launch_drain": 80}}),
        ("endurance", {"drone": {"recovery_drain": 40}}),
        ("endurance", {"drone": {"battery": 0.25}}),
        ("reserve", {"drone": {"reserve": 0.75}}),
        ("launch_time", {"drone": {"launch_time": 11}}),
        ("recovery_time", {"drone": {"recovery_time": 19}}),
        ("swap_time", {"drone": {"swap_time": 44}}),
        ("ready_at", {"drone": {"ready_at": 1}}),
        ("max_sorties", {"drone": {"max_sorties": 1}}),
        ("service_time", {"drone": {"service_factor": 1.1}}),
        ("airborne_at", {"drone": {"airborne_at": xy(0)}}),
        ("window", {"targets": [point("a", 0, 1000, window=[111, 200]), TARGETS[1]]}),
        ("window", {"targets": [point("a", 0, 1000, window=[0, 109]), TARGETS[1]]}),
        ("position", {"targets": [point("a", 0.1, 1000), TARGETS[1]]}),
        ("required", {"targets": [*TARGETS, point("c", 9)]}),
        ("unserved", {"targets": [*TARGETS, point("c", 9, required=False)]}),
        ("unknown_target", {"targets": TARGETS[:1]}),
        ("unknown_drone", {"drone": {"count": 2}}),
        ("movement", {"ship": {"movement": "stations"}}),
        ("rendezvous", {"locations": [point("p", 499)]}),
        ("rendezvous", {"ship": {"rendezvous": "targets"}}),
        (
            "rendezvous",
            {"roads": [{"path": line((0, 0), (600, 0))}], "locations": [point("p", 520, 10)]},
        ),
        ("recoveries_per_stop", {"ship": {"recoveries_per_stop": 1}}),
        ("roads", {"roads": [{"path": line((0, 0), (250, 9), (500, 0))}]}),
        ("roads", {"roads": [{"path": line((0, 0), (200, 0), (250, 99), (300, 0), (500, 0))}]}),
        (
            "oneway",
            {"roads": [{**ROAD, "oneway": True}, {"path": line((500, 0), (250, 90), (0, 0))}]},
        ),
        (
            "road_speed",
            {
                "roads": [
                    {"path": line((0, 0), (400, 0))},
                    {"path": line((400, 0), (500, 0)), "speed": 4},
                ]
            },
        ),
        (
            "stopping",
            {
                "roads": [
                    {"path": line((0, 0), (400, 0))},
                    {"path": line((400, 0), (500, 0)), "stopping": False},
                ]
            },
        ),
        ("zones", {"zones": [{"id": "z", "polygon": box(-10, 400, 10, 420)}]}),
        ("zones", {"zones": [{"id": "z", "polygon": box(-10, -10, 600, 999), "kind": "keep_in"}]}),
        ("summary", {"ship": {"cost_per_metre": 1}}),
        ("summary", {"ship": {"cost_per_second": 1}}),
        ("summary", {"drone": {"cost_per_metre": 1}}),
        ("summary", {"targets": [point("a", 0, 1000, reward=2), TARGETS[1]]}),
        (
            "frame",
            {
                "ship": {"start": {"lat": 1, "lon": 1}},
                "targets": [{"id": n, "position": {"lat": 1, "lon": 1}} for n in "ab"],
            },
        ),
    ],
)
def test_a_tighter_mission_breaks_exactly_its_rule(rule, settings):
    assert rules_broken(job(**settings), valid()) == {rule}


@pytest.mark.parametrize(
    ("rule", "broken"),
    [
        ("synchronisation", changed("track", 0, depart=9)),
        ("synchronisation", changed("track", 1, depart=429)),
        ("synchronisation", changed("track", 1, arrive=240)),
        ("start", changed("track", 0, arrive=5)),
        ("time", changed("track", 2, depart=599)),
        ("time", changed("track", 2, arrive=499)),
        ("action", changed("track", 2, action="scan", target="a")),
        ("action", changed("first", 0, action="pass")),
        ("action", changed("first", 2, action="wait")),
        ("action", changed("second", 1, action="launch")),
        ("action", changed("second", 1, target=None)),
        ("battery", changed("first", 2, battery=0.8)),
        ("served_twice", changed("second", 1, target="a")),
        ("unserved", valid(unserved=[{"target": "a"}])),
        ("status", valid(status="partial")),
        ("stranded", valid(stranded=["hawk"])),
        ("summary", valid(summary={"makespan": 599, "reward": 2})),
        (
            "on_reserve",
            plan(
                TRACK, {"drone": "hawk", "waypoints": FIRST, "on_reserve": True}, SECOND, reward=2
            ),
        ),
    ],
)
def test_a_changed_plan_breaks_the_rule(rule, broken):
    assert rule in rules_broken(job(), broken)


def test_every_violation_is_listed_with_its_place():
    found = [
        str(v)
        for v in check_plan(job(drone={"swap_time": 44, "ready_at": 1}, max_duration=9), valid())
    ]
    assert len(found) == 3
    assert "sortie 0 (hawk), waypoint 0: launches before 1 s [ready_at]" in found


def test_rounding_is_allowed():
    assert (
        rules_broken(
            job(), changed("second", 1, position=xy(500.015, 500), arrive=360.005, depart=360.005)
        )
        == set()
    )


def test_a_head_wind_faster_than_the_drone():
    assert "wind" in rules_broken(job(wind={"north": -11}), valid())


def test_partial_excuses_only_targets_proven_out_of_reach():
    skipped = valid(status="partial", unserved=[{"target": "c"}])
    assert rules_broken(job(targets=[*TARGETS, point("c", 9, service_time=2000)]), skipped) == set()
    assert rules_broken(job(targets=[*TARGETS, point("c", 9)]), skipped) == {"required"}


def test_a_drone_may_swap_first():
    late = plan([at(0, 0, 0, 10), *TRACK[1:]], SECOND, reward=1)
    assert rules_broken(job(drone={"battery": 0.01}, targets=TARGETS[1:]), late) == set()


@pytest.mark.parametrize(
    ("waiting", "expected"),
    [("hover", {"endurance"}), ("land", set()), ("never", {"endurance", "waiting"})],
)
def test_waiting_for_the_mothership(waiting, expected):
    waits = [*SECOND[:2], at(500, 0, 410, 480, "wait"), at(500, 0, 480, 500, "recover")]
    settings = {"drone": {"endurance": 150, "waiting": waiting}, "targets": TARGETS[1:]}
    assert rules_broken(job(**settings), plan(TRACK, waits, reward=1)) == expected


def test_max_targets():
    both = [
        at(0, 0, 0, 0, "launch"),
        at(10, 0, 1, 1, "serve", target="a"),
        at(20, 0, 2, 2, "serve", target="b"),
        at(0, 0, 4, 4, "recover"),
    ]
    one_each = mission(drone={"max_targets": 1}, targets=[point("a", 10), point("b", 20)])
    assert rules_broken(one_each, plan([at(0, 0, 0, 4)], both, reward=2)) == {"max_targets"}


@pytest.mark.parametrize(("pads", "expected"), [(1, {"pads"}), (2, set())])
def test_pads(pads, expected):
    sorties = [
        {
            "drone": f"hawk_{n}",
            "waypoints": [
                at(0, 0, 5 * n, 5 * n + 10, "launch"),
                at(0, 0, 50 * n, 50 * n + 20, "recover"),
            ],
        }
        for n in (1, 2)
    ]
    for sortie in sorties:
        launch, recovery = sortie["waypoints"]
        sortie["waypoints"].insert(1, at(0, 0, launch["depart"], recovery["arrive"], "wait"))
    assert (
        rules_broken(
            job({"pads": pads}, {"count": 2}, targets=[]), plan([at(0, 0, 0, 120)], *sorties)
        )
        == expected
    )


@pytest.mark.parametrize(
    ("ship", "target", "expected"),
    [
        ({"serves_targets": True}, {}, set()),
        ({}, {}, {"serves_targets"}),
        ({"serves_targets": True}, {"drone_only": True}, {"drone_only"}),
    ],
)
def test_service_by_the_mothership(ship, target, expected):
    track = [at(0, 0, 0), at(50, 0, 10, 10, "serve", target="a"), at(0, 0, 20)]
    assert (
        rules_broken(mission(ship, targets=[point("a", 50, **target)]), plan(track, reward=1))
        == expected
    )


def test_a_turn_where_roads_only_cross_is_not_on_the_roads():
    roads = [{"path": line((0, 0), (100, 0), (50, 50), (50, -50))}]
    track = [at(0, 0, 0), at(50, 0, 10), at(50, -50, 20)]
    assert rules_broken(mission({"end": xy(50, -50)}, roads=roads), plan(track)) == {"roads"}


def test_a_route_is_followed_forwards_and_in_full():
    route = mission({"movement": "route", "path": line((0, 0), (100, 0), (100, 100), (0, 0))})
    whole = [at(0, 0, 0), at(100, 0, 20), at(100, 100, 40), at(0, 0, 70)]
    assert rules_broken(route, plan(whole)) == set()
    assert rules_broken(route, plan([at(0, 0, 0, 9)])) == {"end"}
    back = [
        at(0, 0, 0),
        at(60, 0, 12),
        at(50, 0, 14),
        at(100, 0, 24),
        at(100, 100, 44),
        at(0, 0, 80),
    ]
    assert rules_broken(route, plan(back)) == {"oneway"}


def test_a_course_is_kept_and_met_on_the_move():
    def course(length):
        return mission(
            {"movement": "course", "path": line((0, 0), (length, 0))},
            DRONE,
            targets=[point("a", 200)],
        )

    sortie = [
        at(50, 0, 0, 10, "launch"),
        at(200, 0, 25, 25, "serve", target="a"),
        at(150, 0, 30, 50, "recover"),
    ]
    track = [at(0, 0, 0), at(250, 0, 50)]
    assert rules_broken(course(300), plan(track, sortie, reward=1)) == set()
    assert "course" in rules_broken(course(240), plan(track, sortie, reward=1))
    assert "course" in rules_broken(
        course(300), plan([at(0, 0, 0, 2), at(250, 0, 52)], sortie, reward=1)
    )
    assert rules_broken(course(300), plan([at(0, 0, 0), at(200, 0, 40)], sortie, reward=1)) == {
        "course"
    }


def test_at_stations_a_drone_launches_where_it_landed():
    docks = mission({"movement": "stations"}, locations=[point("p", 100), point("q", 200)])
    out = [at(0, 0, 0, 0, "launch"), at(100, 0, 10, 10, "recover")]
    assert (
        rules_broken(
            docks, plan([], out, [at(100, 0, 10, 10, "launch"), at(0, 0, 20, 20, "recover")])
        )
        == set()
    )
    assert rules_broken(
        docks, plan([], out, [at(200, 0, 10, 10, "launch"), at(0, 0, 30, 30, "recover")])
    ) == {"stations"}
    assert rules_broken(docks, plan([], out)) == {"stations"}


def test_landing_at_the_base_needs_end_is_base():
    flown = plan(
        [at(0, 0, 0), at(500, 0, 100)], [at(0, 0, 0, 0, "launch"), at(500, 0, 50, 50, "recover")]
    )
    assert rules_broken(mission({"end": xy(500), "end_is_base": True}), flown) == set()
    assert rules_broken(mission({"end": xy(500)}), flown) == {"synchronisation"}


def test_single_visit():
    ship = {"rendezvous": "targets", "single_visit": True, "serves_targets": True}
    once = mission(ship, targets=[point("a", 50), point("b", 100)])
    track = [at(0, 0, 0), at(50, 0, 10, 20, "serve", target="a"), at(0, 0, 30)]
    flight = [at(50, 0, 10, 10, "launch"), at(100, 0, 15, 15, "serve", target="b")]
    home = [*flight, at(0, 0, 25, 30, "wait"), at(0, 0, 30, 30, "recover")]
    assert rules_broken(once, plan(track, home, reward=2)) == set()
    assert rules_broken(once, plan(track, [*flight, at(50, 0, 20, 20, "recover")], reward=2)) == {
        "single_visit"
    }
    again = [
        *track[:2],
        at(100, 0, 30, 30, "serve", target="b"),
        at(50, 0, 40, 45, "wait"),
        at(0, 0, 55),
    ]
    assert rules_broken(once, plan(again, reward=2)) == {"single_visit"}
    unserved = [
        at(0, 0, 0),
        at(100, 0, 20, 21, "wait"),
        at(50, 0, 31, 31, "serve", target="a"),
        at(0, 0, 41),
    ]
    assert "single_visit" in rules_broken(once, plan(unserved, reward=1))


def test_only_an_airborne_drone_on_reserve_may_use_it():
    low = mission(drone={"airborne_at": xy(1000), "battery": 0.15, "reserve": 0.2})
    home = {"drone": "hawk", "waypoints": [at(1000, 0, 0), at(0, 0, 100, 100, "recover")]}
    fixed = low.replace(mothership=low.mothership.replace(rendezvous="locations"))
    assert rules_broken(fixed, plan([at(0, 0, 0, 100)], {**home, "on_reserve": True})) == set()
    assert rules_broken(fixed, plan([at(0, 0, 0, 100)], home)) == {"reserve"}
    assert rules_broken(fixed, plan([at(0, 0, 0)])) == {"airborne_at"}


def scan(*stretches, start=0):
    way, here, time = [at(0, 0, start, start, "launch")], 0, start
    for first, last in stretches:
        time += abs(first - here) / 10
        way.append(at(first, 0, time))
        time, here = time + abs(last - first) / 10, last
        way.append(at(last, 0, time, action="scan", target="wire"))
    return [*way, at(0, 0, time + here / 10, action="recover")]


@pytest.mark.parametrize(
    ("settings", "sorties", "expected"),
    [
        ({}, [scan((0, 100), (100, 300))], set()),
        ({}, [scan((0, 100), (100, 299))], {"coverage"}),
        ({"coverage": 0.5}, [scan((250, 100))], set()),
        ({"coverage": 0.5}, [scan((100, 200), (200, 100))], {"coverage"}),
        ({"edge_coverage": [0.2, 0.5]}, [scan((80, 100), (100, 200))], set()),
        ({"edge_coverage": [0.2, 0.5]}, [scan((100, 300))], {"edge_coverage"}),
        ({}, [scan((0, 300))], {"scan", "coverage"}),
        ({"one_sortie": True}, [scan((0, 100)), scan((100, 300), start=50)], {"one_sortie"}),
    ],
)
def test_scanning(settings, sorties, expected):
    wire = {"id": "wire", "lines": [line((0, 0), (100, 0), (300, 0))], "reward": 0, **settings}
    assert rules_broken(mission(targets=[wire]), plan([at(0, 0, 0, 200)], *sorties)) == expected
