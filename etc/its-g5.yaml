# A roadside unit on one 10 MHz ITS-G5 channel at 6 Mbit/s.
#
# A frame of 100 ms then carries 75 kB at most. The whole disc takes 192 kB, so it never fits, and a
# tile of 4 m takes 200 bytes. Only vehicles whose Beacons accept tiles can be granted.

site:
  latitude: 49.0094      # put your antenna's place here: CAMs are in WGS84
  longitude: 8.4037
  buildings:             # the forecast gains much from a map

scheduler:
  policy: forecast
  grants: tiles

frame:
  upload_ms: 60          # leaves the rest of the channel's time to other traffic, and to headers

radio:
  cam_listen: 127.0.0.1:4743   # where the radio stack forwards the CAMs that it hears
  pull_to: source              # or the ADDRESS:PORT at which that stack takes what it must transmit
  bandwidth_mhz: 10
  max_bits_per_hz: 0.6         # 6 Mbit/s: QPSK at rate 1/2
  sharing: time                # the radio can't split its channel, so grants are slots
  guard_us: 200                # needs clocks from GNSS, on the unit too
  link_margin_db: 3

payload:
  overhead_bytes: 200
