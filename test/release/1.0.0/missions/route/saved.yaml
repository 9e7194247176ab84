version: 1
objective: cost
mothership:
  id: train
  start: {x: 0.0, y: 0.0}
  speed: 8.0
  movement: route
  path:
  - {x: 0.0, y: 0.0}
  - {x: 1500.0, y: 0.0}
  - {x: 3000.0, y: 500.0}
  serves_targets: true
  recoveries_per_stop: 1
  end_is_base: true
  cost_per_metre: 0.01
  cost_per_second: 0.02
drones:
- {id: kite, speed: 14.0, endurance: 500.0, swap_time: 60.0, cost_per_metre: 0.001,
  battery: 0.7, ready_at: 20.0}
targets:
- id: signal
  position: {x: 700.0, y: 0.0}
  service_time: 5.0
- id: roof
  position: {x: 1000.0, y: 10.0}
  drone_only: true
- id: cutting
  position: {x: 2400.0, y: 900.0}
  service_time: 30.0
locations:
- id: halt
  position: {x: 1500.0, y: 0.0}
