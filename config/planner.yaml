# Every parameter, at its default. The wildcard makes them apply in any namespace.
/**/planner:
  ros__parameters:
    autostart: true            # configure and activate itself
    mission_file: ""           # the fleet and any starting data; topics then update it
    keep_state: true           # keep the mission under way on disk, for a restart
    state_file: ""             # where to keep it; empty for a file under ROS_HOME
    default_planner: auto      # for a request that names none
    warm_planners: ""          # those to load before it is ready, such as "fleet vlsn"; empty for all
    default_time_limit: 5.0    # s, for a request that gives no limit
    threads: 0                 # for a request that gives none; 0 for one a core, up to 4
    max_queue: 4               # requests that may wait while one runs
    state_timeout: 5.0         # s after which a vehicle's state is stale
    frame_id: map              # the frame of paths, markers and odometry
    odometry_origin: auto      # where odometry counts from: map, own, or auto to judge
    datum_height: .nan         # m of the terrain's datum, or of flat ground, above the WGS84 ellipsoid
    auto_replan: false         # replan when the mission or the vehicles call for it
    replan_time_limit: 1.0     # s of search for a replan
    replan_iterations: 0       # in place of that limit, for replans that can be repeated
    replan_interval: 30.0      # s that a plan runs before it is replaced, but for a lost drone
    late_tolerance: 60.0       # s by which a vehicle may be late
    battery_tolerance: 0.05    # share by which a battery may be below the plan
    takeover_timeout: 3.0      # s by which the executor may be late in taking a plan

/**/mock_executor:
  ros__parameters:
    time_scale: 1.0            # s of the plan in each second of the ROS clock
    rate: 10.0                 # reports a second
    slowness: 1.0              # fault: how many times as long travel takes
    drain: 1.0                 # fault: how many times as fast batteries drain
    lost_drone: ""             # fault: the id of a drone to lose, or any
    fault_time: 0.0            # s into the mission at which those begin; -1 for a random time
    drop_rate: 0.0             # fault: the share of reports that are not sent
    seed: 0                    # for the faults that are drawn at random
