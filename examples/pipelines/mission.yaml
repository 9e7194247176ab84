# A work boat and a drone inspect the made-up pipelines of a lagoon. The two trunk lines are
# scanned in full, over several batteries; of each gathering network a sample is enough.
version: 1
objective: makespan
wind: {east: -3, north: 2}
mothership: {id: workboat, start: {lat: 45.2, lon: 12.6}, speed: 4}
drones:
  - {id: tern, speed: 14, endurance: 1200, launch_time: 15, recovery_time: 35, swap_time: 90,
     altitude: 40, climb_rate: 3, descent_rate: 1.5}
targets:
  - {file: trunk_lines.geojson}
  - {file: gathering_lines.geojson, coverage: 0.6, one_sortie: true}
  - {id: valve-station, position: {lat: 45.243, lon: 12.668}, service_time: 120}
  - {id: mooring-buoy, position: {lat: 45.188, lon: 12.702}, service_time: 60}
