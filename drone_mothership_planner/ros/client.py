"""A small client of the planner node, for mission control scripts."""

import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from rclpy.duration import Duration
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from drone_mothership_planner import msg, srv
from drone_mothership_planner.model.errors import MothershipError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.places import Location, Target
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.conversions import from_message, to_message


class RequestFailedError(MothershipError):
    """The planner node answered with an error. `code` is one of `ErrorCode`."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code


class PlannerClient:
    """Every call blocks, spins this client's own node, and raises TimeoutError after `timeout`.

    Call `rclpy.init()` first. `status` is the executor's latest `MissionStatus`.
    """

    def __init__(self, namespace: str = "", timeout: float = 120.0) -> None:
        self.timeout = timeout
        self.node = node = Node("planner_client", namespace=namespace or None)
        self.status: Any = None
        self.plan_id = ""
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        self._targets = node.create_publisher(msg.TargetArray, names.TARGETS, names.LATCHED)
        self._locations = node.create_publisher(msg.LocationArray, names.LOCATIONS, names.LATCHED)
        self._plan_mission = node.create_client(srv.PlanMission, names.PLAN_MISSION)
        node.create_subscription(
            msg.MissionStatus, names.MISSION_STATUS, self._on_status, names.RELIABLE
        )

    def __enter__(self) -> "PlannerClient":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._executor.shutdown()
        self.node.destroy_node()

    def wait_until(
        self, is_done: Callable[[], object], what: str, timeout: float | None = None
    ) -> None:
        deadline = time.monotonic() + (timeout or self.timeout)
        while not is_done():
            if time.monotonic() > deadline:
                raise TimeoutError(f"gave up waiting for {what}")
            self._executor.spin_once(timeout_sec=0.05)

    @property
    def is_planner_ready(self) -> bool:
        return self._plan_mission.service_is_ready()

    def wait_for_planner(self) -> None:
        self.wait_until(lambda: self.is_planner_ready, "the planner node")

    def set_targets(self, targets: Iterable[Target]) -> None:
        self._deliver(self._targets, msg.TargetArray(targets=list(map(to_message, targets))))

    def set_locations(self, locations: Iterable[Location]) -> None:
        self._deliver(
            self._locations, msg.LocationArray(locations=list(map(to_message, locations)))
        )

    def plan(
        self,
        mission: Mission | None = None,
        options: Mapping[str, object] | None = None,
        **fields: Any,
    ) -> Plan:
        """Plans a mission, or what the node knows. `fields` are those of a `PlanMission` request."""
        request = srv.PlanMission.Request(**fields)
        request.time_limit = float(request.time_limit)
        request.mission = [to_message(mission)] if mission else []
        request.options = [msg.KeyValue(key=k, value=str(v)) for k, v in (options or {}).items()]
        self.wait_for_planner()
        answer = self._plan_mission.call_async(request)
        self.wait_until(answer.done, "a plan", self.timeout + request.time_limit)
        return self._plan_in(answer.result())

    def wait_for_end(self, timeout: float | None = None) -> Any:
        """The `MissionStatus` with which the last plan was completed, or failed."""

        def has_ended() -> bool:
            status = self.status
            return bool(
                status and status.plan_id == self.plan_id and status.state != status.RUNNING
            )

        self.wait_until(has_ended, "the mission to end", timeout)
        return self.status

    def _plan_in(self, answer: Any) -> Plan:
        if answer.error_code:
            raise RequestFailedError(answer.error_code, answer.error_msg)
        self.plan_id = answer.plan.id
        return from_message(Plan, answer.plan)

    def _on_status(self, status: Any) -> None:
        self.status = status

    def _deliver(self, publisher: Any, message: Any) -> None:
        """Returns once the planner has the message, so that a request cannot overtake it."""
        self.wait_for_planner()
        self.wait_until(
            lambda: publisher.get_subscription_count() >= len(names.EVERY_QOS),
            "the planner to listen",
        )
        message.header.stamp = self.node.get_clock().now().to_msg()
        publisher.publish(message)
        if not publisher.wait_for_all_acked(Duration(seconds=self.timeout)):
            raise TimeoutError(f"gave up waiting for the planner to take {publisher.topic_name}")
