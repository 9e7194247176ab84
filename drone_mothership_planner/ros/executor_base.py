"""What every executor node has: plans in, and the vehicles' states and the mission's status out."""

import json
from collections.abc import Mapping
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from drone_mothership_planner import msg
from drone_mothership_planner.model.errors import MothershipError
from drone_mothership_planner.model.fleet import Fleet, MissionStatus, Order, VehicleState
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.conversions import (
    from_message,
    now_of,
    state_to_message,
    to_seconds,
    to_stamp,
)
from drone_mothership_planner.ros.parameters import Parameters, Setting

TIME_SCALE = Setting(1.0, "Seconds of the plan in each second of the ROS clock", (0.001, 1e6))
RATE = Setting(10.0, "Reports a second", (0.1, 200), is_fixed=True)
_STATES = {
    "running": msg.MissionStatus.RUNNING,
    "completed": msg.MissionStatus.COMPLETED,
    "failed": msg.MissionStatus.FAILED,
}


class ExecutorNode(Node):
    """Calls `take` with each plan, even a repeated one, and `tick` at the `rate` of its settings."""

    def __init__(self, name: str, settings: Mapping[str, Setting]) -> None:
        super().__init__(name)
        self.settings = Parameters(self, settings)
        self.steady_clock = Clock(clock_type=ClockType.STEADY_TIME)
        self._complaint = ""
        self._states = self.create_publisher(msg.VehicleState, names.VEHICLE_STATES, names.RELIABLE)
        self._status = self.create_publisher(msg.MissionStatus, names.MISSION_STATUS, names.LATCHED)
        self.create_subscription(msg.Plan, names.PLAN, self._on_plan, names.LATCHED)
        self.create_timer(1 / self.settings["rate"], self.tick, clock=self.steady_clock)

    def take(self, order: Order) -> None:
        """Raises a `MothershipError` if the plan cannot be used."""
        raise NotImplementedError

    def tick(self) -> None:
        raise NotImplementedError

    def publish_state(self, state: VehicleState, time: float) -> None:
        self._states.publish(state_to_message(state, to_stamp(time)))

    def publish_status(self, status: MissionStatus, time: float) -> None:
        message = msg.MissionStatus(
            plan_id=status.plan_id,
            state=_STATES[status.state],
            served=list(status.served),
            message=status.message,
            elapsed=status.elapsed,
            time_scale=status.time_scale,
            extras=[msg.KeyValue(key=k, value=json.dumps(own)) for k, own in status.extras.items()],
        )
        message.header.stamp = to_stamp(time)
        self._status.publish(message)

    def _on_plan(self, message: Any) -> None:
        # If the clock has jumped back since the plan was made, it has not been waiting.
        jump = max(to_seconds(message.header.stamp) - now_of(self), 0.0)
        start = to_seconds(message.start_time) - jump
        try:
            fleet, plan = from_message(Fleet, message.fleet), from_message(Plan, message)
            self.take(Order(message.id, fleet, plan, start, message.replaces))
        except MothershipError as error:
            # The planner repeats a plan that is not taken.
            if (complaint := f"plan {message.id} was not used: {error}") != self._complaint:
                self.get_logger().error(complaint)
            self._complaint = complaint
        self.tick()
