"""Starts the planner node. Its arguments' defaults stay inside this file."""

from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

from launch import LaunchContext, LaunchDescription

PACKAGE = "drone_mothership_planner"
# Nav2 and others have arguments of these names, so each has a twin that is the planner's alone.
COMMON = ("namespace", "params_file", "autostart")


def planner(context: LaunchContext) -> list[Node]:
    def chosen(name: str) -> LaunchConfiguration:
        twin = LaunchConfiguration(f"planner_{name}")
        return twin if name in COMMON and twin.perform(context) else LaunchConfiguration(name)

    # An argument that is left empty does not override the parameters file.
    overrides = {
        name: ParameterValue(chosen(name), value_type=kind)
        for name, kind in (
            ("mission_file", str),
            ("use_sim_time", bool),
            ("auto_replan", bool),
            ("autostart", bool),
        )
        if chosen(name).perform(context)
    }
    parameters_file = chosen("params_file").perform(context)
    # launch_ros would only warn of a missing file, and start the node without it.
    open(parameters_file).close()
    return [
        Node(
            package=PACKAGE,
            executable="planner",
            name="planner",
            namespace=chosen("namespace"),
            parameters=[parameters_file, overrides],
            output="screen",
        )
    ]


def generate_launch_description() -> LaunchDescription:
    parameters = PathJoinSubstitution([FindPackageShare(PACKAGE), "config", "planner.yaml"])
    arguments = {
        "namespace": ("", "For every name"),
        "params_file": (parameters, "Parameters"),
        "mission_file": ("", "The fleet and any starting data"),
        "use_sim_time": ("", "Follow /clock"),
        "auto_replan": ("", "Replan by itself"),
        "autostart": ("", "False for a lifecycle manager"),
        "planner_namespace": ("", "In place of namespace, for this node alone"),
        "planner_params_file": ("", "In place of params_file, for this node alone"),
        "planner_autostart": ("", "In place of autostart, for this node alone"),
    }
    declarations = (
        DeclareLaunchArgument(name, default_value=value, description=text)
        for name, (value, text) in arguments.items()
    )
    return LaunchDescription([GroupAction([*declarations, OpaqueFunction(function=planner)])])
