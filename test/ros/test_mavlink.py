"""The MAVLink executor between the real planner and stand-in drones, over UDP on 127.0.0.1."""

import support.stack  # noqa: F401  (skips without ROS)

# isort: split
import json
import os
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, closing

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geographic_msgs.msg import GeoPoseStamped
from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import NavSatFix

from drone_mothership_planner import Target, load_mission, msg, save_mission, srv
from drone_mothership_planner.mavlink.addresses import Address
from drone_mothership_planner.mavlink.rehearsal.crew import Crew
from drone_mothership_planner.mavlink.rehearsal.radio import Radio
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.client import PlannerClient
from support import EXAMPLES, ROOT
from support.field import HARMLESS, free_port, masts

pytest.importorskip("mavsdk", reason="needs the extra `mavlink`")

EXAMPLE = EXAMPLES / "first_flight" / "mission.yaml"


class Watcher:
    def __init__(self, stack):
        self._stack, self.health = stack, {}
        self.prompts = stack.listen(msg.CrewPromptArray, names.CREW_PROMPTS)
        stack.node.create_subscription(
            DiagnosticArray, names.DIAGNOSTICS, self._note, names.RELIABLE
        )

    def told(self, kind):
        return [
            own for own in (self.prompts[-1].prompts if self.prompts else ()) if own.kind == kind
        ]

    def facts(self, part):
        return (
            {own.key: own.value for own in self.health[part].values} if part in self.health else {}
        )

    def _note(self, report):
        for own in report.status:
            if own.hardware_id == f"{self._stack.namespace}/mavlink_executor":
                self.health[own.name.rpartition(" ")[2]] = own


def test_two_drones_and_a_van_fly_the_example_with_a_replan_and_a_fifth_of_the_packets_lost(
    start, tmp_path
):
    job, ports = load_mission(EXAMPLE), set()
    while len(ports) < 2:
        ports.add(free_port())
    shared = {
        "mission_file": str(EXAMPLE),
        "connections": [f"hawk_{n}=udpin://127.0.0.1:{port}" for n, port in enumerate(ports, 1)],
        "time_scale": 25.0,
    }
    stack = start(job, replan_time_limit=0.2)
    watcher, client = Watcher(stack), stack.client
    goals = stack.listen(PoseStamped, names.GOAL_POSE)
    places = stack.listen(GeoPoseStamped, names.GOAL_GEO_POSE)
    stack.run("mavlink_executor", state_file=str(tmp_path / "state.json"), **shared)
    stack.run("mavlink_rehearsal", drop_rate=0.2, **shared)
    stack.wait(lambda: all(watcher.facts(f"hawk_{n}").get("system") for n in (1, 2)), timeout=300)
    assert [watcher.facts(f"hawk_{n}")["autopilot"] for n in (1, 2)] == ["px4", "ardupilot"]
    client.plan(iterations=200, threads=1)

    def flying():
        extras = (
            {own.key: json.loads(own.value) for own in client.status.extras}
            if client.status
            else {}
        )
        return extras.get("flying", {})

    stack.wait(lambda: flying() and client.status.served, "a first target", 120)
    extra = Target(id="gatepost", position={"lat": 47.2985, "lon": 2.112}, service_time=10)
    client.set_targets([*job.targets, extra])
    # On a loaded machine the drones may fly far between an offer and its upload.
    for _ in range(6):
        stack.wait(flying, "a drone in the air", 120)
        before = client.status.plan_id
        client.replan()
        stack.wait(lambda: watcher.told("confirm") or client.status.plan_id == client.plan_id)
        if not watcher.told("confirm"):
            continue
        assert client.status.plan_id == before
        assert client.plan_id not in flying().values()
        if stack.call(srv.ConfirmReplan, names.CONFIRM_REPLAN, plan_id=client.plan_id).success:
            stack.wait(lambda: not watcher.told("confirm"))
            stack.wait(lambda: watcher.told("confirm") or client.status.plan_id == client.plan_id)
            if client.plan_id in flying().values():
                break
    else:
        pytest.fail("no replan reached a drone in the air")

    status = client.wait_for_end(240)
    assert (status.state, status.message) == (status.COMPLETED, "")
    assert sorted(status.served) == sorted(own.id for own in (*job.targets, extra))
    last = places[-1].pose.position
    assert (last.latitude, last.longitude) == pytest.approx((47.3, 2.124), abs=1e-7)
    assert (goals[-1].header.frame_id, round(goals[-1].pose.position.x)) == ("map", 1815)
    assert "is to LAUNCH on sortie 1" in stack.log


def test_it_never_arms_and_keeps_its_progress_when_it_is_killed(start, tmp_path):
    job, address = masts(), Address("udpin", "127.0.0.1", free_port())
    save_mission(job, path := tmp_path / "mission.json")
    given = {"mission_file": str(path), "connections": [f"hawk={address}"], "time_scale": 40.0}
    given["state_file"] = str(tmp_path / "state.json")
    stack, crew, is_over = start(job), Crew(job, 40.0), threading.Event()
    copter, watcher, client = crew.add_copter("hawk", True), Watcher(stack), stack.client
    node = stack.run("mavlink_executor", **given)
    fixes = stack.node.create_publisher(NavSatFix, "van/fix", names.RELIABLE)
    fix = NavSatFix(latitude=47.3, longitude=2.1)
    fix.status.status = 0

    def live(radio):
        last = time.monotonic()
        while not is_over.wait(0.01):
            radio.poll(now := time.monotonic())
            crew.advance(40 * (now - last), now)
            last = now

    with ExitStack() as exits:
        radio = exits.enter_context(closing(Radio(copter, address, 1)))
        (thread := threading.Thread(target=live, args=[radio])).start()
        exits.callback(thread.join)
        exits.callback(is_over.set)
        client.plan(iterations=20)
        stack.wait(lambda: watcher.facts("hawk").get("ready") == "True", "the upload", 300)
        assert (watcher.told("launch"), watcher.health["van"].level) == ([], b"\1")
        stack.node.create_timer(0.05, lambda: fixes.publish(fix))
        stack.wait(lambda: watcher.told("launch"))
        assert not copter.is_armed
        crew.prompts = {"hawk": "launch"}
        stack.wait(lambda: copter.is_armed)
        crew.prompts, crew.swaps = {}, False
        stack.wait(lambda: client.status and client.status.served)
        node.kill()
        node.wait()
        stack.run("mavlink_executor", **given)
        status = client.wait_for_end(300)
        assert (status.state, sorted(status.served)) == (status.COMPLETED, ["a", "b", "c"])
        stack.wait(lambda: watcher.health["mission"].message == "resumed after a restart")
        assert not stack.call(srv.DeclareLost, names.DECLARE_LOST, drone="kite").success
        assert stack.call(srv.DeclareLost, names.DECLARE_LOST, drone="hawk").success
        stack.wait(lambda: stack.facts("vehicles").get("hawk") == "lost")
    assert {("MISSION_ITEM_INT", None), ("COMMAND_LONG", 511)} <= copter.heard <= HARMLESS


def test_it_has_no_default_connection():
    command = [sys.executable, ROOT / "scripts" / "mavlink_executor"]
    command += ["--ros-args", "-p", f"mission_file:={EXAMPLE}"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert (done.returncode, "`connections` is needed" in done.stderr) == (2, True)


def test_the_launch_file_starts_both_nodes_and_leaks_no_argument(ros, tmp_path):
    pytest.importorskip("launch_ros", reason="needs the `launch_ros` of a sourced ROS")
    from launch.actions import IncludeLaunchDescription, OpaqueFunction
    from launch.launch_description_sources import PythonLaunchDescriptionSource

    from launch import LaunchDescription, LaunchService

    space, after, heard = f"/launched_{os.getpid()}", {}, []
    given = {"namespace": space, "mission_file": str(EXAMPLE), "rehearse": "true"}
    given |= {"connections": f"hawk_2=udpin://127.0.0.1:{free_port()}"}
    given |= {"state_file": str(tmp_path / "state.json")}
    source = PythonLaunchDescriptionSource(str(ROOT / "launch" / "mavlink.launch.py"))
    ours = IncludeLaunchDescription(source, launch_arguments=given.items())
    note = OpaqueFunction(function=lambda context: after.update(context.launch_configurations))
    service = LaunchService(noninteractive=True)
    service.include_launch_description(LaunchDescription([ours, note]))

    def watch():
        try:
            with PlannerClient(space, 300) as client:
                client.node.create_subscription(
                    msg.VehicleState, names.VEHICLE_STATES, lambda own: heard.append(own.id), 10
                )
                client.wait_until(lambda: "hawk_2" in heard, "a drone's state")
        finally:
            service.shutdown()

    (thread := threading.Thread(target=watch)).start()
    service.run()
    thread.join()
    assert ("hawk_2" in heard, after) == (True, given)
