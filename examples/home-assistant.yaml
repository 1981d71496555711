# For configuration.yaml, with telegraf-mqtt.conf and a meter named "main".
# The energy dashboard lists a sensor only with this device_class, state_class and unit.
mqtt:
  sensor:
    - name: Main energy
      unique_id: wattline_main_energy
      state_topic: wattline/main/active_energy_import
      device_class: energy
      state_class: total_increasing
      unit_of_measurement: kWh
      expire_after: 300
    - name: Main power
      unique_id: wattline_main_power
      state_topic: wattline/main/active_power
      device_class: power
      state_class: measurement
      unit_of_measurement: W
      expire_after: 300
