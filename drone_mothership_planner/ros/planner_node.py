"""The `planner` node: its lifecycle, and the parts that it is made of."""

from functools import partial
from typing import Any

from lifecycle_msgs.srv import ChangeState
from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn

from drone_mothership_planner.formats.mission_file import load_mission
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.model.errors import MothershipError, NotActiveError
from drone_mothership_planner.ros.diagnostics import Diagnostics
from drone_mothership_planner.ros.dispatch import Dispatch
from drone_mothership_planner.ros.parameters import Parameters
from drone_mothership_planner.ros.planner_settings import (
    READ_WHEN_CONFIGURING,
    SETTINGS,
    WATCH_PERIOD,
)
from drone_mothership_planner.ros.running import run_node
from drone_mothership_planner.ros.servers import Servers


class PlannerNode(LifecycleNode):
    """The planner. Once configured it listens and compiles; once active it answers and replans."""

    def __init__(self) -> None:
        super().__init__("planner")
        self._settings = Parameters(self, SETTINGS)
        self._diagnostics = Diagnostics(self, self._settings)
        self._dispatch: Dispatch | None = None
        self._servers: Servers | None = None
        self._is_announced = False
        self._failure: MothershipError | None = None
        self.add_on_set_parameters_callback(self._judge)
        for service in self.services:
            if service.srv_type is ChangeState:
                service.callback = partial(self._change_state, service.callback)
        # On the steady clock, so that a paused simulation stops no housekeeping.
        self.create_timer(WATCH_PERIOD, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))
        if self._settings["autostart"]:
            self.trigger_configure()
            if self._failure:
                raise self._failure
            self.trigger_activate()

    def on_configure(self, _: Any) -> Any:
        path = self._settings["mission_file"]
        try:
            mission = load_mission(path, on_notice=self.get_logger().warning) if path else None
            self._dispatch = Dispatch(self, self._settings, Situation(mission))
        except MothershipError as error:
            self._failure = error
            self.get_logger().error(f"cannot configure: {error}")
            return TransitionCallbackReturn.FAILURE
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, _: Any) -> Any:
        assert self._dispatch
        self._dispatch.is_active = True
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, _: Any) -> Any:
        self._deactivate("the planner node was deactivated")
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, state: Any) -> Any:
        self.on_deactivate(state)
        if self._dispatch:
            self._dispatch.close()
        self._dispatch, self._is_announced = None, False
        return TransitionCallbackReturn.SUCCESS

    on_shutdown = on_error = on_cleanup

    def destroy_node(self) -> None:
        self.on_cleanup(None)
        if self._servers:
            self._servers.close()
        super().destroy_node()

    def turn_callers_away(self) -> bool:
        """Fails every open request, and returns whether there is an answer to deliver."""
        queue = self._dispatch.request_queue if self._dispatch else None
        has_callers = bool(queue and (queue.current or queue.waiting))
        self._deactivate("the planner node is shutting down")
        return has_callers

    def _deactivate(self, why: str) -> None:
        if self._dispatch:
            self._dispatch.is_active = self._is_announced = False
            self._dispatch.request_queue.turn_away(NotActiveError(why))

    def _change_state(self, change: Any, request: Any, response: Any) -> Any:
        """Refuses a transition that is not available, at which rclpy would raise and end the node."""
        try:
            return change(request, response)
        except rclpy_implementation.RCLError:
            hint = "; under a lifecycle manager, set `autostart` to false"
            self.get_logger().warning(
                f"transition {request.transition.label or request.transition.id} is not available "
                f"in this state{hint * self._settings['autostart']}"
            )
            response.success = False
            return response

    def _judge(self, changes: list[Any]) -> Any:
        for change in changes:
            if self._dispatch and change.name in READ_WHEN_CONFIGURING:
                reason = f"{change.name} can be set only while the node is not configured"
                return SetParametersResult(successful=False, reason=reason)
        return SetParametersResult(successful=True)

    def _open_servers(self, dispatch: Dispatch) -> None:
        is_ready = dispatch.request_queue.is_warm and not dispatch.state_file.is_listening
        if dispatch.is_active and is_ready and not self._is_announced:
            # They outlive a deactivation, so that a caller gets an error and not silence.
            self._servers = self._servers or Servers(self, lambda: self._dispatch)
            self._is_announced = True
            self.get_logger().info("ready to plan")

    def _tick(self) -> None:
        if dispatch := self._dispatch:
            try:
                dispatch.watch()
            except Exception as error:
                # With drones in the air, a node that reports a fault is of more use than a dead one.
                dispatch.failure = f"cannot follow the mission: {error!r}"
                self.get_logger().error(dispatch.failure, throttle_duration_sec=5)
            self._open_servers(dispatch)
        self._diagnostics.publish_if_due(self._dispatch)


def main() -> None:
    run_node(PlannerNode, PlannerNode.turn_callers_away)


if __name__ == "__main__":
    main()
