# A roadside unit that vehicles reach over a 5G uplink or Wi-Fi.
#
# The network assigns the spectrum. cmassd picks the bytes, and learns each vehicle's throughput from
# the receipts in the replay reports.

site:
  latitude: 49.0094      # put your antenna's place here: CAMs are in WGS84
  longitude: 8.4037
  buildings:             # the forecast gains much from a map

scheduler:
  policy: forecast
  grants: tiles

radio:
  profile: ip
  rate_mbit: 1.6         # of all uploads together: 20 kB a frame

payload:
  overhead_bytes: 200
