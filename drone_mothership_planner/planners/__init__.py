"""The planners' contract and registry, and a folder for each planner."""
