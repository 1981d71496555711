# Model-written from the register documentation, not from the output of Wattline.
# Left out on purpose: voltage_l1_l2.
# instant
imeconto,meter=m,model=NEMO96HD,slave_id=1 voltage_l1=223.52,voltage_l2=232.859,voltage_l3=220.391,current_l1=61.837,current_l2=56.102,current_l3=31.138,current_n=3.408,voltage_l2_l3=409.499,voltage_l3_l1=383.945,active_power=-477357,reactive_power=-3378668,apparent_power=1992559,power_factor=-0.74,power_factor_capacitive=true,frequency=50.2,active_power_l1=4256090,active_power_l2=3490190,active_power_l3=-646193,reactive_power_l1=-5882565,reactive_power_l2=-999230,reactive_power_l3=4036320,apparent_power_l1=5079541,apparent_power_l2=2194928,apparent_power_l3=504633,power_factor_l1=-0.66,power_factor_l2=-0.82,power_factor_l3=-0.01,current=49.692
# energy
imeconto,meter=m,model=NEMO96HD,slave_id=1 active_energy_import=978369910,reactive_energy_import=322550880,active_energy_export=74635870,reactive_energy_export=860386570
# partial
imeconto,meter=m,model=NEMO96HD,slave_id=1 active_energy_import_partial=994945820,reactive_energy_import_partial=159203860
# max
imeconto,meter=m,model=NEMO96HD,slave_id=1 voltage_l1_max=229.771,voltage_l2_max=237.084,voltage_l3_max=229.322
# min
imeconto,meter=m,model=NEMO96HD,slave_id=1 voltage_l1_min=217.352,voltage_l2_min=224.207,voltage_l3_min=213.45
# average
imeconto,meter=m,model=NEMO96HD,slave_id=1 active_power_avg=362225,demand_elapsed=660,current_l1_avg=51.887,current_l2_avg=45.786,current_l3_avg=26.743,reactive_power_avg=179310,apparent_power_avg=447737
# max_demand
imeconto,meter=m,model=NEMO96HD,slave_id=1 active_power_max_demand=371442,current_l1_max_demand=82.827,current_l2_max_demand=78.399,current_l3_max_demand=43.469,reactive_power_max_demand=220347,apparent_power_max_demand=494642
# thd
imeconto,meter=m,model=NEMO96HD,slave_id=1 voltage_l1_thd=20.8,voltage_l2_thd=13.5,voltage_l3_thd=4.2,current_l1_thd=5,current_l2_thd=20.9,current_l3_thd=16.9
# hours
imeconto,meter=m,model=NEMO96HD,slave_id=1 run_time=141998400
