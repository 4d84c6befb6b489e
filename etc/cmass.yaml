# The configuration of cmassd and cmass-fusion. cmass.yaml(5) describes every key.
#
# The values here are the defaults, and any line may be left out. Paths are relative to this file.
# Try a change with `cmassd -c FILE --check`, then apply it with `cmassctl reload`.

site:
  id: 0                  # tells neighbouring units apart
  role: roadside         # vehicle: the user is own_station_id, and moves with its beacons
  east_m: 0              # the antenna and the own sensor, in the local frame
  north_m: 0
  latitude:              # the same place in WGS84 degrees: needed for CAMs and GeoJSON
  longitude:
  centre_east_m:         # the middle of the watched disc; empty: the unit's place
  centre_north_m:
  radius_m: 70
  own_station_id:        # names the user's own sensor, which is always fused and free
  buildings:             # a SUMO .poly.xml in the local frame, or GeoJSON

radio:
  listen: 0.0.0.0:4740   # beacons; quote IPv6: "[::]:4740", "[fe80::1%wave0]:4740"
  cam_listen: off        # ADDRESS:PORT for CAMs, BSMs and PSMs
  allow: [loopback, private, link-local]   # also prefixes such as 100.64.0.0/10, or any
  pull_to: source        # or the ADDRESS:PORT of a radio that transmits the requests
  profile: ideal         # the paper's radio. A real one is ip, its-g5 or sidelink
  bandwidth_mhz: 8       # ideal: the budget of a frame. its-g5, sidelink: the channel's width
  rate_mbit: auto        # ip: of all uploads together. its-g5: one fixed rate
  channel_share: 0.3     # its-g5, sidelink: the most of the channel that uploads take
  max_duty: 0.03         # the same for one station
  tx_power_dbm: 23
  noise_density_dbm_hz: -174
  noise_figure_db: 9
  link_margin_db: 0      # raise it if uploads are lost
  link_adaptation: on    # smooths gains, and learns which margin pays
  range_m: 150           # vehicles further away are not asked

payload:                 # an upload is overhead_bytes + bytes_per_m2 x the area asked for
  bytes_per_m2: 12.5
  overhead_bytes: 0
  tile_m: 4
  context_m: 0.5         # the ground around an object that the detector needs too

scheduler:
  policy: cmass          # the published method, or forecast
  grants: region         # or, with forecast, tiles: they need far less spectrum
  alpha: 0.1             # the worth of objects that came into a vehicle's sight unreported
  beta: 0.1              # the worth of asking a vehicle that has waited long
  lambda: auto           # the worth of half a pair, from 0 to 1
  max_grants: off        # the most vehicles that the fusion network takes in a frame

weights:                 # how much an object matters
  vehicle: 1
  pedestrian: 1
  cyclist: 1
  zones:                 # GeoJSON polygons with a "weight" property, such as crosswalks

frame:
  period_ms: 100
  upload_ms:             # the time for an upload; empty: the period
  lead_ms: auto          # from the frame's start to the first moment at which a vehicle sends
  clock: system          # external: a simulator's Ticks run the frames

perception:
  listen: 127.0.0.1:4741     # replay reports, budgets and Ticks
  allow: [loopback]
  announce: 127.0.0.1:4742   # where each frame's Schedule goes
  upload_to:                 # passed on to the vehicles: where their data goes

neighbours:              # other units on the same channel
  listen: off            # this unit's ADDRESS:PORT, as they list it
  peers: []              # theirs

fusion:                  # for cmass-fusion, which needs site.latitude and site.longitude
  listen: off            # ADDRESS:PORT for the CPMs and SDSMs that the radio hears
  sensor_listen: off     # ADDRESS:PORT for the list of the pole's own sensor
  send_to: off           # ADDRESS:PORT that transmits the fused list
  format: cpm            # or sdsm
  framing: auto          # btp for a CPM, bare for an SDSM; rsu for the text of RSU 4.1
  cpm_dialect: vanetza   # or ros, oscar: that of the cars. All three are always read
  mqtt_broker: off       # ADDRESS:PORT of Vanetza-NAP's broker: a way in and out
  socket: /run/cmass/fusion.sock
  http_listen: off       # a PORT on loopback, or ADDRESS:PORT, for metrics

state:
  path: /var/lib/cmass/state.db   # off: keep nothing
  snapshot_interval_s: 60

control:
  socket: /run/cmass/control.sock

http:
  listen: off            # a PORT on loopback, or ADDRESS:PORT, for metrics and the live map

recorder:
  path: off              # such as /var/lib/cmass/input.rec: keeps the latest input for a replay

log:
  level: info
