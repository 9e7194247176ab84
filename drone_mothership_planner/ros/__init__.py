"""The ROS 2 nodes and their client. No other part of the package imports ROS."""

import os

from drone_mothership_planner.model.errors import MothershipError

# Distributions are named in alphabetical order.
if "a" <= (_distribution := os.environ.get("ROS_DISTRO", "")) < "j":
    raise MothershipError(f"this needs ROS 2 Jazzy or later, and {_distribution} is sourced")
