# Prometheus alert rules. They expect the status port to be scraped as the job "lowtide".
groups:
  - name: lowtide
    rules:
      - alert: LowtideDown
        expr: absent(up{job="lowtide"} == 1)
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No leader answers, so no sleeping server will be woken. 'lowtide wake-all' works without one.
      - alert: LowtideStalled
        expr: max by (cluster) (changes(lowtide_clock_seconds{cluster!~"replay(-.*)?"}[5m])) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "The clock of {{ $labels.cluster }} has stopped, so nothing is decided. Check Kafka and the registry."
      - alert: LowtideInternalError
        expr: max by (cluster) (lowtide_internal_error) > 0
        labels: {severity: critical}
        annotations:
          summary: "Lowtide has met a fault of its own in {{ $labels.cluster }}. Its log has the cause."
      - alert: LowtideEscalation
        expr: max by (cluster) (lowtide_conditions) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.cluster }} has a problem that Lowtide cannot solve. The status page names it."
      - alert: LowtideServersInDoubt
        expr: max by (cluster) (lowtide_servers_in_doubt + ignoring (state) lowtide_servers{state="silent"}) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.cluster }} has servers that are silent or in doubt. The status page names them."
      - alert: LowtideServersInTrouble
        expr: max by (cluster) (lowtide_servers_in_trouble + ignoring (state) lowtide_servers{state="off"}) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.cluster }} has servers that are off unexpectedly or need attention. The status page names them."
      - alert: LowtideActionsFail
        expr: max by (cluster) (increase(lowtide_failed_actions_total[1h])) >= 3
        labels: {severity: warning}
        annotations:
          summary: "Moves or power commands keep failing in {{ $labels.cluster }}. 'lowtide doctor' may say why."
      - alert: LowtideFrequentPowerCycles
        expr: >-
          max by (cluster) (increase(lowtide_power_cycles_total[6h]))
          > 2 * sum by (cluster) (max by (cluster, state) (lowtide_servers))
        labels: {severity: warning}
        annotations:
          summary: "Servers of {{ $labels.cluster }} are switched often. Raise minAwakeSeconds or powerCycleWh."
