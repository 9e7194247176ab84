version: 1
mothership:
  id: van
  start: {x: 0.0, y: 0.0}
  speed: 5.0
  rendezvous: locations
drones:
- id: low
  speed: 10.0
  endurance: 600.0
  battery: 0.25
  airborne_at: {x: 0.0, y: 1000.0}
targets:
- id: near
  position: {x: 500.0, y: 500.0}
