"""Starts the MAVLink executor, and for a rehearsal its stand-ins. Start the planner beside it."""

from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchContext, LaunchDescription

PACKAGE = "drone_mothership_planner"
# An argument that is left empty does not override the parameters file.
ARGUMENTS = {
    "namespace": "For every name",
    "mavlink_params_file": "Parameters of both nodes",
    "mission_file": "The planner's own",
    "connections": "VEHICLE=ADDRESS, with commas between, such as hawk_1=udpin://127.0.0.1:14540",
    "state_file": "Where progress is kept through a restart",
    "time_scale": "Seconds of the plan in each second of the ROS clock, for a simulator",
    "use_sim_time": "Follow /clock",
    "rehearse": "true adds stand-in drones, and a crew that obeys the prompts",
}


def nodes(context: LaunchContext) -> list[Node]:
    given = {name: LaunchConfiguration(name).perform(context) for name in ARGUMENTS}
    if given["rehearse"].lower() not in ("", "true", "false"):
        raise ValueError(f"rehearse should be true or false, not {given['rehearse']!r}")
    files = [given["mavlink_params_file"]] * bool(given["mavlink_params_file"])
    for path in files:
        # launch_ros would only warn of a missing file, and start the node without it.
        open(path).close()

    def node(name: str, **kinds: type) -> Node:
        kinds |= {"mission_file": str, "time_scale": float, "use_sim_time": bool}
        overrides = {
            key: ParameterValue(LaunchConfiguration(key), value_type=kind)
            for key, kind in kinds.items()
            if given[key]
        }
        if entries := given["connections"].strip("[] "):
            connections = [entry.strip("'\" ") for entry in entries.split(",")]
            overrides["connections"] = ParameterValue(connections, value_type=list[str])
        return Node(
            package=PACKAGE,
            executable=name,
            name=name,
            namespace=given["namespace"],
            parameters=[*files, overrides],
            output="screen",
        )

    rehearsal = [node("mavlink_rehearsal")] if given["rehearse"].lower() == "true" else []
    return [node("mavlink_executor", state_file=str), *rehearsal]


def generate_launch_description() -> LaunchDescription:
    declarations = (
        DeclareLaunchArgument(name, default_value="", description=text)
        for name, text in ARGUMENTS.items()
    )
    # The group keeps the defaults from whatever is launched next.
    return LaunchDescription([GroupAction([*declarations, OpaqueFunction(function=nodes)])])
