# Alert rules for units that run cmassd and cmass-fusion, both scraped under the job name "cmass".
# cmassctl(8) and cmass-fusion(8) say what to do about each warning.
groups:
  - name: cmass
    rules:
      - alert: CmassDown
        expr: up{job="cmass"} == 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} does not answer."

      - alert: CmassNoFrames
        expr: rate(cmass_frames_run_total[5m]) == 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} runs no frames."

      - alert: CmassNotServing
        expr: >
          cmass_warning{warning=~"socket_down|no_origin|beacons_far|no_user|no_grant_fits|no_reports|nothing_delivered"} == 1
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} gets no use from the vehicles: {{ $labels.warning }}."

      - alert: CmassLosingUploads
        expr: cmass_warning{warning="uploads_lost"} == 1
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} has lost a third of its uploads for a minute."

      - alert: CmassNeighbourTrouble
        expr: cmass_warning{warning=~"neighbour_.*"} == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} can't share its channel well: {{ $labels.warning }}. Its status names the neighbour."

      # Any warning that no other rule names, those of later releases too.
      - alert: CmassDegraded
        expr: >
          cmass_warning{warning!~"socket_down|no_origin|beacons_far|no_user|no_grant_fits|no_reports|nothing_delivered|no_frames|no_beacons|uploads_lost|neighbour_.*|frames_missed"} == 1
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} warns of {{ $labels.warning }}."

      # A road can be empty all night, and one car clears the warning for only seconds.
      - alert: CmassNoBeacons
        expr: increase(cmass_beacons_total[1h]) + increase(cmass_cams_total[1h]) == 0
        for: 5h
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} has heard no vehicle for hours."

      - alert: CmassMissingFrames
        expr: rate(cmass_frames_missed_total[10m]) > 0.01 * rate(cmass_frames_run_total[10m])
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} misses over 1% of its frames."

      - alert: CmassRestarting
        expr: resets(cmass_frames_run_total[1h]) >= 3
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} has restarted {{ $value }} times within an hour."

  - name: cmass-fusion
    rules:
      - alert: CmassFusionNotServing
        expr: >
          cmass_fusion_warning{warning=~"no_frames|no_origin|no_output|lists_far|clock_skew|broker_down|socket_down"} == 1
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} can't hear lists or broadcast them: {{ $labels.warning }}."

      - alert: CmassFusionDegraded
        expr: >
          cmass_fusion_warning{warning!~"no_frames|no_origin|no_output|lists_far|clock_skew|broker_down|socket_down|no_lists|frames_missed"} == 1
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} warns of {{ $labels.warning }}."

      # Vehicles that send lists may be rare, so only a whole day without one counts.
      - alert: CmassFusionNoLists
        expr: >
          increase(cmass_fusion_lists_total[1h]) + increase(cmass_fusion_sensor_lists_total[1h]) == 0
          unless increase(cmass_fusion_detections_total[1h]) > 0
        for: 23h
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} has heard no object list for a day."

      - alert: CmassFusionMissingFrames
        expr: rate(cmass_fusion_frames_missed_total[10m]) > 0.01 * rate(cmass_fusion_frames_run_total[10m])
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} misses over 1% of its broadcasts."

      - alert: CmassFusionRestarting
        expr: resets(cmass_fusion_frames_run_total[1h]) >= 3
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} has restarted {{ $value }} times within an hour."
