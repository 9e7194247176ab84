version: 1
wind: {east: 2, north: -1}
mothership:
  id: van
  start: {lat: 50.0, lon: 11.0}
  end: {lat: 50.0, lon: 11.03}
  speed: 12
  pads: 1
  snap_distance: 80
drones:
  - {id: hawk, count: 2, speed: 15, endurance: 900, reserve: 0.25, altitude: 40, max_targets: 4,
     launch_time: 10, recovery_time: 20, swap_time: 45, hover_drain: 1.1, launch_drain: 1.4,
     recovery_drain: 0.9, service_factor: 1.5}
roads:
  - roads.geojson
  - {path: [{lat: 50.0, lon: 11.03}, {lat: 50.004, lon: 11.03}], oneway: true, stopping: false}
locations: lay-bys.gpx
zones:
  - {file: fields.kml, only: polygons, margin: 15}
  - {file: county.kmz, kind: keep_in}
targets:
  - {file: towers.csv, encoding: cp1250, service_time: 20}
  - masts.plan
  - poles.waypoints
  - {id: weir, position: {lat: 49.997, lon: 11.02}, window: [100, null], altitude: 60}
  - id: orchard
    polygon: [{lat: 49.996, lon: 11.025}, {lat: 49.996, lon: 11.028}, {lat: 49.998, lon: 11.028}, {lat: 49.998, lon: 11.025}]
    holes: [[{lat: 49.9962, lon: 11.026}, {lat: 49.9962, lon: 11.027}, {lat: 49.9968, lon: 11.0265}]]
    spacing: 120
    bearing: 90
