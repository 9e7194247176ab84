# A truck and three drones film 40 junctions of a made-up town, at the least cost.
version: 1
objective: cost
mothership:
  id: truck
  start: {x: 0, y: 0}
  speed: 11
  serves_targets: true
  rendezvous: targets
  cost_per_metre: 0.0012
drones:
  - {id: kestrel, count: 3, speed: 14, endurance: 1250, waiting: never, max_sorties: 1, cost_per_metre: 0.0005,
     altitude: 50, climb_rate: 4, descent_rate: 3}
roads: streets.csv
targets:
  - {file: junctions.csv, service_time: 20}
