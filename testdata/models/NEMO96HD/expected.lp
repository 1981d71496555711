# Model-written from the register documentation, not from the output of Wattline.
# Left out on purpose: voltage_l3_l1.
# instant
imeconto,meter=m,model=NEMO96HD,slave_id=1 voltage_l1=226.025,voltage_l2=226.764,voltage_l3=238.694,current_l1=17.245,current_l2=72.593,current_l3=34.545,current_n=2.237,voltage_l1_l2=404.233,voltage_l2_l3=386.486,active_power=1143.87,reactive_power=-57799.82,apparent_power=33369.48,power_factor=0.91,power_factor_capacitive=false,frequency=50.2,active_power_l1=49239.41,active_power_l2=-9539.01,active_power_l3=7998.1,reactive_power_l1=-37068.13,reactive_power_l2=19700.59,reactive_power_l3=-30243.59,apparent_power_l1=25846.93,apparent_power_l2=5924.23,apparent_power_l3=15005.65,power_factor_l1=0.93,power_factor_l2=-0.01,power_factor_l3=-0.78,current=41.461
# energy
imeconto,meter=m,model=NEMO96HD,slave_id=1 active_energy_import=8016753.6,reactive_energy_import=9863292.6,active_energy_export=7532246.7,reactive_energy_export=5825261.2
# partial
imeconto,meter=m,model=NEMO96HD,slave_id=1 active_energy_import_partial=2260673.3,reactive_energy_import_partial=5766997.9
# max
imeconto,meter=m,model=NEMO96HD,slave_id=1 voltage_l1_max=232.974,voltage_l2_max=233.533,voltage_l3_max=246.211
# min
imeconto,meter=m,model=NEMO96HD,slave_id=1 voltage_l1_min=217.67,voltage_l2_min=222.269,voltage_l3_min=231.308
# average
imeconto,meter=m,model=NEMO96HD,slave_id=1 active_power_avg=5936.4,demand_elapsed=780,current_l1_avg=16.242,current_l2_avg=59.695,current_l3_avg=31.113,reactive_power_avg=2453.91,apparent_power_avg=7294.37
# max_demand
imeconto,meter=m,model=NEMO96HD,slave_id=1 active_power_max_demand=12213.15,current_l1_max_demand=22.291,current_l2_max_demand=92.841,current_l3_max_demand=42.335,reactive_power_max_demand=7177.46,apparent_power_max_demand=16139.66
# thd
imeconto,meter=m,model=NEMO96HD,slave_id=1 voltage_l1_thd=21,voltage_l2_thd=5.9,voltage_l3_thd=22.9,current_l1_thd=27.5,current_l2_thd=26.9,current_l3_thd=25.2
# hours
imeconto,meter=m,model=NEMO96HD,slave_id=1 run_time=156394800
