# From a valley road, two drones inspect the towers on the hills to either side, a radio mast and a
# water pipe. All is made up, the hills too. Terrain needs the extra [gis].
version: 1
objective: makespan
terrain: hills.tif
separation: {horizontal: 30, vertical: 10}
mothership: {id: van, start: {lat: 45.05, lon: 3.6}, speed: 12, pads: 1}
drones:
  - id: kite
    count: 2
    speed: 14
    endurance: 1700
    launch_time: 15    # at the deck; the climb and the descent are added at their rates
    recovery_time: 25
    swap_time: 120
    altitude: 70       # so the first travels between 60 and 120 m above the ground
    climb_rate: 3
    descent_rate: 2
    climb_drain: 1.2
    acceleration: 2.5
roads: road.geojson
locations: lay_bys.csv
zones:
  - id: glider approach
    floor: 100         # the drones may pass below this
    polygon: [{lat: 45.023897, lon: 3.641878}, {lat: 45.023897, lon: 3.65203}, {lat: 45.041899, lon: 3.65203}, {lat: 45.041899, lon: 3.641878}]
targets:
  - {file: towers.csv, service_time: 40}
  - {id: radio mast, position: {lat: 45.076103, lon: 3.636802}, structure_height: 130, service_time: 90}
  - id: penstock
    altitude: 35
    photo_spacing: 20
    lines: [[{lat: 45.044599, lon: 3.676142}, {lat: 45.038299, lon: 3.679315}, {lat: 45.032898, lon: 3.67868}]]
