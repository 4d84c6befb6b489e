site:
  role: vehicle
  own_station_id: 0
  buildings: ../a/./b.xml
state: {path: off}
