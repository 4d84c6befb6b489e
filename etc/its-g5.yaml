# A roadside unit on one 10 MHz ITS-G5 channel, with CAMs and CPMs on another.
#
# Congestion control lets a vehicle send 2 to 5 kB a frame. The whole disc takes 192 kB, and a tile of
# 4 m takes 200 bytes. The unit and the vehicles need clocks from GNSS.

site:
  latitude: 49.0094      # put your antenna's place here: CAMs are in WGS84
  longitude: 8.4037
  buildings:             # the forecast gains much from a map

scheduler:
  policy: forecast
  grants: tiles

radio:
  profile: its-g5
  bandwidth_mhz: 10
  rate_mbit: auto              # or 6, if the vehicles' radios can't change their rate by packet
  channel_share: 0.3           # lower these two if other traffic uses the channel
  max_duty: 0.03
  header_bytes: 80             # add about 100 if packets are signed
  cam_listen: 127.0.0.1:4743   # where the radio stack forwards the CAMs that it hears
  pull_to: source              # or the ADDRESS:PORT at which that stack takes what it must transmit

payload:
  overhead_bytes: 200
