# For rule_files, with a job that scrapes telegraf-prometheus.conf.
groups:
  - name: wattline
    rules:
      - alert: MeterDown
        expr: '{__name__=~"(lovato|imeconto)_status_up"} == 0'
        for: 5m
        annotations:
          summary: "Meter {{ $labels.meter }} does not answer"
      - alert: MeterStale
        expr: '{__name__=~"(lovato|imeconto)_status_stale"} == 1'
        annotations:
          summary: "Meter {{ $labels.meter }} gives the same values over and over"
      - alert: NoMeterIsPolled
        expr: 'absent({__name__=~"(lovato|imeconto)_status_up"})'
        for: 5m
