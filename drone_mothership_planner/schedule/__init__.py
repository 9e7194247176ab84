"""The one place where a planner's decisions become timed waypoints."""
