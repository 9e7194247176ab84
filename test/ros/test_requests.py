"""Long requests, cancelling, the queue, the worker and the lifecycle, between real processes."""

import support.stack  # noqa: F401  (skips without ROS)

# isort: split
import os
import signal
import threading

import pytest
import yaml
from lifecycle_msgs.msg import State, Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import DescribeParameters, GetParameters
from rclpy.action import ActionClient

from drone_mothership_planner import XY, action, msg, srv
from drone_mothership_planner.model.fleet import VehicleState
from drone_mothership_planner.ros import executor_node, names, planner_settings
from drone_mothership_planner.ros.client import RequestFailedError
from drone_mothership_planner.ros.conversions import state_to_message, to_message, to_stamp
from support import ROOT, assert_flyable, mission, point
from support.replenishment import random_mission

LARGE = random_mission(0, 400)
SMALL = mission(targets=[point("t", 900)], locations=[point("l", 500)])


def begin_long_request(stack, **fields):
    client = stack.node.create_client(srv.PlanMission, names.PLAN_MISSION)
    stack.wait(client.service_is_ready, timeout=300)
    answer = client.call_async(srv.PlanMission.Request(time_limit=60.0, threads=1, **fields))
    stack.wait(lambda: stack.health("planning").message == "planning")
    return answer


def is_running(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True


def test_during_a_long_request_it_listens_and_answers_and_cancel_gives_a_plan(start):
    stack, cancel, heard = start(LARGE, state_timeout=600), threading.Event(), []
    plans = stack.listen_for_plans()
    states = stack.publisher(msg.VehicleState, names.VEHICLE_STATES)
    parameters = stack.node.create_client(GetParameters, "planner/get_parameters")
    stack.health("vehicles")
    ship, asked = LARGE.mothership.id, []

    def on_feedback(news):
        heard.append(news)
        states.publish(state_to_message(VehicleState(ship, XY(x=1.0, y=2.0)), to_stamp(0)))
        asked.append(parameters.call_async(GetParameters.Request(names=["max_queue"])))
        if (
            news.has_plan
            and stack.facts("vehicles")[ship] == "fresh"
            and any(a.done() for a in asked)
        ):
            cancel.set()

    plan = stack.client.compute(time_limit=60, threads=1, on_feedback=on_feedback, cancel=cancel)
    assert_flyable(LARGE, plan)
    assert cancel.is_set()
    assert plan.summary.makespan <= heard[-1].best_objective + 1e-6
    assert heard[0].elapsed < heard[-1].elapsed
    # The next plan is the first that anyone is asked to fly.
    flown = stack.client.plan(iterations=1, start_from=plan)
    stack.wait(lambda: plans)
    assert [own.id for own in plans] == [stack.client.plan_id]
    assert flown.summary.makespan < 1.01 * plan.summary.makespan


def test_a_full_queue_refuses_and_a_killed_worker_is_replaced(start):
    stack = start(LARGE, max_queue=0)
    answer = begin_long_request(stack)
    with pytest.raises(RequestFailedError) as refusal:
        stack.client.plan(SMALL, iterations=10)
    assert refusal.value.code == msg.ErrorCode.BUSY

    os.kill(int(stack.facts("planning")["worker process"]), signal.SIGKILL)
    stack.wait(answer.done)
    assert answer.result().error_code == msg.ErrorCode.WORKER_FAILED
    assert stack.client.plan(SMALL, iterations=10).summary.reward == 1


def test_a_lifecycle_manager_takes_it_through_its_states(start):
    stack = start(LARGE, autostart=False)

    def change(transition):
        return stack.call(
            ChangeState, "planner/change_state", transition=Transition(id=transition)
        ).success

    assert (
        stack.call(GetState, "planner/get_state").current_state.id
        == State.PRIMARY_STATE_UNCONFIGURED
    )
    for unavailable in (Transition.TRANSITION_ACTIVATE, Transition.TRANSITION_ACTIVE_SHUTDOWN, 255):
        assert not change(unavailable)
    assert change(Transition.TRANSITION_CONFIGURE)
    assert not change(Transition.TRANSITION_CONFIGURE)
    stack.wait(lambda: stack.health("planning").message == "not active", timeout=300)
    assert not stack.client.is_planner_ready
    assert change(Transition.TRANSITION_ACTIVATE)
    answer = begin_long_request(stack)
    worker = int(stack.facts("planning")["worker process"])

    assert change(Transition.TRANSITION_DEACTIVATE)
    stack.wait(answer.done)
    assert answer.result().error_code == msg.ErrorCode.NOT_ACTIVE
    assert change(Transition.TRANSITION_CLEANUP)
    assert not is_running(worker)
    assert change(Transition.TRANSITION_CONFIGURE)
    assert change(Transition.TRANSITION_ACTIVATE)
    assert stack.client.plan(SMALL, iterations=10).summary.reward == 1

    answer = begin_long_request(stack, mission=[to_message(LARGE)])
    assert change(Transition.TRANSITION_ACTIVE_SHUTDOWN)
    stack.wait(answer.done)
    assert answer.result().error_code == msg.ErrorCode.NOT_ACTIVE
    assert not change(Transition.TRANSITION_CONFIGURE)


def test_parameters_are_described_and_checked(start):
    stack = start(SMALL)
    known = list(planner_settings.SETTINGS)
    described = stack.call(
        DescribeParameters, "planner/describe_parameters", names=known
    ).descriptors
    assert [bool(own.description) for own in described] == [True] * len(known)
    assert stack.set("planner", default_time_limit=2).successful
    assert "0.01" in stack.set("planner", default_time_limit=-1.0).reason
    assert "unknown planner" in stack.set("planner", default_planner="fast").reason
    assert "not configured" in stack.set("planner", mission_file="other.yaml").reason


def test_a_planner_that_was_not_loaded_still_plans_and_an_unknown_one_ends_the_node(start):
    assert (
        start(SMALL, warm_planners="eosrp asa").client.plan(planner="fleet", iterations=20).sorties
    )
    stack = start(SMALL, warm_planners="fleet fast")
    assert stack.planner.wait(60) == 2
    assert "unknown planner 'fast'" in stack.log


def test_the_parameters_file_holds_every_default():
    given = yaml.safe_load((ROOT / "config" / "planner.yaml").read_text())
    for node, module in (("planner", planner_settings), ("mock_executor", executor_node)):
        defaults = {name: setting.default for name, setting in module.SETTINGS.items()}
        # As text, since NaN does not equal itself.
        assert yaml.safe_dump(given[f"/**/{node}"]["ros__parameters"]) == yaml.safe_dump(defaults)


@pytest.mark.parametrize(
    ("signals", "is_busy"),
    [
        ([signal.SIGINT], False),
        ([signal.SIGINT], True),
        ([signal.SIGINT] * 2, False),
        ([signal.SIGINT] * 2, True),
        ([signal.SIGTERM], False),
        ([signal.SIGTERM], True),
    ],
)
def test_signals_end_both_nodes_cleanly(start, signals, is_busy):
    stack = start(LARGE)
    executor = stack.run("mock_executor")
    stack.wait(lambda: stack.node.count_subscribers(f"{stack.namespace}/plan") > 1)
    worker = int(stack.facts("planning")["worker process"])
    if is_busy:
        answer = begin_long_request(stack)
        goals = ActionClient(stack.node, action.ComputePlan, names.COMPUTE_PLAN)
        stack.wait(goals.server_is_ready)
        stack.wait((goal := goals.send_goal_async(action.ComputePlan.Goal())).done)
        result = goal.result().get_result_async()
        stack.wait(lambda: stack.facts("planning")["requests waiting"] == "1")
    for process in (stack.planner, executor):
        for number in signals:
            process.send_signal(number)
        assert process.wait(60) == 0
    assert not is_running(worker)
    if is_busy:
        stack.wait(lambda: answer.done() and result.done())
        goals.destroy()
        for own in (answer.result(), result.result().result):
            assert own.error_code == msg.ErrorCode.NOT_ACTIVE
            assert "shutting down" in own.error_msg


def test_two_stacks_run_side_by_side(start):
    stacks = [start(SMALL.replace(targets=[point(name, 900)])) for name in ("east", "west")]
    for stack in stacks:
        stack.run("mock_executor", time_scale=1000.0)
    for stack in stacks:
        stack.client.plan(iterations=10)
    assert [list(stack.client.wait_for_end().served) for stack in stacks] == [["east"], ["west"]]
