objective: cost
mothership:
  id: train
  start: {x: 0, y: 0}
  speed: 8
  movement: route
  path: [{x: 0, y: 0}, {x: 1500, y: 0}, {x: 3000, y: 500}]
  serves_targets: true
  recoveries_per_stop: 1
  end_is_base: true
  cost_per_metre: 0.01
  cost_per_second: 0.02
drones:
  - {id: kite, speed: 14, endurance: 500, cost_per_metre: 0.001, battery: 0.7, ready_at: 20, swap_time: 60}
locations:
  - {id: halt, position: {x: 1500, y: 0}}
targets:
  - {id: signal, position: {x: 700, y: 0}, service_time: 5}
  - {id: roof, position: {x: 1000, y: 10}, drone_only: true}
  - {id: cutting, position: {x: 2400, y: 900}, service_time: 30}
