"""The `planner` node: its lifecycle, and the parts that it is made of."""

from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn

from drone_mothership_planner.formats.mission_file import load_mission
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.model.errors import MothershipError, NotActiveError
from drone_mothership_planner.ros.diagnostics import Diagnostics
from drone_mothership_planner.ros.dispatch import Dispatch
from drone_mothership_planner.ros.inputs import Inputs
from drone_mothership_planner.ros.outputs import Outputs
from drone_mothership_planner.ros.parameters import Parameters
from drone_mothership_planner.ros.planner_settings import SETTINGS
from drone_mothership_planner.ros.request_queue import RequestQueue
from drone_mothership_planner.ros.running import run_node
from drone_mothership_planner.ros.servers import Servers

_WATCH_PERIOD = 0.05


class PlannerNode(LifecycleNode):
    """The planner. Once configured it listens and compiles; once active it answers and replans."""

    def __init__(self) -> None:
        super().__init__("planner")
        self._settings = Parameters(self, SETTINGS)
        self._diagnostics = Diagnostics(self, self._settings)
        self._dispatch: Dispatch | None = None
        self._inputs: Inputs | None = None
        self._servers: Servers | None = None
        self._failure: MothershipError | None = None
        self.add_on_set_parameters_callback(self._judge)
        # On the steady clock, so that a paused simulation stops no housekeeping.
        self.create_timer(_WATCH_PERIOD, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))
        if self._settings["autostart"]:
            self.trigger_configure()
            if self._failure:
                raise self._failure
            self.trigger_activate()

    def on_configure(self, _: Any) -> Any:
        path = self._settings["mission_file"]
        try:
            mission = load_mission(path, on_notice=self.get_logger().warning) if path else None
        except MothershipError as error:
            self._failure = error
            self.get_logger().error(f"cannot configure: {error}")
            return TransitionCallbackReturn.FAILURE
        situation = Situation(mission)
        self._inputs = Inputs(self, situation, self._settings)
        request_queue = RequestQueue(self, self._open_servers)
        self._dispatch = Dispatch(self, self._settings, situation, request_queue, Outputs(self))
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, _: Any) -> Any:
        assert self._dispatch
        self._dispatch.is_active = True
        self._open_servers()
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, _: Any) -> Any:
        if self._dispatch:
            self._dispatch.is_active = False
            self._dispatch.request_queue.turn_away(
                NotActiveError("the planner node was deactivated")
            )
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, state: Any) -> Any:
        self.on_deactivate(state)
        for part in (self._dispatch, self._inputs):
            if part:
                part.close()
        self._dispatch = self._inputs = None
        return TransitionCallbackReturn.SUCCESS

    on_shutdown = on_error = on_cleanup

    def destroy_node(self) -> None:
        self.on_cleanup(None)
        if self._servers:
            self._servers.close()
        super().destroy_node()

    def _judge(self, changes: list[Any]) -> Any:
        if self._dispatch and any(change.name == "mission_file" for change in changes):
            reason = "mission_file can be set only while the node is not configured"
            return SetParametersResult(successful=False, reason=reason)
        return SetParametersResult(successful=True)

    def _open_servers(self) -> None:
        if self._dispatch and self._dispatch.is_active and self._dispatch.request_queue.is_warm:
            # They outlive a deactivation, so that a caller gets an error and not silence.
            self._servers = self._servers or Servers(self, lambda: self._dispatch)
            self.get_logger().info("ready to plan")

    def _tick(self) -> None:
        if self._dispatch and self._inputs:
            try:
                self._inputs.listen_to_fleet()
                self._dispatch.watch()
            except Exception as error:
                # With drones in the air, a node that reports a fault is of more use than a dead one.
                self._dispatch.failure = f"cannot follow the mission: {error!r}"
                self.get_logger().error(self._dispatch.failure, throttle_duration_sec=5)
        self._diagnostics.publish_if_due(self._dispatch)


def main() -> None:
    run_node(PlannerNode)


if __name__ == "__main__":
    main()
