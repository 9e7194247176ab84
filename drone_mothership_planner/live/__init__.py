"""A mission under way: what is known of the vehicles, and when and how to plan again. No ROS."""
