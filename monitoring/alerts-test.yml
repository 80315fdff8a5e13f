# promtool test rules alerts-test.yml
rule_files: [alerts.yml]
tests:
  # No alert fires for the cluster "good", and each for "bad".
  - interval: 1m
    input_series:
      - {series: 'up{job="lowtide"}', values: 1x40 0x20}
      - {series: 'lowtide_clock_seconds{cluster="good"}', values: 0+60x60}
      - {series: 'lowtide_clock_seconds{cluster="bad"}', values: 0x60}
      - {series: 'lowtide_internal_error{cluster="good"}', values: 0x60}
      - {series: 'lowtide_internal_error{cluster="bad"}', values: 1x60}
      - {series: 'lowtide_conditions{cluster="good",kind="OVERLOAD"}', values: 1x28 0x31}
      - {series: 'lowtide_conditions{cluster="bad",kind="OVERLOAD"}', values: 1x60}
      - {series: 'lowtide_servers_in_doubt{cluster="good"}', values: 0x20 1x5 0x35}
      - {series: 'lowtide_servers_in_doubt{cluster="bad"}', values: 0x60}
      - {series: 'lowtide_servers{cluster="good",state="silent"}', values: 0x60}
      - {series: 'lowtide_servers{cluster="bad",state="silent"}', values: 1x60}
      - {series: 'lowtide_servers_in_trouble{cluster="good"}', values: 0x27 1x2 0x30}
      - {series: 'lowtide_servers_in_trouble{cluster="bad"}', values: 1x60}
      - {series: 'lowtide_servers{cluster="good",state="off"}', values: 0x60}
      - {series: 'lowtide_servers{cluster="bad",state="off"}', values: 0x60}
      - {series: 'lowtide_servers{cluster="good",state="awake"}', values: 4x60}
      - {series: 'lowtide_servers{cluster="bad",state="awake"}', values: 4x60}
      - {series: 'lowtide_failed_actions_total{cluster="good"}', values: 0x20 1x40}
      - {series: 'lowtide_failed_actions_total{cluster="bad"}', values: 0+1x60}
      - {series: 'lowtide_power_cycles_total{cluster="good"}', values: 0x20 2x40}
      - {series: 'lowtide_power_cycles_total{cluster="bad"}', values: 0+1x60}
    alert_rule_test:
      - {alertname: LowtideDown, eval_time: 30m}
      - alertname: LowtideDown
        eval_time: 50m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No leader answers, so no sleeping server will be woken. 'lowtide wake-all' works without one.
      - alertname: LowtideStalled
        eval_time: 30m
        exp_alerts:
          - exp_labels: {cluster: bad, severity: critical}
            exp_annotations:
              summary: "The clock of bad has stopped, so nothing is decided. Check Kafka and the registry."
      - alertname: LowtideInternalError
        eval_time: 30m
        exp_alerts:
          - exp_labels: {cluster: bad, severity: critical}
            exp_annotations:
              summary: "Lowtide has met a fault of its own in bad. Its log has the cause."
      - alertname: LowtideEscalation
        eval_time: 30m
        exp_alerts:
          - exp_labels: {cluster: bad, severity: warning}
            exp_annotations:
              summary: "bad has a problem that Lowtide cannot solve. The status page names it."
      - alertname: LowtideServersInDoubt
        eval_time: 30m
        exp_alerts:
          - exp_labels: {cluster: bad, severity: warning}
            exp_annotations:
              summary: "bad has servers that are silent or in doubt. The status page names them."
      - alertname: LowtideServersInTrouble
        eval_time: 30m
        exp_alerts:
          - exp_labels: {cluster: bad, severity: warning}
            exp_annotations:
              summary: "bad has servers that are off unexpectedly or need attention. The status page names them."
      - alertname: LowtideActionsFail
        eval_time: 30m
        exp_alerts:
          - exp_labels: {cluster: bad, severity: warning}
            exp_annotations:
              summary: "Moves or power commands keep failing in bad. 'lowtide doctor' may say why."
      - alertname: LowtideFrequentPowerCycles
        eval_time: 30m
        exp_alerts:
          - exp_labels: {cluster: bad, severity: warning}
            exp_annotations:
              summary: "Servers of bad are switched often. Raise minAwakeSeconds or powerCycleWh."
