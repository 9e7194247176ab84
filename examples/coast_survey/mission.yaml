# A ferry passes a made-up coast without slowing, and four drones count the seals on its skerries.
# A skerry's reward grows with the size of its colony.
version: 1
objective: reward
wind: {east: 3, north: 1}
mothership:
  id: ferry
  start: {x: 0, y: 0}
  speed: 6
  movement: course
  path: [{x: 0, y: 0}, {x: 10000, y: 1000}, {x: 19000, y: 5000}, {x: 28000, y: 5500}]
  pads: 1
drones:
  - {id: skua, count: 3, speed: 18, endurance: 1500, launch_time: 15, recovery_time: 30, max_sorties: 1,
     altitude: 60, climb_rate: 4, descent_rate: 2.5}
  - {id: gannet, speed: 24, endurance: 1800, launch_time: 20, recovery_time: 45, max_sorties: 1,
     altitude: 100, climb_rate: 4, descent_rate: 2.5}
targets:
  - {file: skerries.csv, service_time: 20}
