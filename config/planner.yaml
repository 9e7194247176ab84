# Every parameter, at its default. The wildcard makes them apply in any namespace.
/**/planner:
  ros__parameters:
    mission_file: ""           # the fleet and any starting data; topics then update it
    default_planner: auto      # for a request that names none
    default_time_limit: 5.0    # s, for a request that gives no limit
    threads: 0                 # for a request that gives none; 0 for one a core, up to 4
    max_queue: 4               # requests that may wait while one runs
    state_timeout: 5.0         # s after which a vehicle's state is stale
    frame_id: map              # the frame of paths in metres

/**/mock_executor:
  ros__parameters:
    time_scale: 1.0            # s of the plan in each second of the ROS clock
    rate: 10.0                 # reports a second
