"""The planners, their contract, and the request that runs one."""
