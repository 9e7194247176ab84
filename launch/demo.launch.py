"""Starts the planner with an example mission, and the mock executor. Call `plan_mission` to fly."""

from launch.actions import DeclareLaunchArgument, GroupAction, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

from launch import LaunchDescription

PACKAGE = "drone_mothership_planner"


def shared(*path: str) -> PathJoinSubstitution:
    return PathJoinSubstitution([FindPackageShare(PACKAGE), *path])


def generate_launch_description() -> LaunchDescription:
    arguments = {
        "namespace": ("", "For every name"),
        "params_file": (shared("config", "planner.yaml"), "Parameters of both nodes"),
        "mission_file": (shared("examples", "power_towers", "mission.yaml"), "The mission to fly"),
        "use_sim_time": ("false", "Follow /clock"),
        "time_scale": ("100.0", "Seconds of the plan in each second of the ROS clock"),
    }
    overrides = {
        name: ParameterValue(LaunchConfiguration(name), value_type=kind)
        for name, kind in (("time_scale", float), ("use_sim_time", bool))
    }
    declarations = (
        DeclareLaunchArgument(name, default_value=value, description=text)
        for name, (value, text) in arguments.items()
    )
    planner = PythonLaunchDescriptionSource(shared("launch", "planner.launch.py"))
    executor = Node(
        package=PACKAGE,
        executable="mock_executor",
        name="mock_executor",
        namespace=LaunchConfiguration("namespace"),
        parameters=[LaunchConfiguration("params_file"), overrides],
        output="screen",
    )
    # The group keeps the defaults from whatever is launched next.
    return LaunchDescription(
        [GroupAction([*declarations, IncludeLaunchDescription(planner), executor])]
    )
