# Each message is one JSON object with name, tags, fields and timestamp.
input:
  subprocess:
    name: /usr/bin/wattline
    args: [--config, /etc/wattline/wattline.conf, --format, json, --poll-interval, 10s]
    restart_on_exit: true
    max_buffer: 1048576
pipeline:
  processors:
    - mapping: |
        root.meter = this.tags.meter
        root.kwh = this.fields.active_energy_import
        root.time = this.timestamp
        root = if this.fields.active_energy_import == null { deleted() }
output:
  stdout: {}
