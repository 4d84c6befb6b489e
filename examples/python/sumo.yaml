# For sumo_clock.py, at the central junction of the town that scripts/town.py builds.
site:
  east_m: 400
  north_m: 400
frame:
  clock: external
radio:
  listen: 127.0.0.1:4740
  bandwidth_mhz: 3
state:
  path: off
control:
  socket: sumo.sock
