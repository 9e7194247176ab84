"""Flies a plan with simple physics, free of ROS."""
