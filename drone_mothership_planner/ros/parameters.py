"""Declares a node's parameters from a table, each with its description and range."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node

from drone_mothership_planner.model.errors import InvalidOptionError, MothershipError
from drone_mothership_planner.model.wording import unknown_name

_ROS_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides")


@dataclass(frozen=True)
class Setting:
    """A parameter. `check` raises a `MothershipError` for a value in range that makes no sense."""

    default: Any
    description: str
    bounds: tuple[float, float] | None = None
    is_fixed: bool = False
    check: Any = None


class Settings(Protocol):
    """Parameters' values by name: those of a node, or a plain dict."""

    def __getitem__(self, name: str, /) -> Any: ...


class Parameters:
    """A node's parameters, read as `parameters["name"]`. A whole number is taken for a float."""

    def __init__(self, node: Node, settings: Mapping[str, Setting]) -> None:
        self._node, self._settings = node, settings
        node.add_on_set_parameters_callback(self._judge)
        for name, setting in settings.items():
            node.declare_parameter(name, setting.default, _descriptor(setting))
        # rclpy has no public way to list the values that were given for no parameter.
        for name in getattr(node, "_parameter_overrides", {}):
            if name not in settings and not name.startswith(_ROS_OWN):
                node.get_logger().warning(unknown_name("parameter", name, settings))

    def __getitem__(self, name: str) -> Any:
        return type(self._settings[name].default)(self._node.get_parameter(name).value)

    def _judge(self, changes: list[Any]) -> SetParametersResult:
        try:
            for change in changes:
                if change.name in self._settings:
                    check_setting(change.name, self._settings[change.name], change.value)
        except MothershipError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)


def _descriptor(setting: Setting) -> ParameterDescriptor:
    is_float = isinstance(setting.default, float)
    descriptor = ParameterDescriptor(
        description=setting.description,
        read_only=setting.is_fixed,
        dynamic_typing=is_float or setting.default == [],
    )
    if setting.bounds and is_float:
        low, high = map(float, setting.bounds)
        descriptor.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
    elif setting.bounds:
        descriptor.integer_range = [
            IntegerRange(from_value=setting.bounds[0], to_value=setting.bounds[1])
        ]
    return descriptor


def check_setting(name: str, setting: Setting, value: Any) -> None:
    if setting.bounds:
        low, high = setting.bounds
        if type(value) not in (int, float) or not low <= value <= high:
            raise InvalidOptionError(
                f"{name} should be a number from {low:g} to {high:g}, not {value!r}"
            )
    if setting.check:
        setting.check(value)


def state_path(node: Node, settings: Settings) -> Path:
    """Returns the `state_file`. By default each node, by its domain and name, has one of its own."""
    home = Path(os.environ.get("ROS_HOME") or "~/.ros", "drone_mothership_planner")
    usual = f"domain_{node.context.get_domain_id()}{node.get_fully_qualified_name()}.json"
    return Path(os.path.expanduser(settings["state_file"] or home / usual))
