objective: reward
max_duration: 900
origin: {lat: 60.0, lon: 5.0}
mothership: {id: boat, start: {x: 0, y: 0}, speed: 4, movement: free, rendezvous: anywhere}
drones:
  - {id: tern, speed: 16, endurance: 600, swap_time: 30, max_sorties: 2}
targets:
  - skerries.oplib
  - {file: buoys.tsv, reward: 3}
  - {file: booms.txt, coordinates: xy, coverage: 0.5}
  - {id: cable, lines: [[{x: 0, y: 300}, {x: 200, y: 300}, {x: 200, y: 500}]], edge_coverage: [1, 0.5], one_sortie: true, required: true}
  - {id: net, lines: [[{x: -200, y: 0}, {x: -200, y: 200}]], edge_coverage: 0.8}
  - {id: wreck, position: {x: 40000, y: 0}, reward: 9, required: false}
