"""The `mock_executor` node: flies each plan in the simulator, on the ROS clock."""

from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from drone_mothership_planner import msg
from drone_mothership_planner.model.errors import MothershipError
from drone_mothership_planner.model.fleet import Fleet
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.conversions import from_message, state_to_message, to_seconds
from drone_mothership_planner.ros.parameters import Parameters, Setting
from drone_mothership_planner.ros.running import run_node
from drone_mothership_planner.simulate import Simulation

SETTINGS = {
    "time_scale": Setting(1.0, "Seconds of the plan in each second of the ROS clock", (0.001, 1e6)),
    "rate": Setting(10.0, "Reports a second", (0.1, 200), is_fixed=True),
}
_STATES = {
    "running": msg.MissionStatus.RUNNING,
    "completed": msg.MissionStatus.COMPLETED,
    "failed": msg.MissionStatus.FAILED,
}


class MockExecutor(Node):
    def __init__(self) -> None:
        super().__init__("mock_executor")
        self._settings = Parameters(self, SETTINGS)
        self._flight: Simulation | None = None
        self._plan_id, self._clock_read = "", 0.0
        self._states = self.create_publisher(msg.VehicleState, names.VEHICLE_STATES, names.RELIABLE)
        self._status = self.create_publisher(msg.MissionStatus, names.MISSION_STATUS, names.LATCHED)
        self.create_subscription(msg.Plan, names.PLAN, self._on_plan, names.LATCHED)
        self.create_timer(
            1 / self._settings["rate"], self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME)
        )

    def _on_plan(self, message: Any) -> None:
        try:
            self._flight = Simulation(
                from_message(Fleet, message.fleet), from_message(Plan, message)
            )
        except MothershipError as error:
            self.get_logger().error(f"plan {message.id} was not used: {error}")
            return
        self._plan_id, self._clock_read = message.id, to_seconds(message.start_time)
        self._report(self._flight)

    def _tick(self) -> None:
        if self._flight:
            now = to_seconds(self.get_clock().now().to_msg())
            self._flight.advance_to(
                self._flight.time + max(now - self._clock_read, 0) * self._settings["time_scale"]
            )
            self._clock_read = now
            self._report(self._flight)

    def _report(self, flight: Simulation) -> None:
        stamp = self.get_clock().now().to_msg()
        for state in flight.vehicles():
            self._states.publish(state_to_message(state, stamp))
        status = msg.MissionStatus(
            plan_id=self._plan_id,
            state=_STATES[flight.state],
            served=flight.served,
            message="; ".join(flight.troubles),
            elapsed=flight.plan_time,
            time_scale=self._settings["time_scale"],
        )
        status.header.stamp = stamp
        self._status.publish(status)


def main() -> None:
    run_node(MockExecutor)


if __name__ == "__main__":
    main()
