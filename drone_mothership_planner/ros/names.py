"""Every topic and service name, and the quality of service that goes with it."""

import re
from collections.abc import Iterable

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

TARGETS = "targets"
LOCATIONS = "replenishment_locations"
ROAD_NETWORK = "road_network"
VEHICLE_STATES = "vehicle_states"
MISSION_STATUS = "mission_status"
PLAN = "plan"
DECISIONS = "decisions"
MARKERS = "markers"
DIAGNOSTICS = "/diagnostics"
CLOCK = "/clock"
FIX, ODOMETRY, BATTERY = "fix", "odom", "battery"
PLAN_MISSION = "plan_mission"
COMPUTE_PLAN = "compute_plan"
PUBLISH_PLAN = "publish_plan"
REPLAN = "replan"
CREW_PROMPTS, CONFIRM_REPLAN, DECLARE_LOST = "crew_prompts", "confirm_replan", "declare_lost"
GOAL_POSE, GOAL_GEO_POSE = "goal_pose", "goal_geo_pose"

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
RELIABLE = QoSProfile(depth=100)
# This matches every publisher, but gets nothing that was sent before it joined.
BEST_EFFORT = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
# The planner hears targets, locations and roads in all three ways.
EVERY_QOS = (LATCHED, RELIABLE, BEST_EFFORT)


def vehicle_namespaces(ids: Iterable[str]) -> dict[str, str]:
    """Gives each vehicle a distinct, legal ROS name: `hawk_1` for `hawk-1`, `v007` for `007`."""
    legal = {}
    for vehicle in ids:
        name = re.sub(r"[^A-Za-z0-9]+", "_", vehicle).strip("_")[:100]
        legal[vehicle] = name if name[:1].isalpha() else f"v{name}"
    names = {vehicle: name for vehicle, name in legal.items() if vehicle == name}
    for vehicle, name in legal.items():
        while vehicle not in names and name in names.values():
            name += "_x"
        names.setdefault(vehicle, name)
    return names
