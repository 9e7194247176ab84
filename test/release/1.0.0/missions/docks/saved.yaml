version: 1
mothership:
  id: docks
  start: {x: 0.0, y: 0.0}
  speed: 1.0
  movement: stations
drones:
- {id: wren, speed: 10.0, endurance: 300.0, swap_time: 40.0, waiting: land}
targets:
- id: '1'
  position: {x: 500.0, y: 400.0}
- id: '2'
  position: {x: 2600.0, y: 500.0}
locations:
- id: east
  position: {x: 2000.0, y: 0.0}
