"""The nodes in real processes, over real DDS."""

import support.stack  # noqa: F401  (skips without ROS)

# isort: split
import math

import pytest
from geographic_msgs.msg import GeoPath
from nav_msgs.msg import Path

from drone_mothership_planner import XY, Plan, load_mission, msg, srv
from drone_mothership_planner.model.fleet import VehicleState
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.client import RequestFailedError
from drone_mothership_planner.ros.conversions import (
    from_message,
    state_to_message,
    to_seconds,
    to_stamp,
)
from support import EXAMPLES, assert_flyable, mission, point

TOWERS = load_mission(EXAMPLES / "power_towers" / "mission.yaml")
SMALL = mission(targets=[point("t", 900)], locations=[point("l", 500)])


def test_topics_in_and_a_late_subscriber_gets_the_plan_and_its_paths(start):
    stack = start(TOWERS.replace(targets=(), locations=()))
    stack.client.set_targets(TOWERS.targets)
    stack.client.set_locations(TOWERS.locations)
    answer = stack.call(srv.PlanMission, names.PLAN_MISSION, iterations=100)
    assert (answer.error_code, answer.error_msg) == (0, "")
    plan = from_message(Plan, answer.plan)
    assert_flyable(TOWERS, plan)

    assert stack.latest(msg.Plan, names.PLAN) == answer.plan
    path = stack.latest(Path, "van/path")
    geo_path = stack.latest(GeoPath, "van/geo_path")
    began = to_seconds(answer.plan.start_time)
    arrivals = [to_seconds(pose.header.stamp) - began for pose in path.poses]
    assert arrivals == pytest.approx([p.arrive for p in plan.mothership], abs=1e-3)
    assert math.hypot(path.poses[0].pose.position.x, path.poses[0].pose.position.y) < 0.1
    assert [pose.pose.position.latitude for pose in geo_path.poses] == [
        p.position.lat for p in plan.mothership
    ]
    drone = TOWERS.aircraft[0]
    assert (
        max(pose.pose.position.z for pose in stack.latest(Path, f"{drone.id}/path").poses)
        == drone.altitude
    )


def test_each_failure_has_its_own_code(start):
    client, codes = start().client, msg.ErrorCode
    windowed = SMALL.replace(targets=[point("t", 1, window=[0, 99])])
    for request, code, words in [
        ({"mission": SMALL, "planner": "nope"}, codes.UNKNOWN_PLANNER, "auto, vlsn"),
        ({}, codes.NO_MISSION, "mission_file"),
        ({"mission": SMALL, "time_limit": -1}, codes.INVALID_OPTION, "time limit"),
        (
            {"mission": SMALL, "planner": "vlsn", "options": {"p": "x"}},
            codes.INVALID_OPTION,
            "option p",
        ),
        (
            {"mission": SMALL.model_copy(update={"objective": "fun"})},
            codes.INVALID_MISSION,
            "objective",
        ),
        (
            {"mission": SMALL.model_copy(update={"targets": SMALL.targets * 10_001})},
            codes.LIMIT_EXCEEDED,
            "10,000",
        ),
        ({"mission": windowed, "planner": "vlsn"}, codes.UNSUPPORTED_MISSION, "window"),
        (
            {"mission": SMALL.replace(targets=[point("far", 9e4)])},
            codes.UNREACHABLE_TARGETS,
            "far: needs",
        ),
        (
            {"mission": SMALL.replace(targets=[point("a", 99), point("b", -99)], max_duration=30)},
            codes.PLAN_NOT_FOUND,
            "may still exist",
        ),
    ]:
        with pytest.raises(RequestFailedError, match=words) as failure:
            client.plan(**{"iterations": 50, **request})
        assert failure.value.code == code
    assert client.plan(SMALL, iterations=50).summary.reward == 1


def test_a_vehicles_state_moves_the_start_of_the_plan(start):
    stack = start(SMALL, state_timeout=600)
    states = stack.publisher(msg.VehicleState, names.VEHICLE_STATES)
    message = state_to_message(VehicleState("van", XY(x=400.0, y=0.0)), to_stamp(0))

    def starts_there():
        states.publish(message)
        return stack.client.plan(iterations=10).mothership[0].position.x == 400

    stack.wait(starts_there)


def test_the_executor_flies_the_plan_to_completed(start):
    stack = start(TOWERS)
    states = stack.listen(msg.VehicleState, names.VEHICLE_STATES, names.RELIABLE)
    stack.run("mock_executor", time_scale=2000.0)
    stack.wait(lambda: stack.node.count_publishers(f"{stack.namespace}/mission_status"))
    stack.client.plan(iterations=100)
    status = stack.client.wait_for_end()
    assert (status.state, set(status.served)) == (status.COMPLETED, {t.id for t in TOWERS.targets})
    batteries = [state.battery for state in states if state.state == state.AIRBORNE]
    assert 0.199 < min(batteries) < 0.6
    assert len({state.position.lat for state in states if state.id == "van"}) > 3


def test_drones_meet_the_deck_of_a_ship_that_never_stops(start):
    stack = start(load_mission(EXAMPLES / "coast_survey" / "mission.yaml"))
    stack.run("mock_executor", time_scale=2000.0)
    stack.wait(lambda: stack.node.count_publishers(f"{stack.namespace}/mission_status"))
    plan = stack.client.plan(planner="eosrp", iterations=500)
    status = stack.client.wait_for_end()
    assert (status.state, len(plan.sorties)) == (status.COMPLETED, 4)
    assert set(status.served) == {t for sortie in plan.sorties for t in sortie.targets}


def test_a_bad_mission_file_ends_the_node_with_one_message(start):
    stack = start(mission_file="gone.yaml")
    assert stack.planner.wait(120) == 2
    assert "gone.yaml: cannot be read" in stack.log
