"""Starts the planner node."""

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

from launch import LaunchContext, LaunchDescription

PACKAGE = "drone_mothership_planner"


def planner(context: LaunchContext) -> list[Node]:
    # An argument that is left empty does not override the parameters file.
    overrides = {
        name: ParameterValue(LaunchConfiguration(name), value_type=kind)
        for name, kind in (
            ("mission_file", str),
            ("use_sim_time", bool),
            ("auto_replan", bool),
            ("autostart", bool),
        )
        if LaunchConfiguration(name).perform(context)
    }
    parameters_file = LaunchConfiguration("params_file").perform(context)
    # launch_ros would only warn of a missing file, and start the node without it.
    open(parameters_file).close()
    return [
        Node(
            package=PACKAGE,
            executable="planner",
            name="planner",
            namespace=LaunchConfiguration("namespace"),
            parameters=[parameters_file, overrides],
            output="screen",
        )
    ]


def generate_launch_description() -> LaunchDescription:
    parameters = PathJoinSubstitution([FindPackageShare(PACKAGE), "config", "planner.yaml"])
    return LaunchDescription(
        [
            DeclareLaunchArgument("namespace", default_value="", description="For every name"),
            DeclareLaunchArgument(
                "params_file", default_value=parameters, description="Parameters"
            ),
            DeclareLaunchArgument(
                "mission_file", default_value="", description="The fleet and any starting data"
            ),
            DeclareLaunchArgument("use_sim_time", default_value="", description="Follow /clock"),
            DeclareLaunchArgument("auto_replan", default_value="", description="Replan by itself"),
            DeclareLaunchArgument(
                "autostart", default_value="", description="False for a lifecycle manager"
            ),
            OpaqueFunction(function=planner),
        ]
    )
