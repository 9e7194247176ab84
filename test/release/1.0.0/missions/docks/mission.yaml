mothership: {id: docks, start: {x: 0, y: 0}, speed: 1, movement: stations}
drones:
  - {id: wren, speed: 10, endurance: 300, waiting: land, swap_time: 40}
locations:
  - {id: east, position: {x: 2000, y: 0}}
targets: pumps.tsp
