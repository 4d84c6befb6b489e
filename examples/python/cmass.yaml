# For vehicle.py and perception.py: all on loopback, and nothing kept.
radio:
  listen: 127.0.0.1:4740
payload:
  feature_format: 1
perception:
  upload_to: 127.0.0.1:4743
state:
  path: off
control:
  socket: control.sock
