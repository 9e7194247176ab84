"""What the planner makes of other people's requests, executors and sensors, between real processes."""

import support.stack  # noqa: F401  (skips without ROS)

# isort: split
import pytest
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState, NavSatFix

from drone_mothership_planner import XY, msg, srv
from drone_mothership_planner.model.fleet import VehicleState
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.client import RequestFailedError
from drone_mothership_planner.ros.conversions import state_to_message, to_message, to_stamp
from drone_mothership_planner.world.frames import MapFrame
from support import mission, point

JOB = mission(
    drone={"reserve": 0.2},
    targets=[point("mast", 3000), point("weir", 0, 900)],
    origin={"lat": 50, "lon": 11},
)
CODES = msg.ErrorCode


def refusal(call, *arguments, **fields):
    with pytest.raises(RequestFailedError) as failure:
        call(*arguments, **fields)
    return failure.value.code, str(failure.value)


def preview_until(stack, is_done, *pairs, **fields):
    """Publishes the messages until a plan that is held back, or its error, shows that they count."""
    answers = []

    def has_effect():
        for publisher, message in pairs:
            publisher.publish(message)
        held = [msg.KeyValue(key="publish", value="False")]
        answers.append(
            stack.call(srv.PlanMission, names.PLAN_MISSION, iterations=10, extras=held, **fields)
        )
        return is_done(answers[-1])

    stack.wait(has_effect)
    return answers[-1]


def drone_at(answer):
    places = [] if answer.error_code else answer.plan.fleet.drones[0].airborne_at
    return [(round(own.x), round(own.y)) for own in places]


def test_a_whole_mission_starts_from_the_live_state_and_may_be_published_later(start, tmp_path):
    (tmp_path / "no_folder").touch()
    stack = start(state_timeout=600, state_file=str(tmp_path / "no_folder" / "state.json"))
    client, plans = stack.client, stack.listen_for_plans()
    states = stack.publisher(msg.VehicleState, names.VEHICLE_STATES)

    def report(x):
        state = VehicleState("hawk", XY(x=x, y=0.0), 0.7, is_airborne=True)
        return preview_until(
            stack,
            lambda answer: drone_at(answer) == [(x, 0)],
            (states, state_to_message(state, to_stamp(0))),
            mission=[to_message(JOB)],
        ).plan

    assert refusal(client.publish)[0] == CODES.INVALID_OPTION
    as_written = client.plan(JOB, iterations=10, publish=False)
    assert as_written.sorties[0].waypoints[0].action == "launch"
    early = report(2000.0)
    assert early.sorties[0].waypoints[0].action != "launch"
    assert (
        client.plan(JOB, iterations=10, publish=False, live_state=False).sorties
        == as_written.sorties
    )
    code, words = refusal(client.publish)
    assert (code, "hawk is in the air" in words) == (CODES.STATE_UNKNOWN, True)
    late = report(2400.0)
    assert "hawk has moved 400 m" in refusal(client.publish, early.id)[1]
    assert (plans, stack.facts("planning")["targets"]) == ([], "0")

    client.publish(late.id)
    stack.wait(lambda: plans)
    assert [(own.id, own.sorties) for own in plans] == [(late.id, late.sorties)]
    stack.wait(lambda: "will not survive a restart" in stack.health("planning").message)
    assert refusal(client.publish, late.id)[0] == CODES.INVALID_OPTION
    client.plan(iterations=10, publish=False)
    client.set_targets(JOB.targets[:1])
    assert "these changed: targets" in refusal(client.publish)[1]
    other = JOB.replace(drones=[JOB.drones[0].replace(id="kite")])
    assert "hawk is in the air, and not in the mission" in refusal(client.plan, other)[1]
    stack.set("planner", state_timeout=0.01)
    assert refusal(client.plan, JOB, iterations=10)[0] == CODES.STATE_UNKNOWN
    assert len(plans) == 1


def test_an_executor_that_ignores_a_plan_or_fails_is_shown_and_answered(start):
    stack = start(JOB, state_timeout=600, takeover_timeout=0.5, replan_time_limit=0.1)
    plans = stack.listen(msg.Plan, names.PLAN, names.RELIABLE)
    statuses = stack.publisher(msg.MissionStatus, names.MISSION_STATUS, listeners=3)
    states = stack.publisher(msg.VehicleState, names.VEHICLE_STATES)
    here = XY(x=0.0, y=0.0)

    def report_until(is_done, **status):
        def has_effect():
            for state in (VehicleState("van", here), VehicleState("hawk", here, 1.0, False)):
                states.publish(state_to_message(state, to_stamp(0)))
            statuses.publish(msg.MissionStatus(**status))
            return is_done()

        stack.wait(has_effect)

    def shows(level, words):
        health = stack.health("executor")
        return health.level == getattr(health, level) and words in health.message

    stack.client.plan(iterations=10)
    first = stack.client.plan_id
    stack.wait(
        lambda: shows("WARN", f"no executor has reported on plan {first}") and len(plans) > 1
    )
    assert {own.id for own in plans} == {first}
    report_until(lambda: shows("OK", "is being flown"), plan_id=first)
    stack.client.replan()
    report_until(lambda: shows("ERROR", f"did not take plan {plans[-1].id}"), plan_id=first)
    assert stack.facts("planning")["plan"] == first
    second = plans[-1].id
    report_until(lambda: shows("OK", second), plan_id=second)

    failed = {"state": msg.MissionStatus.FAILED, "message": "motor 3 is hot", "served": ["weir"]}
    report_until(lambda: shows("ERROR", "FAILED: motor 3 is hot"), plan_id=second, **failed)
    assert stack.log.count("FAILED: motor 3 is hot") == 1
    assert plans[-1].id == second
    stack.set("planner", auto_replan=True)
    report_until(lambda: plans[-1].id != second, plan_id=second, **failed)
    assert plans[-1].replaces == second
    assert {p.target for s in plans[-1].sorties for p in s.waypoints} == {"", "mast"}


def test_an_executor_that_reports_seldom_is_not_sent_its_plan_over_and_over(start):
    stack = start(JOB, takeover_timeout=0.2)
    plans = stack.listen(msg.Plan, names.PLAN)
    stack.publisher(msg.MissionStatus, names.MISSION_STATUS, listeners=3)
    stack.client.plan(iterations=10)
    stack.wait(lambda: "no executor has reported" in stack.health("executor").message)

    def is_quiet():
        copies, since = len(plans), stack.stamp
        stack.wait(lambda: stack.stamp > since + 1)
        return len(plans) == copies > 1

    stack.wait(is_quiet, "the copies to end")
    latecomer = stack.listen(msg.Plan, names.PLAN, names.BEST_EFFORT)
    stack.wait(lambda: len(latecomer) > 2)


def test_sensors_give_no_false_facts(start):
    stack = start(JOB, state_timeout=600)
    van, fixes, odometry, batteries = (
        stack.publisher(kind, topic, names.BEST_EFFORT)
        for kind, topic in (
            (NavSatFix, "van/fix"),
            (NavSatFix, "hawk/fix"),
            (Odometry, "hawk/odom"),
            (BatteryState, "hawk/battery"),
        )
    )

    def fix(x):
        (place,) = MapFrame(JOB).to_degrees([XY(x=x, y=0.0)])
        message = NavSatFix(latitude=place.lat, longitude=place.lon)
        message.status.status = 0
        return message

    def counted(x):
        message = Odometry()
        message.header.frame_id, message.pose.pose.position.x = "map", x
        return odometry, message

    answer = preview_until(stack, lambda own: own.error_code, (fixes, fix(1300.0)))
    assert answer.error_code == CODES.STATE_UNKNOWN
    assert answer.error_msg.startswith("van has no fresh position")
    assert "hawk" not in answer.error_msg

    bays = [
        (batteries, BatteryState(location="id0", percentage=0.75, present=True)),
        (batteries, BatteryState(location="id1", percentage=0.0, present=False)),
    ]
    for _ in range(2):
        answer = preview_until(
            stack,
            lambda own: drone_at(own) and own.plan.fleet.drones[0].battery == 0.75,
            *((van, fix(1000.0)), (fixes, fix(1300.0)), counted(0.0), *bays),
        )
    assert list(answer.plan.stranded) == []

    # The drone's receiver drops out, and its odometry, which began 1.3 km out, goes on.
    for _ in range(2):
        preview_until(stack, drone_at, counted(0.0))
    stack.set("planner", state_timeout=2.0)
    answer = preview_until(
        stack,
        lambda own: drone_at(own) not in ([], [(1300, 0)]),
        *((van, fix(1000.0)), counted(25.0), *bays),
    )
    assert drone_at(answer) == [(1325, 0)]
