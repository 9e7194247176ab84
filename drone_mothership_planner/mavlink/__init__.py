"""Carries plans to vehicles over MAVLink, and their state back. Nothing here needs ROS."""
