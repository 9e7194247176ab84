"""Live states, replanning and simulated time, between real processes."""

import support.stack  # noqa: F401  (skips without ROS)

# isort: split
import math
import signal
import subprocess
import sys

import pytest
from geographic_msgs import msg as geographic
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState, NavSatFix
from unique_identifier_msgs.msg import UUID
from visualization_msgs.msg import MarkerArray

from drone_mothership_planner import XY, MothershipError, Plan, Target, msg, srv
from drone_mothership_planner.model.fleet import VehicleState
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.client import RequestFailedError
from drone_mothership_planner.ros.conversions import (
    from_message,
    state_to_message,
    to_message,
    to_stamp,
)
from support import EXAMPLES, mission, point
from support.faults import SURVEY

SMALL = mission(
    drone={"reserve": 0.2},
    targets=[point("t", 3000)],
    locations=[point("l", 500)],
    origin={"lat": 50, "lon": 11},
)


def fix(lat, lon, status=0):
    message = NavSatFix(latitude=float(lat), longitude=float(lon))
    message.status.status = status
    return message


def test_with_a_drone_lost_a_target_added_and_more_drain_every_target_is_served(start):
    stack = start(SURVEY, auto_replan=True, replan_time_limit=0.2, threads=1)
    states = stack.listen(msg.VehicleState, names.VEHICLE_STATES, names.RELIABLE)
    plans = stack.listen_for_plans()
    faults = {"drain": 1.2, "lost_drone": "hawk_2", "fault_time": 400.0, "drop_rate": 0.2}
    stack.run("mock_executor", time_scale=120.0, rate=20.0, **faults)
    stack.wait(lambda: stack.node.count_publishers(f"{stack.namespace}/mission_status"))
    stack.client.plan(iterations=2000)
    stack.wait(lambda: any(state.state == state.LOST for state in states))
    targets = [*SURVEY.targets, Target(id="extra", position=XY(x=3000.0, y=1000.0))]
    stack.client.set_targets(targets)
    stack.wait(lambda: len(stack.client.status.served) == len(targets), "every target", 200)
    status = stack.client.wait_for_end()
    assert status.state == status.COMPLETED
    assert {state.id for state in states if state.state == state.LOST} == {"hawk_2"}
    assert min(state.battery for state in states if state.state == state.AIRBORNE) > 0.05
    assert 2 <= len(plans) <= 10
    assert [own.replaces for own in plans[1:]] == [own.id for own in plans[:-1]]


def test_when_replanning_fails_the_plan_stays_until_it_is_unsafe(start):
    job = SMALL.replace(max_duration=700, drones=[SMALL.drones[0].replace(waiting="land")])
    stack = start(job, state_timeout=600, replan_time_limit=0.1)
    plans = stack.listen_for_plans()
    stack.run("mock_executor", time_scale=10.0)
    stack.client.plan(iterations=100)
    stack.wait(lambda: stack.facts("vehicles")["hawk"] == "fresh")
    stack.client.set_targets([*job.targets, Target(id="west", position=XY(x=-2900.0, y=0.0))])
    with pytest.raises(MothershipError, match=r"no plan was found.*the last plan stays"):
        stack.client.replan()
    stack.wait(lambda: stack.health("planning").level == stack.health("planning").ERROR)
    assert len(plans) == 1

    stack.set("mock_executor", drain=3.0)
    stack.wait(lambda: len(plans) == 2)
    home = from_message(Plan, plans[1])
    assert ([s.targets for s in home.sorties], home.status) == ([()], "partial")
    stack.set("mock_executor", time_scale=200.0)
    assert stack.client.wait_for_end().state == msg.MissionStatus.COMPLETED


def test_plain_sensors_give_the_state_and_what_they_do_not_know_is_no_fact(start):
    stack = start(SMALL, state_timeout=600)
    fixes, batteries, odometry = (
        stack.publisher(kind, topic, names.BEST_EFFORT)
        for kind, topic in (
            (NavSatFix, "hawk/fix"),
            (BatteryState, "hawk/battery"),
            (Odometry, "van/odom"),
        )
    )

    def fleet_after(*pairs):
        """The van's odometry goes last, and shows that the others have had time to arrive."""
        fleet_after.x += 1.0
        moved = Odometry()
        moved.pose.pose.position.x = fleet_after.x

        def has_moved():
            for publisher, message in (*pairs, (odometry, moved)):
                publisher.publish(message)
            # Until both its fix and its battery have arrived, the drone's state is unknown.
            answer = stack.call(srv.PlanMission, names.PLAN_MISSION, iterations=10)
            assert answer.error_code in (0, msg.ErrorCode.STATE_UNKNOWN)
            return not answer.error_code and answer.plan.mothership[0].position.x == fleet_after.x

        stack.wait(has_moved)
        return stack.latest(msg.Plan, names.PLAN).fleet.drones[0]

    fleet_after.x = 0.0
    unknown = [fix(50.01, 11, status=-1), fix(math.nan, 11), fix(0, 0)]
    empty = [BatteryState(percentage=share) for share in (-0.01, math.nan)]
    hawk = fleet_after(*((fixes, own) for own in unknown), *((batteries, own) for own in empty))
    assert (hawk.battery, list(hawk.airborne_at)) == (1.0, [])

    packs = [
        BatteryState(percentage=share, location=name)
        for share, name in ((0.5, "id0"), (0.75, "id1"))
    ]
    readings = (fixes, fix(50.009, 11)), *((batteries, own) for own in packs)
    fleet_after(*readings)
    hawk = fleet_after(*readings)
    assert (hawk.battery, hawk.airborne_at[0].y) == (0.5, pytest.approx(1001, abs=1))

    stack.set("planner", state_timeout=0.01)
    with pytest.raises(RequestFailedError, match="fresh") as failure:
        stack.client.plan(iterations=10)
    assert failure.value.code == msg.ErrorCode.STATE_UNKNOWN


def publish_until(stack, publisher, message, logged):
    """A best-effort listener loses what is sent before it has discovered the publisher."""
    stack.wait(lambda: logged in stack.log or publisher.publish(message), logged)


def test_targets_come_from_any_publisher_and_a_malformed_message_changes_nothing(start):
    stack = start(SMALL)
    for count, qos in enumerate(names.EVERY_QOS, 2):
        publisher = stack.publisher(msg.TargetArray, names.TARGETS, qos, listeners=5 - count)
        targets = [to_message(Target(id=f"t{n}", position=XY(x=9.0, y=9.0))) for n in range(count)]
        publish_until(
            stack, publisher, msg.TargetArray(targets=targets), f"received {count} targets"
        )
    targets[0].position.x = math.nan
    publish_until(
        stack, publisher, msg.TargetArray(targets=targets[:2]), "should be a finite number"
    )
    states = stack.publisher(msg.VehicleState, names.VEHICLE_STATES)
    publish_until(stack, states, msg.VehicleState(id="hawk", battery=55.0), "a share from 0 to 1")
    stranger = state_to_message(VehicleState("hawk2", battery=0.1), to_stamp(0))
    publish_until(stack, states, stranger, "did you mean 'hawk'")
    assert stack.client.plan(iterations=10).summary.reward == 4


def test_roads_arrive_as_a_route_network_and_the_plan_is_drawn(start):
    stack = start(SMALL.replace(locations=(), targets=[point("t", 0, 9000)]))
    ids = [UUID(uuid=[number] * 16) for number in range(3)]
    network = geographic.RouteNetwork()
    for own, (lat, lon) in zip(ids, ((50.0, 11.0), (50.0, 11.01), (50.07, 11.01)), strict=True):
        network.points.append(
            geographic.WayPoint(id=own, position=geographic.GeoPoint(latitude=lat, longitude=lon))
        )
    slow = [geographic.KeyValue(key="maxspeed", value="9")]
    for a, b in ((0, 1), (1, 0), (1, 2), (2, 1)):
        network.segments.append(geographic.RouteSegment(start=ids[a], end=ids[b], props=slow))
    stack.publisher(geographic.RouteNetwork, names.ROAD_NETWORK, names.LATCHED, 3).publish(network)
    stack.wait(lambda: "received 4 road segments" in stack.log)
    corner = stack.client.plan(iterations=100).mothership[1]
    assert (corner.position.x, corner.position.y) == pytest.approx((717, 0), abs=1)
    assert corner.arrive == pytest.approx(717 / 2.5, abs=1)
    drawn = stack.latest(MarkerArray, names.MARKERS).markers
    assert {marker.ns for marker in drawn if marker.points} == {"roads", "targets", "van", "hawk"}


def test_an_executor_that_starts_late_or_again_picks_up_the_plan(start):
    stack = start(SMALL)
    stack.client.plan(iterations=10)
    first = stack.run("mock_executor")
    stack.wait(lambda: stack.client.status)
    assert stack.client.status.elapsed > 0
    first.send_signal(signal.SIGINT)
    first.wait(60)
    stack.run("mock_executor", time_scale=500.0)
    assert list(stack.client.wait_for_end().served) == ["t"]


def test_simulated_time_may_pause_and_jump_back(start):
    stack = start(SMALL, use_sim_time=True, auto_replan=True, replan_time_limit=0.1)
    stack.run("mock_executor", use_sim_time=True, rate=50.0)
    plans = stack.listen_for_plans()
    clock = stack.publisher(Clock, names.CLOCK, listeners=2)

    def at(seconds):
        def has_reported():
            clock.publish(Clock(clock=to_stamp(seconds)))
            return stack.client.status and stack.client.status.header.stamp == to_stamp(seconds)

        stack.wait(has_reported)
        return stack.client.status.elapsed

    stack.wait(lambda: clock.publish(Clock(clock=to_stamp(5000))) or stack.stamp == 5000)
    stack.client.plan(iterations=10)
    assert [at(5000), at(5020), at(5020), at(100), at(120)] == pytest.approx([0, 20, 20, 20, 40])
    stack.wait(lambda: stack.stamp == 120 and stack.facts("vehicles")["hawk"] == "fresh")
    assert len(plans) == 1
    stack.client.replan()
    assert from_message(Plan, plans[-1]).sorties[0].waypoints[0].position.x == pytest.approx(
        405, abs=15
    )
    at(2000)
    assert list(stack.client.wait_for_end().served) == ["t"]


def test_the_mission_control_example(start):
    stack = start()
    stack.run("mock_executor", time_scale=600.0)
    command = [sys.executable, EXAMPLES / "mission_control.py", stack.namespace]
    stack.client.wait_for_planner()
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.stdout.endswith("92 targets served\n"), done.stderr
