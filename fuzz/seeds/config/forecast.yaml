scheduler: {policy: forecast, grants: tiles, watch_ms: 500}
radio: {sharing: time, guard_us: 100, cam_listen: "239.1.1.1:4744", cam_interface: wave0}
payload: {tile_m: 2, context_m: 1}
site: {latitude: 49.5, longitude: -8.4, centre_east_m: 3, centre_north_m: 4}
weights: {pedestrian: 3, zones: zones.geojson}
http: {listen: "[::1]:8080"}
