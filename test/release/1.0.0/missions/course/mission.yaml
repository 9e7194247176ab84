objective: reward
mothership:
  id: ship
  start: {lat: -33.0, lon: 179.99}
  speed: 5
  movement: course
  path: [{lat: -33.0, lon: 179.99}, {lat: -33.0, lon: -179.95}]
drones:
  - {id: petrel, speed: 20, endurance: 400, waiting: never, launch_time: 5, recovery_time: 10}
targets:
  - {id: raft, position: {lat: -32.99, lon: 179.999}, reward: 4}
  - {id: slick, position: {lat: -33.01, lon: -179.98}, reward: 2, service_time: 15}
