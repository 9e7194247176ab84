"""The `mavlink_executor` node: carries each plan to real vehicles, and their state back."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from geographic_msgs.msg import GeoPoseStamped
from geometry_msgs.msg import PoseStamped
from rclpy.event_handler import SubscriptionEventCallbacks
from sensor_msgs.msg import NavSatFix
from std_msgs.msg import Header

from drone_mothership_planner import msg, srv
from drone_mothership_planner.mavlink.executor import Clocks, Executor
from drone_mothership_planner.mavlink.link import Link
from drone_mothership_planner.mavlink.prompts import Prompt, Prompter
from drone_mothership_planner.mavlink.reports import Reporter
from drone_mothership_planner.mavlink.transports import open_transport
from drone_mothership_planner.model.errors import MothershipError
from drone_mothership_planner.model.fleet import Order
from drone_mothership_planner.model.places import Target
from drone_mothership_planner.model.values import Position
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.conversions import (
    from_message,
    now_of,
    refuse_extras,
    state_from_message,
    to_seconds,
    to_stamp,
)
from drone_mothership_planner.ros.executor_base import ExecutorNode
from drone_mothership_planner.ros.health import status_of
from drone_mothership_planner.ros.mavlink_settings import (
    SETTINGS,
    executor_settings,
    fleet_of,
)
from drone_mothership_planner.ros.parameters import state_path
from drone_mothership_planner.ros.paths import Pose, paths_of
from drone_mothership_planner.ros.running import run_node
from drone_mothership_planner.ros.sensors import position_of_fix

# Each item of a transfer waits for the next poll.
_POLL_SECONDS, _HEALTH_SECONDS = 0.01, 1.0


class MavlinkExecutor(ExecutorNode):
    def __init__(self) -> None:
        super().__init__("mavlink_executor", SETTINGS)
        mission, addresses = fleet_of(self, self.settings)
        settings = executor_settings(self.settings)
        links = {
            name: Link(open_transport(address), address.system, settings.state_timeout)
            for name, address in addresses.items()
        }
        clocks = Clocks(time.monotonic, partial(now_of, self))
        state_file = state_path(self, self.settings)
        self._logic = Executor(mission, links, settings, clocks, state_file)
        self._prompter, self._reporter = Prompter(self._logic), Reporter(self._logic)
        self._prompts: list[Prompt] | None = None
        self._goal: object = None
        self._health: tuple[list[object], float] = [], 0.0
        self._said: dict[str, str] = {}
        self._warned: set[str] = set()
        self.get_logger().info(
            self._logic.record_file.notice or f"progress is kept in {state_file}"
        )

        self._crew = self.create_publisher(msg.CrewPromptArray, names.CREW_PROMPTS, names.LATCHED)
        self._poses = self.create_publisher(PoseStamped, names.GOAL_POSE, names.LATCHED)
        self._places = self.create_publisher(GeoPoseStamped, names.GOAL_GEO_POSE, names.LATCHED)
        self._diagnostics = self.create_publisher(
            DiagnosticArray, names.DIAGNOSTICS, names.RELIABLE
        )
        self.create_service(srv.ConfirmReplan, names.CONFIRM_REPLAN, self._on_confirm)
        self.create_service(srv.DeclareLost, names.DECLARE_LOST, self._on_lost)
        self._targets_sent = 0
        for qos in names.EVERY_QOS:
            self._listen(msg.TargetArray, names.TARGETS, qos, self._on_targets)
        if not self._logic.ship_link:
            self._listen_to_mothership(mission.mothership.id)
        self._polling = self.create_timer(_POLL_SECONDS, self._logic.poll, clock=self.steady_clock)

    def take(self, order: Order) -> None:
        self._logic.take(order)

    def tick(self) -> None:
        logic = self._logic
        logic.decide()
        now = now_of(self)
        for state, age in self._reporter.states():
            self.publish_state(state, now - age - (time.monotonic() - logic.deck.now))
        if status := self._reporter.status():
            self.publish_status(status, now)
        self._prompt(self._prompter.prompts())
        self._publish_goal(now)
        self._publish_health(now)
        if not any(drone.loader.is_busy for drone in logic.drones.values()):
            self._polling.cancel()
        elif self._polling.is_canceled():
            self._polling.reset()

    def destroy_node(self) -> None:
        self._logic.close()
        super().destroy_node()

    def _prompt(self, prompts: list[Prompt]) -> None:
        log = self.get_logger()
        for load in self._logic.next_loads.values():
            for warning in (own for own in load.warnings if own not in self._warned):
                self._warned.add(warning)
                log.warning(warning)
        if prompts == self._prompts:
            return
        for prompt in (own for own in prompts if own not in (self._prompts or ())):
            if prompt.kind in ("attention", "confirm"):
                log.warning(prompt.text)
            else:
                log.info(prompt.text)
        self._prompts = prompts
        message = msg.CrewPromptArray(prompts=[msg.CrewPrompt(**own._asdict()) for own in prompts])
        message.header.stamp = self.get_clock().now().to_msg()
        self._crew.publish(message)

    def _publish_goal(self, now: float) -> None:
        """Publishes each goal once, as Nav2 starts afresh with every message."""
        if not (goal := self._logic.mothership.goal) or goal.point == self._goal:
            return
        self._goal = goal.point
        header = Header(stamp=to_stamp(now), frame_id=self.settings["frame_id"])
        track = [[Pose(goal.position, 0.0, 0.0)]]
        path, geo_path = paths_of(track, self._logic.frame, header, now, math.nan)
        for publisher, pose in ((self._poses, path.poses[0]), (self._places, geo_path.poses[0])):
            turn = pose.pose.orientation
            turn.z, turn.w = math.sin(goal.heading / 2), math.cos(goal.heading / 2)
            publisher.publish(pose)

    def _publish_health(self, now: float) -> None:
        health = self._reporter.health()
        news: list[object] = [own[:3] for own in health]
        if news == self._health[0] and time.monotonic() < self._health[1]:
            return
        for own in health:
            if own.level == "error" and own[:3] not in self._health[0]:
                self.get_logger().error(f"{own.part}: {own.text}")
        self._health = news, time.monotonic() + _HEALTH_SECONDS
        statuses = [status_of(self, *own) for own in health]
        self._diagnostics.publish(
            DiagnosticArray(header=Header(stamp=to_stamp(now)), status=statuses)
        )

    def _on_confirm(self, request: Any, response: Any) -> Any:
        return self._answer(partial(self._logic.confirm, request.plan_id), request, response)

    def _on_lost(self, request: Any, response: Any) -> Any:
        declare = partial(self._logic.declare_lost, request.drone, not request.is_found)
        return self._answer(declare, request, response)

    def _answer(self, act: Callable[[], str], request: Any, response: Any) -> Any:
        self._logic.poll()
        try:
            refuse_extras(request)
            response.success, response.message = True, act()
        except MothershipError as error:
            response.success, response.message = False, str(error)
        self.get_logger().info(f"to the operator: {response.message}")
        return response

    def _listen(self, kind: type, topic: str, qos: Any, use: Callable[[Any, Any], None]) -> None:
        def receive(message: Any, info: Any) -> None:
            try:
                use(message, info)
            except MothershipError as error:
                if self._said.get(topic) != str(error):
                    self.get_logger().error(f"a message on {topic} was not used: {error}")
                self._said[topic] = str(error)

        quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
        self.create_subscription(kind, topic, receive, qos, event_callbacks=quiet)

    def _on_targets(self, message: Any, info: Any) -> None:
        # Each message comes once for each QoS, and a late copy must not undo a newer one.
        if not 0 <= self._targets_sent - (sent := info["source_timestamp"]) < 2e9 or not sent:
            self._targets_sent = sent
            refuse_extras(message)
            self._logic.set_targets([from_message(Target, own) for own in message.targets])

    def _listen_to_mothership(self, ship: str) -> None:
        def note(read: Callable[[Any], Position | None], message: Any, _: Any) -> None:
            if position := read(message):
                now = now_of(self)
                age = max(now - (to_seconds(message.header.stamp) or now), 0.0)
                self._logic.note_mothership(position, age)

        def in_state(state: Any) -> Position | None:
            return state_from_message(state).position if state.id == ship else None

        ids = [ship, *(drone.id for drone in self._logic.mission.aircraft)]
        for kind, topic, read in (
            (msg.VehicleState, names.VEHICLE_STATES, in_state),
            (NavSatFix, f"{names.vehicle_namespaces(ids)[ship]}/{names.FIX}", position_of_fix),
        ):
            self._listen(kind, topic, names.BEST_EFFORT, partial(note, read))


def main() -> None:
    run_node(MavlinkExecutor)


if __name__ == "__main__":
    main()
