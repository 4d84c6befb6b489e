scheduler: {alpha: 1e-3, lambda: 0.5, max_grants: 4}
frame:
  upload_ms: 40.5   # remark
  clock: External
radio:
  listen: "[fe80::1%wave0]:4740"
  pull_to: 10.0.0.1:4750
  allow:
    - private
    - 'fd00::/8'
    - 100.64.0.0/10
perception: {upload_to: "a \u00e9"}
