mothership: {id: truck, start: {x: 0, y: 0}, speed: 5, rendezvous: targets, serves_targets: true, single_visit: true}
drones:
  - {id: bee, speed: 12, endurance: 600, max_targets: 1}
roads: yard.json
targets:
  - {id: a, position: {x: 600, y: 0}}
  - {id: b, position: {x: 600, y: 600}}
  - {id: c, position: {x: 1100, y: 300}}
