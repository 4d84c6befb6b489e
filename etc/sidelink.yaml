# A roadside unit on a 20 MHz NR-V2X channel.
#
# The radios pick their own slots and subchannels. cmassd picks the bytes and the MCS, and keeps the
# sum within a share of the pool.

site:
  latitude: 49.0094      # put your antenna's place here: CAMs are in WGS84
  longitude: 8.4037
  buildings:             # the forecast gains much from a map

scheduler:
  policy: forecast
  grants: tiles

radio:
  profile: sidelink
  sidelink: nr-30khz           # or lte
  bandwidth_mhz: 20
  subchannel_blocks: 10
  channel_share: 0.3
  max_duty: 0.03               # LTE-V2X allows 0.006 once the channel is 65% busy
  cam_listen: 127.0.0.1:4743   # where the radio stack forwards the CAMs or BSMs that it hears

payload:
  overhead_bytes: 200
