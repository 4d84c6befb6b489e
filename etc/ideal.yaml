# The paper's radio, for studies: no real one can obey its grants.

site:
  latitude: 49.0094      # put your antenna's place here: CAMs are in WGS84
  longitude: 8.4037
  buildings:             # the forecast gains much from a map

scheduler:
  policy: forecast
  grants: tiles

radio:
  profile: ideal
  bandwidth_mhz: 1.2
  sharing: frequency     # time: slots on the whole band
  granule_hz: 1          # a part of the band is a whole multiple of this
  max_bits_per_hz: 5.5   # off is Shannon's formula alone
