"""Requests as a person types them, in which whatever is left out arrives as 0."""

import support.stack  # noqa: F401  (skips without ROS)

# isort: split
import shutil
import subprocess

import pytest

from drone_mothership_planner import msg, srv
from drone_mothership_planner.ros import names
from support.stack import manual_block


def target(name, required=0, **position):
    return msg.Target(id=name, position=msg.Position(**position), required=required)


def test_what_a_person_cannot_have_meant_is_refused_or_logged(start):
    stack = start()

    def ask(*targets, extras=(), at=None, **more):
        job = msg.Mission(
            mothership=msg.Mothership(id="van", speed=5.0, start=at or msg.Position()),
            drones=[msg.Drone(id="hawk", speed=10.0, endurance=1000.0)],
            targets=targets,
            **more,
        )
        return stack.call(
            srv.PlanMission, names.PLAN_MISSION, mission=[job], iterations=10, extras=extras
        )

    degrees = {"lat": 50.0, "lon": 11.0}
    answer = ask(target("mast", **degrees), target("weir"), at=msg.Position(**degrees))
    assert answer.error_code == msg.ErrorCode.INVALID_MISSION
    assert "no position is given for weir" in answer.error_msg
    # A program written against release 1.0 may send the origin so.
    plan = ask(target("mast", x=500.0), target("weir", x=0.0, y=0.0)).plan
    assert (plan.status, list(plan.unserved)) in (("feasible", []), ("optimal", []))
    assert "no position is given for weir, so (0, 0) is used" in plan.notices[0]
    assert list(ask(target("mast", x=500.0), target("weir", kind=1)).plan.notices) == []

    (notice,) = ask(
        target("mast", int(True), x=500.0), target("weir", int(False), y=9.0)
    ).plan.notices
    assert "not marked so: weir" in notice
    assert notice in stack.log
    depot = [msg.Location(id="depot")]
    assert "(0, 0)" in ask(target("mast", x=500.0), locations=depot).plan.notices[0]
    assert "write `required: 2`" in ask(target("far", x=9e4), locations=depot).error_msg
    for key, value, words in (("publsh", "false", "'publish'"), ("publish", "no", "true or false")):
        assert words in ask(extras=[msg.KeyValue(key=key, value=value)]).error_msg

    publisher = stack.publisher(msg.TargetArray, names.TARGETS, names.LATCHED, listeners=3)
    publisher.publish(msg.TargetArray(targets=[target("gate")]))
    stack.wait(lambda: "received 1 target" in stack.log)
    assert "no position is given for gate, so (0, 0) is used" in stack.log


@pytest.mark.skipif(not shutil.which("ros2"), reason="needs the `ros2` command of a sourced ROS")
def test_the_manuals_requests_work_with_the_ros2_command(start):
    stack = start()
    plans = stack.listen_for_plans()
    stack.client.wait_for_planner()
    commands = manual_block("ros2 service call").replace(" /p", f" {stack.namespace}/p")
    done = subprocess.run(["bash", "-ec", commands], capture_output=True, text=True, timeout=300)
    assert done.stdout.count("error_code=0,") == 2, done.stdout + done.stderr
    stack.wait(lambda: plans)
    (plan,) = plans
    assert {p.target for s in plan.sorties for p in s.waypoints} == {"", "mast", "weir"}
    assert ([own.target for own in plan.unserved], list(plan.notices)) == (["island"], [])
