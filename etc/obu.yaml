# The configuration of cmass-obu. cmass.yaml(5) describes every key.
#
# The values here are the defaults, and any line may be left out. Set at least lidar.source and
# obu.beacon_to. Try a change with `cmass-obu -c FILE --check`.

lidar:
  source: off            # velodyne, capture, files or socket
  listen: 0.0.0.0:2368   # velodyne: the sensor's data port
  allow: [loopback, private]   # better: the sensor's own address
  path:                  # capture, files; socket: such as /run/cmass-obu/lidar.sock
  forward_m: 0           # the sensor, from the road under the middle of the vehicle
  left_m: 0
  height_m: 1.9
  heading_deg: 0         # clockwise from ahead; a Velodyne faces away from its cable
  pitch_deg: 0
  roll_deg: 0

obu:
  station_id: auto       # if the radio stack sends CAMs, give theirs
  length_m: 4.5
  width_m: 1.8
  height_m: 1.5
  antenna_forward_m: 0   # the GNSS antenna, from the middle
  antenna_left_m: 0
  gpsd: 127.0.0.1:2947   # off if every sweep brings its pose
  listen: 0.0.0.0:4745
  beacon_to: off         # a unit's radio.listen, such as 10.0.0.1:4740
  allow_units: [loopback, private, link-local]   # whose requests are answered
  allow_uploads: [private, link-local]           # where a request may send the points
  list_to: off           # the radio that transmits the vehicle's own CPMs

radio:
  profile: ideal         # its-g5: every upload passes congestion control, with bursts or without
  max_duty: 0.03
