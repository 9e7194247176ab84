mothership: {id: van, start: {x: 0, y: 0}, speed: 5, rendezvous: locations}
drones:
  - {id: low, speed: 10, endurance: 600, battery: 0.25, airborne_at: {x: 0, y: 1000}}
targets:
  - {id: near, position: {x: 500, y: 500}}
