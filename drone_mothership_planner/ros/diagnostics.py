"""The planner node's health, once a second and whenever its level changes."""

import time

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node

from drone_mothership_planner.model.wording import some_of
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.dispatch import Dispatch
from drone_mothership_planner.ros.health import Level, status_of
from drone_mothership_planner.ros.parameters import Parameters

_PERIOD = 1.0
_TROUBLES: dict[str, Level] = {"stranded": "error", "lost": "warning", "stale": "warning"}


class Diagnostics:
    def __init__(self, node: Node, settings: Parameters) -> None:
        self._node, self._settings = node, settings
        self._publisher = node.create_publisher(DiagnosticArray, names.DIAGNOSTICS, names.RELIABLE)
        self._due, self._levels = 0.0, ("ok", "ok")

    def publish_if_due(self, dispatch: Dispatch | None) -> None:
        level, text = _planning(dispatch)
        executor = dispatch.delivery.health() if dispatch else None
        levels = level, executor.level if executor else "ok"
        if time.monotonic() < self._due and levels == self._levels:
            return
        self._due, self._levels = time.monotonic() + _PERIOD, levels
        report = DiagnosticArray()
        report.header.stamp = self._node.get_clock().now().to_msg()
        report.status.append(
            status_of(self._node, "planning", level, text, _facts(dispatch) if dispatch else {})
        )
        if dispatch and dispatch.situation.has_mission:
            report.status.append(status_of(self._node, "vehicles", *self._vehicles(dispatch)))
        if dispatch and executor:
            facts = _executor_facts(dispatch)
            report.status.append(
                status_of(self._node, "executor", executor.level, executor.text, facts)
            )
        self._publisher.publish(report)

    def _vehicles(self, dispatch: Dispatch) -> tuple[Level, str, dict[str, object]]:
        situation = dispatch.situation
        underway, words = situation.underway, {}
        for name, state in situation.follow(self._settings["state_timeout"]).items():
            if state.is_lost:
                words[name] = "lost"
            elif underway and name in underway.plan.stranded:
                words[name] = "stranded"
            elif state.position or state.is_airborne is not None:
                words[name] = "fresh"
            else:
                words[name] = "stale" if situation.sightings.knows(name) else "never heard"
        for word, level in _TROUBLES.items():
            if own := [name for name in words if words[name] == word]:
                return level, f"{word}: {some_of(own)}", {**words}
        return "ok", "none is lost or stale", {**words}


def _planning(dispatch: Dispatch | None) -> tuple[Level, str]:
    if not dispatch:
        return "warning", "not configured"
    if dispatch.request_queue.is_broken:
        return "error", "the planning process cannot start"
    if dispatch.failure:
        return "error" if dispatch.has_failed_to_replan else "warning", dispatch.failure
    if plan_id := dispatch.state_file.unconfirmed_plan:
        return "warning", f"plan {plan_id} may be in flight: nothing was heard since the restart"
    if dispatch.state_file.trouble:
        return "warning", dispatch.state_file.trouble
    if not dispatch.request_queue.is_warm:
        return "warning", "starting the planning process"
    if not dispatch.is_active:
        return "warning", "not active"
    return "ok", "planning" if dispatch.request_queue.current else "ready"


def _facts(dispatch: Dispatch) -> dict[str, object]:
    situation = dispatch.situation
    return {
        "requests waiting": len(dispatch.request_queue.waiting),
        "worker process": dispatch.request_queue.worker.pid,
        "targets": len(situation.mission.targets) if situation.has_mission else 0,
        "targets served": len(situation.served),
        "plan": situation.underway.id if situation.underway else "",
    }


def _executor_facts(dispatch: Dispatch) -> dict[str, object]:
    execution = dispatch.situation.execution
    return {
        "plan published": execution.issued.id if execution.issued else "",
        "plan reported": execution.report.plan_id if execution.report else "",
        "times sent again": dispatch.delivery.copies,
    }
