"""The ROS 2 nodes and their client. No other part of the package imports ROS."""
