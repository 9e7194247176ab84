rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 10593065274
  files:
  - duration:
      nanoseconds: 10593065274
    message_count: 220
    path: bag.mcap
    starting_time:
      nanoseconds_since_epoch: 1797872944708315845
  message_count: 220
  relative_file_paths:
  - bag.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 1797872944708315845
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 1
    topic_metadata:
      name: /targets
      offered_qos_profiles:
      - avoid_ros_namespace_conventions: false
        deadline:
          nsec: 854775807
          sec: 9223372036
        depth: 1
        durability: transient_local
        history: keep_last
        lifespan:
          nsec: 854775807
          sec: 9223372036
        liveliness: automatic
        liveliness_lease_duration:
          nsec: 854775807
          sec: 9223372036
        reliability: reliable
      serialization_format: cdr
      type: drone_mothership_planner/msg/TargetArray
      type_description_hash: 
        RIHS01_9d51e61f9bb81801cdd04b0fbbe9020763bca0c60a0018a82d57f24548afa8cc
  - message_count: 1
    topic_metadata:
      name: /replenishment_locations
      offered_qos_profiles:
      - avoid_ros_namespace_conventions: false
        deadline:
          nsec: 854775807
          sec: 9223372036
        depth: 1
        durability: transient_local
        history: keep_last
        lifespan:
          nsec: 854775807
          sec: 9223372036
        liveliness: automatic
        liveliness_lease_duration:
          nsec: 854775807
          sec: 9223372036
        reliability: reliable
      serialization_format: cdr
      type: drone_mothership_planner/msg/LocationArray
      type_description_hash: 
        RIHS01_165453115e073619922e438eb937c5fc8e8cf6c1410d25c955e34bbd2447c8b5
  - message_count: 162
    topic_metadata:
      name: /vehicle_states
      offered_qos_profiles:
      - avoid_ros_namespace_conventions: false
        deadline:
          nsec: 854775807
          sec: 9223372036
        depth: 100
        durability: volatile
        history: keep_last
        lifespan:
          nsec: 854775807
          sec: 9223372036
        liveliness: automatic
        liveliness_lease_duration:
          nsec: 854775807
          sec: 9223372036
        reliability: reliable
      serialization_format: cdr
      type: drone_mothership_planner/msg/VehicleState
      type_description_hash: 
        RIHS01_9768dd08565d892da196595f8f0178ae716dab6f74df2fd4311135f240822219
  - message_count: 55
    topic_metadata:
      name: /mission_status
      offered_qos_profiles:
      - avoid_ros_namespace_conventions: false
        deadline:
          nsec: 854775807
          sec: 9223372036
        depth: 1
        durability: transient_local
        history: keep_last
        lifespan:
          nsec: 854775807
          sec: 9223372036
        liveliness: automatic
        liveliness_lease_duration:
          nsec: 854775807
          sec: 9223372036
        reliability: reliable
      serialization_format: cdr
      type: drone_mothership_planner/msg/MissionStatus
      type_description_hash: 
        RIHS01_100d3c9e3d54ee4514f925a4a36f33501b348c054ed97d6ffdd2aecb39047e4d
  - message_count: 1
    topic_metadata:
      name: /plan
      offered_qos_profiles:
      - avoid_ros_namespace_conventions: false
        deadline:
          nsec: 854775807
          sec: 9223372036
        depth: 1
        durability: transient_local
        history: keep_last
        lifespan:
          nsec: 854775807
          sec: 9223372036
        liveliness: automatic
        liveliness_lease_duration:
          nsec: 854775807
          sec: 9223372036
        reliability: reliable
      serialization_format: cdr
      type: drone_mothership_planner/msg/Plan
      type_description_hash: 
        RIHS01_367d2437e45d386e5405cd2bbef4e54d3aead6bd55696564c0af3c10ba559b0e
  version: 9
