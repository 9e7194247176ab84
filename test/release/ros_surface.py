"""Describes the ROS interface as another program sees it: the built types and the running nodes."""

import importlib
import json
from pathlib import Path

from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters
from rclpy.action import get_action_server_names_and_types_by_node
from rclpy.parameter import parameter_value_to_python

import drone_mothership_planner as package
from drone_mothership_planner import msg
from drone_mothership_planner.ros.codes import code_of
from release.python_surface import module_surface
from support import mission, point

NODES = ("planner", "mock_executor")
# These belong to ROS, and differ between its distributions.
_ROS_OWN = (
    *("_action/", "rosout", "parameter_events", "get_type_description", "logger_levels"),
    "start_type_description_service",
)
_PARTS = {"msg": ("",), "srv": ("Request", "Response"), "action": ("Goal", "Result", "Feedback")}


def as_data(value):
    """Returns a message as plain dicts and lists."""
    if hasattr(value, "get_fields_and_field_types"):
        return {name: as_data(getattr(value, name)) for name in value.get_fields_and_field_types()}
    return value if isinstance(value, bool | int | float | str) else [as_data(own) for own in value]


def start_nodes(start):
    """Starts both nodes, and has a plan made so that each vehicle's paths are published."""
    stack = start(mission(drone={"id": "hawk-1"}, targets=[point("mast", 500)]))
    stack.run("mock_executor")
    stack.client.plan(iterations=10)
    stack.wait(lambda: stack.client.status)
    return stack


def settled_surface(stack):
    """Returns the part that does not wait for discovery."""
    client = importlib.import_module(f"{package.__name__}.ros.client")
    samples = stack.client, client.RequestFailedError(0, "")
    surface = module_surface(".ros.client", ("PlannerClient", "RequestFailedError"), samples)
    for name in package.__all__:
        if isinstance(kind := getattr(package, name), type) and issubclass(kind, Exception):
            surface[f"error code of {name}"] = {"value": code_of(kind.__new__(kind))}
    for node in NODES:
        surface |= _parameters(stack, node)
    return surface | _types()


def graph_surface(stack):
    """Returns the topics, services and actions that have been discovered so far."""
    node, space, surface = stack.node, stack.namespace, {}
    for name in (own for own in NODES if (own, space) in node.get_node_names_and_namespaces()):
        for role, listed, endpoints in (
            (
                "publishes",
                node.get_publisher_names_and_types_by_node,
                node.get_publishers_info_by_topic,
            ),
            (
                "hears",
                node.get_subscriber_names_and_types_by_node,
                node.get_subscriptions_info_by_topic,
            ),
            ("serves", node.get_service_names_and_types_by_node, None),
            (
                "has the action",
                lambda *at: get_action_server_names_and_types_by_node(node, *at),
                None,
            ),
        ):
            for topic, types in listed(name, space):
                if any(own in topic for own in _ROS_OWN):
                    continue
                facts = surface[f"/{name} {role} {topic.removeprefix(f'{space}/')}"] = {
                    "types": types
                }
                if endpoints:
                    ours = (
                        e
                        for e in endpoints(topic)
                        if (e.node_name, e.node_namespace) == (name, space)
                    )
                    facts["has"] = sorted({_qos(own.qos_profile) for own in ours})
    return surface


def _qos(profile):
    return f"the QoS {profile.reliability.name} {profile.durability.name}"


def _parameters(stack, node):
    names = stack.call(ListParameters, f"{node}/list_parameters").result.names
    names = [name for name in names if name not in _ROS_OWN]
    descriptors = stack.call(DescribeParameters, f"{node}/describe_parameters", names=names)
    values = stack.call(GetParameters, f"{node}/get_parameters", names=names)
    surface = {}
    for own, value in zip(descriptors.descriptors, values.values, strict=True):
        default = parameter_value_to_python(value)
        ranges = [
            [r.from_value, r.to_value] for r in (*own.floating_point_range, *own.integer_range)
        ]
        abilities = {"changes at run time": not own.read_only, "dynamic typing": own.dynamic_typing}
        surface[f"/{node} parameter {own.name}"] = {
            # The mission's file is the one value that was given.
            **({} if own.name == "mission_file" else {"default": default}),
            "accepts": {type(default).__name__: ranges[0] if ranges else [None, None]},
            "has": [name for name, is_so in abilities.items() if is_so],
        }
    return surface


def _types():
    """Constants and default values are listed too, since a type's hash leaves them out."""
    share = next(
        folder
        for parent in Path(msg.__file__).parents
        if (folder := parent / "share" / package.__name__).is_dir()
    )
    surface = {}
    for folder, parts in _PARTS.items():
        module = importlib.import_module(f"{package.__name__}.{folder}")
        for file in sorted((share / folder).glob("*.json")):
            path, kind = f"{package.__name__}/{folder}/{file.stem}", getattr(module, file.stem)
            hashes = json.loads(file.read_text())["type_hashes"]
            surface[path] = {
                "hash": next(h["hash_string"] for h in hashes if h["type_name"] == path)
            }
            for part in parts:
                surface[path][f"{part} defaults".strip()] = as_data(getattr(kind, part, kind)())
            for name in dir(type(kind)):
                if name.isupper() and name[0] != "_" and not name.endswith("__DEFAULT"):
                    surface[f"{path}.{name}"] = {"value": getattr(kind, name)}
    return surface
