# Model-written from the register documentation, not from the output of Wattline.
# Left out on purpose: reactive_power_l3.
# instant
imeconto,meter=m,model=CE4DF3DT,slave_id=1 current_l1=77.897,current_l2=68.554,current_l3=70.465,voltage_l1=227.993,voltage_l2=232.163,voltage_l3=230.53,voltage_l1_l2=398.868,voltage_l2_l3=400.626,voltage_l3_l1=396.765,frequency=50.02,active_power=-37150,reactive_power=-11880,apparent_power=49890,power_factor=-0.745,power_factor_capacitive=true,active_power_l1=-12920,active_power_l2=-12000,active_power_l3=-12230,reactive_power_l1=-11830,reactive_power_l2=10210,apparent_power_l1=17760,apparent_power_l2=15960,apparent_power_l3=16170
# energy
imeconto,meter=m,model=CE4DF3DT,slave_id=1 active_energy_import=571923.98,active_energy_export=508964.13,reactive_energy_import=428692.85,reactive_energy_export=587143.97
# partial
imeconto,meter=m,model=CE4DF3DT,slave_id=1 active_energy_import_partial=86363.94,active_energy_export_partial=22254.56,reactive_energy_import_partial=78268.14,reactive_energy_export_partial=71133.91
# tariffs
imeconto,meter=m,model=CE4DF3DT,slave_id=1 active_energy_import_t1=148615.95,active_energy_export_t1=321592.58,reactive_energy_import_t1=268325.31,reactive_energy_export_t1=393058.36,active_energy_import_t2=423308.03,active_energy_export_t2=187371.55,reactive_energy_import_t2=160367.54,reactive_energy_export_t2=194085.61
# average
imeconto,meter=m,model=CE4DF3DT,slave_id=1 active_power_avg=26780
# max_demand
imeconto,meter=m,model=CE4DF3DT,slave_id=1 active_power_max_demand=52940,active_power_max_demand_t1=47260,active_power_max_demand_t2=35250
# hours
imeconto,meter=m,model=CE4DF3DT,slave_id=1 run_time=70623426,run_time_t1=42405070,run_time_t2=28218356
