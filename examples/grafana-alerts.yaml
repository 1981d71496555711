# For Grafana's provisioning/alerting/. Put your data source's uid in place of "influxdb".
apiVersion: 1
groups:
  - name: wattline
    folder: Wattline
    interval: 1m
    rules:
      - uid: wattline-meter
        title: A meter is dead or stale
        condition: fires
        for: 5m
        noDataState: OK
        execErrState: Error
        annotations:
          summary: "Meter {{ $labels.meter }} does not answer, or gives the same values over and over"
        data:
          - refId: polls
            datasourceUid: influxdb
            relativeTimeRange: {from: 120, to: 0}
            model:
              refId: polls
              rawQuery: true
              resultFormat: time_series
              query: SELECT count("duration") FROM /^(lovato|imeconto)_status$/ WHERE ("up" = false OR "stale" = true) AND $timeFilter GROUP BY "meter"
          - refId: count
            datasourceUid: __expr__
            model: {refId: count, type: reduce, expression: polls, reducer: last}
          - refId: fires
            datasourceUid: __expr__
            model:
              refId: fires
              type: threshold
              expression: count
              conditions: [{evaluator: {type: gt, params: [0]}}]
      - uid: wattline-logger
        title: No meter is polled
        condition: fires
        for: 5m
        noDataState: Alerting
        execErrState: Error
        annotations:
          summary: "No status line has arrived"
        data:
          - refId: polls
            datasourceUid: influxdb
            relativeTimeRange: {from: 120, to: 0}
            model:
              refId: polls
              rawQuery: true
              resultFormat: time_series
              query: SELECT count("duration") FROM /^(lovato|imeconto)_status$/ WHERE $timeFilter
          - refId: count
            datasourceUid: __expr__
            model: {refId: count, type: reduce, expression: polls, reducer: last}
          - refId: fires
            datasourceUid: __expr__
            model:
              refId: fires
              type: threshold
              expression: count
              conditions: [{evaluator: {type: lt, params: [1]}}]
