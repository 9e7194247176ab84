version: 1
mothership:
  id: van
  start: {x: 0.0, y: 0.0}
  speed: 5.0
  at: {x: 300.0, y: 0.0}
  rendezvous: locations
drones:
- id: far
  speed: 10.0
  endurance: 600.0
  battery: 0.05
  airborne_at: {x: 0.0, y: 5000.0}
- {id: spare, speed: 10.0, endurance: 600.0}
targets:
- id: near
  position: {x: 500.0, y: 500.0}
- id: beyond
  position: {x: 50000.0, y: 0.0}
