"""A part of a node's health, as a status for `/diagnostics`."""

from collections.abc import Mapping
from typing import Any, Literal

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from rclpy.node import Node

Level = Literal["ok", "warning", "error"]
_LEVELS = {
    "ok": DiagnosticStatus.OK,
    "warning": DiagnosticStatus.WARN,
    "error": DiagnosticStatus.ERROR,
}


def status_of(node: Node, part: str, level: Level, text: str, facts: Mapping[str, object]) -> Any:
    name = node.get_fully_qualified_name()
    pairs = [KeyValue(key=key, value=str(value)) for key, value in facts.items()]
    return DiagnosticStatus(
        level=_LEVELS[level], name=f"{name}: {part}", message=text, hardware_id=name, values=pairs
    )
