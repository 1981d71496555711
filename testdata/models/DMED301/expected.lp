# Model-written from the register documentation, not from the output of Wattline.
# instant
lovato,meter=m,model=DMED301,slave_id=1 voltage_l1=229.35,voltage_l2=230.92,voltage_l3=228.53,current_l1=48.0315,current_l2=68.0587,current_l3=68.4352,voltage_l1_l2=398.49,voltage_l2_l3=397.62,voltage_l3_l1=396.58,active_power_l1=-9785.8,active_power_l2=14799.98,active_power_l3=-12576.23,reactive_power_l1=4878.14,reactive_power_l2=-5306.66,reactive_power_l3=-8939.5,apparent_power_l1=11002.4,apparent_power_l2=15778.74,apparent_power_l3=15591.53,power_factor_l1=-0.8894,power_factor_l2=0.938,power_factor_l3=-0.8066,frequency=49.99,voltage=229.6,voltage_ll=397.56,active_power=-7562.04,reactive_power=-9368.01,apparent_power=42372.67,power_factor=-0.1785
# energy
lovato,meter=m,model=DMED301,slave_id=1 active_energy_import=3904668.276,active_energy_export=1512089.243,reactive_energy_import=1111993.163,reactive_energy_export=1166198.862
# partial
lovato,meter=m,model=DMED301,slave_id=1 active_energy_import_partial=296443.334,active_energy_export_partial=244660.601,reactive_energy_import_partial=200594.699,reactive_energy_export_partial=279804.373
# phase_energy
lovato,meter=m,model=DMED301,slave_id=1 active_energy_import_l1=455300.343,active_energy_export_l1=345401.53,reactive_energy_import_l1=361711.928,reactive_energy_export_l1=893991.296,active_energy_import_l1_partial=30619.449,active_energy_export_l1_partial=73317.455,reactive_energy_import_l1_partial=49122.948,reactive_energy_export_l1_partial=89067.167,active_energy_import_l2=880514.806,active_energy_export_l2=757148.394,reactive_energy_import_l2=562221.008,reactive_energy_export_l2=450205.609,active_energy_import_l2_partial=33804.829,active_energy_export_l2_partial=21020.377,reactive_energy_import_l2_partial=56006.034,reactive_energy_export_l2_partial=61446.389,active_energy_import_l3=565665.585,active_energy_export_l3=384497.719,reactive_energy_import_l3=687433.138,reactive_energy_export_l3=456517.036,active_energy_import_l3_partial=31468.292,active_energy_export_l3_partial=36224.199,reactive_energy_import_l3_partial=60869.329,reactive_energy_export_l3_partial=94966.607
# tariffs
lovato,meter=m,model=DMED301,slave_id=1 active_energy_import_t1=708428.4,active_energy_export_t1=768023.968,reactive_energy_import_t1=792687.573,reactive_energy_export_t1=742093.784,active_energy_import_t2=655771.237,active_energy_export_t2=617219.692,reactive_energy_import_t2=414052.171,reactive_energy_export_t2=529436.631
# hours
lovato,meter=m,model=DMED301,slave_id=1 run_time=63033048,run_time_partial_1=7520449
