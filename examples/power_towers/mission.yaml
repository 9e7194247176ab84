# A van and three drones inspect the towers of four made-up power lines, on flat land.
version: 1
objective: makespan
mothership: {id: van, start: {lat: 47.3, lon: 2.1}, speed: 14, pads: 1}
drones:
  - id: hawk
    count: 3
    speed: 15
    endurance: 1800
    launch_time: 15    # at the deck; the climb and the descent are added at their rates
    recovery_time: 25
    swap_time: 120
    altitude: 80
    climb_rate: 3
    descent_rate: 1.5
    climb_drain: 1.2
    acceleration: 2.5
separation: {horizontal: 30, vertical: 10}
roads: roads.geojson
locations: parking.csv
targets:
  - {file: towers.csv, service_time: 45}
