"""Sends a plan again until the executor has it, and says how the executor is doing."""

import math
import time
from typing import NamedTuple

from rclpy.node import Node
from rclpy.qos import ReliabilityPolicy

from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.model.wording import counted
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.health import Level
from drone_mothership_planner.ros.outputs import Outputs
from drone_mothership_planner.ros.parameters import Settings

# A plan is lost with any of its packets, so it may take many copies. But each cuts short the
# middleware's repair of the last, so the gaps grow until a large plan fits in one on a slow link.
_FIRST_GAP, _GROWTH, _MOST_GROWTH = 0.1, 1.05, 100.0
_BYTES_A_SECOND = 200_000


class Health(NamedTuple):
    level: Level
    text: str


class Delivery:
    """`copies` counts how often the latest plan was sent again."""

    def __init__(
        self, node: Node, settings: Settings, situation: Situation, outputs: Outputs
    ) -> None:
        self._node, self._settings = node, settings
        self._situation, self._outputs = situation, outputs
        self.copies, self._doubted_since = 0, 0.0
        self._listeners_at_copy = 0
        self._logged: Health | None = None

    def note_sent(self) -> None:
        self.copies, self._doubted_since = 0, time.monotonic()

    def watch(self, may_send: bool) -> None:
        now, wait = time.monotonic(), self._seconds_to_resend() if may_send else math.inf
        if wait == math.inf:
            self._doubted_since = now
        elif now > self._doubted_since + max(wait, self._gap):
            self._outputs.repeat_plan()
            self.copies, self._doubted_since = self.copies + 1, now
            self._listeners_at_copy = self._node.count_subscribers(
                self._node.resolve_topic_name(names.PLAN)
            )
        if (health := self.health()) != self._logged:
            if health.level == "error":
                self._node.get_logger().error(health.text)
            elif health.level == "warning":
                self._node.get_logger().warning(health.text)
            self._logged = health

    def health(self) -> Health:
        execution = self._situation.execution
        plan, report = execution.issued, execution.report
        named = f"plan {report.plan_id}" if report and report.plan_id else "no plan"
        if plan and execution.is_missed:
            return Health("error", f"the executor did not take plan {plan.id}, and reports {named}")
        if plan and execution.is_awaited:
            if execution.reported_overdue > 0:
                return Health("warning", f"the executor has not yet taken plan {plan.id}")
            if self._is_overdue():
                return Health("warning", f"no executor has reported on plan {plan.id}")
            return Health("ok", f"plan {plan.id} is on its way")
        if not (report := execution.current):
            return Health("ok", "there is no plan")
        if report.state == "failed":
            return Health("error", f"{named} FAILED: {report.message or 'no reason is given'}")
        if execution.foreign and report.state == "running":
            return Health(
                "warning", f"{named} is not known here, so it is not watched; `replan` takes over"
            )
        if report.message:
            return Health("warning", f"the executor reports on {named}: {report.message}")
        if report.state == "completed":
            served = counted(len(self._situation.served), "target")
            return Health("ok", f"{named} is completed, with {served} served")
        return Health("ok", f"{named} is being flown")

    def _is_overdue(self) -> bool:
        situation = self._situation
        return bool(situation.execution.overdue(situation.now) > self._settings["takeover_timeout"])

    @property
    def _gap(self) -> float:
        first = max(_FIRST_GAP, self._outputs.plan_bytes / _BYTES_A_SECOND)
        return first * min(_GROWTH ** min(self.copies, 1000), _MOST_GROWTH)

    def _seconds_to_resend(self) -> float:
        """Returns for how many seconds things may stay as they are before the plan is sent again."""
        execution = self._situation.execution
        plan = execution.issued
        if not (plan and execution.is_awaited and self._outputs.plan_id == plan.id):
            return math.inf
        if execution.is_offered:
            return math.inf
        if execution.reported_overdue > 0:
            return 0.0
        if not self._node.count_publishers(self._node.resolve_topic_name(names.MISSION_STATUS)):
            return math.inf
        if not self._outputs.is_plan_acknowledged():
            return 0.0
        # An executor that has the plan may report seldom, and start again at each copy.
        if execution.overdue(self._situation.now) <= 0 or self._has_surely_arrived():
            return math.inf
        return self._settings["takeover_timeout"]

    def _has_surely_arrived(self) -> bool:
        """Whether a copy was sent too, and only to subscribers whose middleware confirms it."""
        if not self.copies:
            return False
        topic = self._node.resolve_topic_name(names.PLAN)
        listeners = [own.qos_profile for own in self._node.get_subscriptions_info_by_topic(topic)]
        if len(listeners) > self._listeners_at_copy:
            return False
        return all(own.reliability == ReliabilityPolicy.RELIABLE for own in listeners)
