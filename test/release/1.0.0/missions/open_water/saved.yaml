version: 1
objective: reward
max_duration: 900.0
origin: {lat: 60.0, lon: 5.0}
mothership:
  id: boat
  start: {x: 0.0, y: 0.0}
  speed: 4.0
  movement: free
  rendezvous: anywhere
drones:
- {id: tern, speed: 16.0, endurance: 600.0, swap_time: 30.0, max_sorties: 2}
targets:
- id: '1'
  position: {x: 900.0, y: 400.0}
  reward: 5.0
- id: '2'
  position: {x: -700.0, y: 800.0}
  reward: 2.0
- id: '007'
  position: {x: 334.75959251269256, y: 445.6644656624359}
  reward: 3.0
- id: boom
  lines:
  - - {x: 300.0, y: -200.0}
    - {x: 700.0, y: -200.0}
  coverage: 0.5
- id: cable
  lines:
  - - {x: 0.0, y: 300.0}
    - {x: 200.0, y: 300.0}
    - {x: 200.0, y: 500.0}
  required: true
  edge_coverage: [1.0, 0.5]
  one_sortie: true
- id: net
  lines:
  - - {x: -200.0, y: 0.0}
    - {x: -200.0, y: 200.0}
  edge_coverage: 0.8
- id: wreck
  position: {x: 40000.0, y: 0.0}
  reward: 9.0
  required: false
