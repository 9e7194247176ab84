# A van and two drones look at ten made-up masts beside a lane: a quarter of an hour, for trying
# the MAVLink executor. The speed is within what PX4 flies by default.
version: 1
objective: makespan
mothership: {id: van, start: {lat: 47.3, lon: 2.1}, end: {lat: 47.3, lon: 2.124}, speed: 8, pads: 1}
drones:
  - id: hawk
    count: 2
    speed: 10
    endurance: 1500
    max_targets: 4
    launch_time: 10
    recovery_time: 20
    swap_time: 45
    altitude: 40
    climb_rate: 2.5
    descent_rate: 1.5
    acceleration: 2.5
separation: {horizontal: 20, vertical: 8}
locations:
  - {id: gate, position: {lat: 47.3, lon: 2.108}}
  - {id: barn, position: {lat: 47.3, lon: 2.116}}
zones:
  - id: farmhouse
    margin: 20
    polygon:
      - {lat: 47.3015, lon: 2.1065}
      - {lat: 47.3015, lon: 2.108}
      - {lat: 47.3025, lon: 2.108}
      - {lat: 47.3025, lon: 2.1065}
targets:
  - {file: masts.csv, service_time: 40}
