# After a flood, a helicopter and two drones look at as many people's villages as an hour allows.
# A village's reward is its population. The valley is made up.
version: 1
objective: reward
max_duration: 3600
mothership:
  id: helicopter
  start: {x: 0, y: 0}
  speed: 55
  serves_targets: true
  rendezvous: targets
  single_visit: true
  end_is_base: true
  recoveries_per_stop: 1
drones:
  - {id: swift, speed: 28, endurance: 1800, service_factor: 1.5, altitude: 80, climb_rate: 5, descent_rate: 3}
  - {id: heron, speed: 20, endurance: 3600, service_factor: 2, altitude: 60, climb_rate: 4, descent_rate: 3}
targets: villages.csv
