# For `promtool test rules`: one unit for each alert, and one with passing faults that raises none.
rule_files:
  - ../../etc/prometheus/cmass.rules.yml
evaluation_interval: 5m
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="cmass", instance="down"}', values: 0x400}
      - {series: 'cmass_frames_run_total{instance="stuck"}', values: 600x400}
      - {series: 'cmass_warning{instance="blind", warning="no_reports"}', values: 1x400}
      - {series: 'cmass_warning{instance="full", warning="snapshots_failing"}', values: 1x400}
      - {series: 'cmass_warning{instance="garbled", warning="input_dropped"}', values: 1x400}
      - {series: 'cmass_warning{instance="lonely", warning="neighbour_silent"}', values: 1x400}
      - {series: 'cmass_warning{instance="lossy", warning="uploads_lost"}', values: 1x400}
      - {series: 'cmass_beacons_total{instance="deaf"}', values: 7x400}
      - {series: 'cmass_cams_total{instance="deaf"}', values: 0x400}
      - {series: 'cmass_frames_run_total{instance="slow"}', values: 0+590x400}
      - {series: 'cmass_frames_missed_total{instance="slow"}', values: 0+10x400}
      - {series: 'cmass_frames_run_total{instance="crashing"}', values: 0+600x380 9 8 7 9+600x20}

      - {series: 'up{job="cmass", instance="well"}', values: 1x394 0 1x5}
      - {series: 'cmass_frames_run_total{instance="well"}', values: 0+599x380 0+599x20}
      - {series: 'cmass_frames_missed_total{instance="well"}', values: 0+1x400}
      - {series: 'cmass_warning{instance="well", warning="no_beacons"}', values: 1x400}
      - {series: 'cmass_warning{instance="well", warning="overload"}', values: 0x390 1x10}
      - {series: 'cmass_beacons_total{instance="well"}', values: 0x400}
      - {series: 'cmass_cams_total{instance="well"}', values: 0x200 50x200}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 400m
        exp_samples:
          - {labels: '{alertname="CmassDown", instance="down"}', value: 1}
          - {labels: '{alertname="CmassNoFrames", instance="stuck"}', value: 1}
          - {labels: '{alertname="CmassNotServing", instance="blind"}', value: 1}
          - {labels: '{alertname="CmassDegraded", instance="full"}', value: 1}
          - {labels: '{alertname="CmassDegraded", instance="garbled"}', value: 1}
          - {labels: '{alertname="CmassNeighbourTrouble", instance="lonely"}', value: 1}
          - {labels: '{alertname="CmassLosingUploads", instance="lossy"}', value: 1}
          - {labels: '{alertname="CmassNoBeacons", instance="deaf"}', value: 1}
          - {labels: '{alertname="CmassMissingFrames", instance="slow"}', value: 1}
          - {labels: '{alertname="CmassRestarting", instance="crashing"}', value: 1}

  - interval: 1m
    input_series:
      - {series: 'cmass_fusion_warning{instance="mute", warning="broker_down"}', values: 1x1500}
      - {series: 'cmass_fusion_warning{instance="blind", warning="sensor_silent"}', values: 1x1500}
      - {series: 'cmass_fusion_lists_total{instance="deaf"}', values: 7x1500}
      - {series: 'cmass_fusion_sensor_lists_total{instance="deaf"}', values: 0x1500}
      - {series: 'cmass_fusion_frames_run_total{instance="slow"}', values: 0+590x1500}
      - {series: 'cmass_fusion_frames_missed_total{instance="slow"}', values: 0+10x1500}
      - {series: 'cmass_fusion_frames_run_total{instance="crashing"}', values: 0+600x1480 9 8 7 9+600x20}

      - {series: 'cmass_fusion_frames_run_total{instance="well"}', values: 0+599x1480 0+599x20}
      - {series: 'cmass_fusion_frames_missed_total{instance="well"}', values: 0+1x1500}
      - {series: 'cmass_fusion_warning{instance="well", warning="no_lists"}', values: 1x1500}
      - {series: 'cmass_fusion_warning{instance="well", warning="no_schedules"}', values: 0x1490 1x10}
      - {series: 'cmass_fusion_lists_total{instance="well"}', values: 0x700 50x800}
      - {series: 'cmass_fusion_sensor_lists_total{instance="well"}', values: 0x1500}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 1500m
        exp_samples:
          - {labels: '{alertname="CmassFusionNotServing", instance="mute"}', value: 1}
          - {labels: '{alertname="CmassFusionDegraded", instance="blind"}', value: 1}
          - {labels: '{alertname="CmassFusionNoLists", instance="deaf"}', value: 1}
          - {labels: '{alertname="CmassFusionMissingFrames", instance="slow"}', value: 1}
          - {labels: '{alertname="CmassFusionRestarting", instance="crashing"}', value: 1}
