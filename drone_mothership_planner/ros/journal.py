"""Publishes each decision of the planner node, with what it takes to make it again from a bag."""

import json
from collections.abc import Mapping
from typing import Any

from rclpy.node import Node

from drone_mothership_planner import msg
from drone_mothership_planner.request.arguments import default_threads
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.conversions import to_message, to_stamp
from drone_mothership_planner.ros.intake import Intake
from drone_mothership_planner.ros.parameters import Settings
from drone_mothership_planner.ros.planner_settings import SETTINGS
from drone_mothership_planner.ros.requests import LIVE_STATE, Request

IS_GIVEN = "mission_is_given"


def packed(values: Mapping[str, object]) -> list[Any]:
    return [msg.KeyValue(key=key, value=json.dumps(value)) for key, value in values.items()]


def unpacked(pairs: Any) -> dict[str, Any]:
    return {pair.key: json.loads(pair.value) for pair in pairs}


class Journal:
    def __init__(self, node: Node, settings: Settings, intake: Intake) -> None:
        self._node, self._settings, self._intake = node, settings, intake
        self._publisher = node.create_publisher(msg.Decision, names.DECISIONS, names.RELIABLE)

    def open(self, kind: int, reason: str, now: float) -> Any:
        """Returns a decision that rests on what has been heard by now."""
        values = {name: self._settings[name] for name in SETTINGS}
        values["threads"] = values["threads"] or default_threads()
        values["use_sim_time"] = self._node.get_parameter("use_sim_time").value
        decision = msg.Decision(
            kind=kind,
            reason=reason,
            parameters=packed(values),
            heard=packed({**self._intake.heard, **self._intake.digests}),
        )
        decision.header.stamp = to_stamp(now)
        return decision

    def add_request(self, decision: Any, request: Request, mission: Any, is_searched: bool) -> None:
        # A large mission takes a while to convert.
        if self._publisher.get_subscription_count():
            decision.mission = [to_message(mission)]
            decision.start_from = [to_message(request.start_from)] if request.start_from else []
        decision.search = packed(request.search if is_searched else {})
        decision.extras = packed(
            {IS_GIVEN: bool(request.mission), LIVE_STATE: request.uses_live_state}
        )

    def conclude(self, decision: Any, plan_id: str, error: str, now: float) -> None:
        decision.plan_id, decision.error_msg, decision.concluded = plan_id, error, to_stamp(now)
        self._publisher.publish(decision)

    def close(self) -> None:
        self._node.destroy_publisher(self._publisher)
