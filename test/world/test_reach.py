import pytest

from drone_mothership_planner.world.proofs import unreachable_targets
from drone_mothership_planner.world.world import World
from support import box, line, mission, point

AT_START = {"rendezvous": "locations"}
ROAD = [{"path": line((-9000, 0), (9000, 0))}]


def reason(target, **settings):
    return unreachable_targets(World(mission(targets=[target], **settings))).get(0)


def test_a_target_at_exactly_half_the_range_is_in_reach():
    assert reason(point("t", 5000), ship=AT_START) is None


def test_the_shortfall_counts_service_handling_and_reserve():
    found = reason(
        point("t", 4000, service_time=50), ship=AT_START, drone={"reserve": 0.2, "launch_time": 30}
    )
    assert (
        found
        == "needs 880 s of flight from the nearest location; a battery gives 800 s, which is 80 s short"
    )


def test_the_wait_for_the_mothership_counts_unless_the_drone_lands():
    settings = {"wind": {"east": 8}, "locations": [point("downwind", 9000)]}
    assert "short" in reason(point("t", 4500), **settings)
    assert reason(point("t", 4500), drone={"waiting": "land"}, **settings) is None


@pytest.mark.parametrize(
    ("target", "settings", "words"),
    [
        (point("t", 0, 5100), {"roads": ROAD}, "1020 s of flight from the nearest road"),
        (
            point("t", 50, 50),
            {"zones": [{"id": "pond", "polygon": box(9, 9, 99, 99)}]},
            "inside the no-fly zone pond",
        ),
        (point("t", 50), {"wind": {"north": 11}}, "wind of 11 m/s is too strong"),
        (point("t", 50), {"drones": []}, "no drones"),
        (point("t", 900, window=[0, 60]), {}, "window closes at 60 s"),
        (point("t", 900), {"max_duration": 100}, "at least 180 s"),
        (
            point("t", 30000),
            {"ship": {"movement": "stations"}, "locations": [point("dock", 30000)]},
            "short",
        ),
        (
            {"id": "t", "lines": [line((0, 0), (0, 6000))]},
            {"roads": ROAD},
            "1000 m of its lines are beyond",
        ),
        (
            {"id": "t", "lines": [line((0, 0), (0, 11000))], "one_sortie": True},
            {},
            "1100 s of flight in one sortie",
        ),
        (
            {"id": "t", "lines": [line((0, 50), (200, 50))]},
            {"zones": [{"id": "z", "polygon": box(9, 9, 99, 99)}]},
            "from 90 m",
        ),
    ],
)
def test_each_cause_is_named(target, settings, words):
    assert words in reason(target, **settings)


def test_a_line_partly_out_of_reach_may_still_meet_its_coverage():
    assert (
        reason({"id": "t", "lines": [line((0, 0), (0, 6000))], "coverage": 0.8}, roads=ROAD) is None
    )
