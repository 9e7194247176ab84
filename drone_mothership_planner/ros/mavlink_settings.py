"""The parameters of the `mavlink_executor` node, and of its rehearsal."""

from dataclasses import fields, replace

from rclpy.node import Node

from drone_mothership_planner.formats.mission_file import load_mission
from drone_mothership_planner.mavlink.addresses import Address, addresses_of
from drone_mothership_planner.mavlink.settings import Settings
from drone_mothership_planner.model.errors import InvalidOptionError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.ros.executor_base import RATE, TIME_SCALE
from drone_mothership_planner.ros.parameters import Parameters, Setting

_USUAL = Settings()


def check_texts(value: object) -> None:
    if not isinstance(value, list) or not all(isinstance(own, str) for own in value):
        raise InvalidOptionError(f"a list of texts is needed, such as ['a', 'b'], not {value!r}")


def _fixed(**settings: Setting) -> dict[str, Setting]:
    return {name: replace(setting, is_fixed=True) for name, setting in settings.items()}


SHARED = _fixed(
    mission_file=Setting("", "The planner's own: the fleet, the zones and any targets"),
    connections=Setting([], "Such as hawk_1=udpin://127.0.0.1:14540", check=check_texts),
    time_scale=TIME_SCALE,
)
SETTINGS = SHARED | _fixed(
    rate=RATE,
    state_file=Setting("", "Where progress is kept through a restart; by default under ROS_HOME"),
    frame_id=Setting("map", "The frame of goal_pose"),
    state_timeout=Setting(
        _USUAL.state_timeout, "Seconds of silence after which a fact is stale", (0.1, 3600)
    ),
    stop_radius=Setting(
        _USUAL.stop_radius, "Metres within which a vehicle is at its stop", (1, 1000)
    ),
    launch_tolerance=Setting(
        _USUAL.launch_tolerance, "Share of a battery that a launch may lack, in its reserve", (0, 1)
    ),
    battery_tolerance=Setting(
        _USUAL.battery_tolerance, "The same, for a new plan in mid-flight", (0, 1)
    ),
    max_items=Setting(0, "Items that the boards hold; 0 for the autopilot's usual", (0, 65_535)),
    max_fence_points=Setting(0, "The same for fence points", (0, 65_535)),
)


def executor_settings(parameters: Parameters) -> Settings:
    return Settings(**{own.name: parameters[own.name] for own in fields(Settings)})


def fleet_of(node: Node, parameters: Parameters) -> tuple[Mission, dict[str, Address]]:
    """Returns the mission, and the address of each vehicle that has one."""
    if not parameters["mission_file"]:
        raise InvalidOptionError("`mission_file` is needed: the one that the planner has")
    log = node.get_logger()
    mission = load_mission(parameters["mission_file"], on_notice=lambda text: log.warning(text))
    vehicles = [mission.mothership.id, *(drone.id for drone in mission.aircraft)]
    return mission, addresses_of(parameters["connections"], vehicles)
