version: 1
mothership:
  id: van
  start: {x: 0.0, y: 0.0}
  speed: 5.0
drones:
- {id: hawk, speed: 10.0, endurance: 400.0}
targets:
- id: mast
  position: {x: 500.0, y: 900.0}
- id: weir
  position: {x: 1800.0, y: 700.0}
locations:
- id: lay-by
  position: {x: 1000.0, y: 0.0}
