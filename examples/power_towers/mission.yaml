# A van and three drones inspect the towers of four made-up power lines.
version: 1
objective: makespan
mothership: {id: van, start: {lat: 47.3, lon: 2.1}, speed: 14, pads: 1}
drones:
  - {id: hawk, count: 3, speed: 15, endurance: 1800, launch_time: 30, recovery_time: 45, swap_time: 120, altitude: 80}
roads: roads.geojson
locations: parking.csv
targets:
  - {file: towers.csv, service_time: 45}
