version: 1
mothership:
  id: truck
  start: {x: 0.0, y: 0.0}
  speed: 5.0
  rendezvous: targets
  serves_targets: true
  single_visit: true
drones:
- {id: bee, speed: 12.0, endurance: 600.0, max_targets: 1}
targets:
- id: a
  position: {x: 600.0, y: 0.0}
- id: b
  position: {x: 600.0, y: 600.0}
- id: c
  position: {x: 1100.0, y: 300.0}
roads:
- path:
  - {x: 0.0, y: 0.0}
  - {x: 600.0, y: 0.0}
  oneway: true
- path:
  - {x: 600.0, y: 0.0}
  - {x: 600.0, y: 600.0}
  oneway: true
- path:
  - {x: 600.0, y: 600.0}
  - {x: 0.0, y: 0.0}
  oneway: true
