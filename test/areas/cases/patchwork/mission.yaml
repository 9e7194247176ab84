mothership: {id: van, start: {lat: 50.0097814, lon: 11.5387667}, speed: 11, pads: 1}
drones:
  - {id: m30, count: 3, speed: 10, endurance: 1800, launch_time: 45, recovery_time: 45, swap_time: 90, altitude: 80}
roads: bayreuth_roads.geojson  # from the public data
zones: [{file: nfz.geojson, margin: 30}]
targets:
  - {file: A.geojson, spacing: 60}
  - {file: C.geojson, spacing: 60}
  - {id: B, spacing: 60, polygon: [{lon: 11.555, lat: 50.015},{lon: 11.5694, lat: 50.01284},{lon: 11.5694, lat: 50.0194},{lon: 11.5842, lat: 50.0194},{lon: 11.585, lat: 50.020},{lon: 11.578, lat: 50.029},{lon: 11.566, lat: 50.024},{lon: 11.557, lat: 50.028}]}
  - {id: PLS, position: {lat: 49.990, lon: 11.573}, service_time: 180, window: [0, 600]}
