"""Flies a mission through both nodes, each in its own process."""

import os
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import rclpy
from rclpy.signals import SignalHandlerOptions

from drone_mothership_planner.formats.mission_file import save_mission
from drone_mothership_planner.model.errors import MothershipError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.wording import clock, counted
from drone_mothership_planner.ros.client import PlannerClient
from drone_mothership_planner.ros.processes import node_process
from drone_mothership_planner.ros.recording import Recorder

_FLIGHT_SECONDS = 8
_TIMEOUT = 300


def fly_through_nodes(
    mission: Mission, time_limit: float, bag: Path | None, say: Callable[[str], None]
) -> tuple[Plan, str, int]:
    """Returns the plan, the state in which the mission ended, and the number of targets served."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ.setdefault("ROS_DOMAIN_ID", str(40 + os.getpid() % 20))
    namespace = f"/demo_{os.getpid()}"
    with ExitStack() as stack:
        fleet_file = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "fleet.json"
        save_mission(mission.replace(targets=(), locations=()), fleet_file)
        say("Starting the planner node")
        parameters = {
            "mission_file": str(fleet_file),
            "keep_state": False,
            "warm_planners": "fleet",
        }
        planner = stack.enter_context(node_process("planner", namespace, parameters))
        rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
        stack.callback(rclpy.try_shutdown)
        client = stack.enter_context(PlannerClient(namespace, _TIMEOUT))
        if bag:
            stack.callback(Recorder(client.node, bag).close)
        try:
            client.wait_until(
                lambda: planner.poll() is not None or client.is_planner_ready, "the planner node"
            )
            if planner.returncode is not None:
                raise MothershipError("the planner node ended before it was ready")
            say("Publishing the targets and the locations")
            client.set_targets(mission.targets)
            client.set_locations(mission.locations)
            say("Calling plan_mission")
            plan = client.plan(time_limit=time_limit)

            scale = max(round(plan.summary.makespan / _FLIGHT_SECONDS), 1)
            say(f"Starting the mock executor, at {scale} times real speed")
            stack.enter_context(node_process("mock_executor", namespace, {"time_scale": scale}))
            return plan, *_watch(client, say)
        except TimeoutError as error:
            raise MothershipError(str(error)) from None


def _watch(client: PlannerClient, say: Callable[[str], None]) -> tuple[str, int]:
    due = 0.0

    def has_news() -> bool:
        return bool(client.status) and client.status.elapsed > due

    while True:
        client.wait_until(has_news, "the mock executor")
        status, served = client.status, len(client.status.served)
        if status.state == status.COMPLETED:
            return "COMPLETED", served
        if status.state == status.FAILED:
            return f"FAILED ({status.message})", served
        say(f"  {clock(status.elapsed)}  {counted(served, 'target')} served")
        due = status.elapsed + status.time_scale
