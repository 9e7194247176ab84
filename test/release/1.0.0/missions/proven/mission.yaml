mothership: {id: van, start: {x: 0, y: 0}, speed: 5}
drones:
  - {id: hawk, speed: 10, endurance: 400}
locations:
  - {id: lay-by, position: {x: 1000, y: 0}}
targets:
  - {id: mast, position: {x: 500, y: 900}}
  - {id: weir, position: {x: 1800, y: 700}}
