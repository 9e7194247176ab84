mothership: {id: van, start: {x: 0, y: 0}, speed: 8}
drones: [{id: hawk, count: 2, speed: 15, endurance: 900, altitude: 60}]
zones: [{id: farm, polygon: [{x: 300, y: -50}, {x: 400, y: -50}, {x: 400, y: 100}, {x: 300, y: 100}]}]
targets:
  - {id: marsh, spacing: 60, polygon: [{x: 500, y: 0}, {x: 1300, y: 0}, {x: 1000, y: 300}]}
  - {id: field, spacing: 50, coverage: 0.857, polygon: [{x: 100, y: 0}, {x: 450, y: 0}, {x: 450, y: 200}, {x: 100, y: 200}]}
  - {id: yard, spacing: 50, edge_coverage: [1, 0.5], polygon: [{x: 0, y: 300}, {x: 300, y: 300}, {x: 200, y: 400}]}
