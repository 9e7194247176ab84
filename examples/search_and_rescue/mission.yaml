# A search of 7 km2 of made-up forest: 100 photo points, and a slow rover on the trails.
# The drone is that of the case study in Lorenz et al.: 6 Ah at 15.806 A in cruise.
version: 1
objective: makespan
mothership:
  id: rover
  start: {lat: 44.20135, lon: 4.3}
  end: {lat: 44.20342, lon: 4.340724}
  speed: 1
drones:
  - id: owl
    speed: 3
    endurance: 1366.6
    reserve: 0.1
    swap_time: 250
    hover_drain: 0.9925     # 15.687 A
    altitude: 100
    climb_rate: 3           # 33 s
    descent_rate: 1.5       # 67 s
    climb_drain: 1.1151     # 581.658 As in 33 s
roads: trails.geojson
locations: clearings.csv
targets: photo_points.csv
