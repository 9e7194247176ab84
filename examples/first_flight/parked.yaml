# One drone from a van that stays where it is, for an autopilot's simulator, which cannot be carried.
version: 1
objective: makespan
mothership: {id: van, start: {lat: 47.3, lon: 2.1}, speed: 8, rendezvous: locations}
drones:
  - id: hawk
    speed: 10
    endurance: 1500
    altitude: 40
    climb_rate: 2.5
    descent_rate: 1.5
    acceleration: 2.5
targets:
  - {id: north, position: {lat: 47.3034, lon: 2.102}, service_time: 20}
  - {id: south, position: {lat: 47.2969, lon: 2.103}, service_time: 20}
