mothership: {id: van, start: {x: 0, y: 0}, at: {x: 300, y: 0}, speed: 5, rendezvous: locations}
drones:
  - {id: far, speed: 10, endurance: 600, battery: 0.05, airborne_at: {x: 0, y: 5000}}
  - {id: spare, speed: 10, endurance: 600}
targets:
  - {id: near, position: {x: 500, y: 500}}
  - {id: beyond, position: {x: 50000, y: 0}}
