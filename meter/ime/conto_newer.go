package ime

import (
	"fmt"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
	"github.com/wattline/wattline/protocol"
)

// newerConto returns the newer CONTO D4-Pd, which follows two transcriptions of IME's manual
// IDP000372. On this meter, functions 03 and 04 reach different registers at the same address.
func newerConto() *meter.Model {
	const (
		maxRegistersPerRead = 50
		currentRatioAddress = 0x5001
	)

	return &meter.Model{
		Name:    "CE4DF3DT",
		Aliases: []string{"CE4DF3DTMID"},
		Rows:    table.Join(newerContoInputRows(), newerContoHoldingRows()),

		// Its type code is not known, so it cannot be detected. The user has to name the model.
		ByName: []string{"CE4DF3DT"},

		// Neither its read limit nor the quiet time that it needs between requests is known for
		// certain, so both are the cautious values of IME's older devices.
		Limit:        maxRegistersPerRead,
		LimitGuessed: true,
		Gap:          longQuietTime,

		// This meter's units never change. Its current ratio is read only to refuse a sibling that
		// was given this model's name, and that has the same addresses with other units. A meter
		// that lacks the register is accepted.
		Scaling: &meter.Scaling{
			Address:  currentRatioAddress,
			Count:    1,
			Optional: true,
			Shifts:   requireDirectConnection,
		},
	}
}

// newerContoInputRows returns the rows of the newer CONTO D4-Pd that function 04 reads. Its powers
// count tens of W, var or VA.
func newerContoInputRows() table.Rows {
	instant := table.Rows{
		row(0x5000, u32, thousandths, "current_l1"),
		row(0x5002, u32, thousandths, "current_l2"),
		row(0x5004, u32, thousandths, "current_l3"),
		row(0x501D, u32, thousandths, "voltage_l1"),
		row(0x501F, u32, thousandths, "voltage_l2"),
		row(0x5021, u32, thousandths, "voltage_l3"),
		row(0x5023, u32, thousandths, "voltage_l1_l2"),
		row(0x5025, u32, thousandths, "voltage_l2_l3"),
		row(0x5027, u32, thousandths, "voltage_l3_l1"),
		row(0x5039, u16, hundredths, "frequency"),
		row(0x503A, eitherSign32, tens, "active_power"),
		row(0x503C, eitherSign32, tens, "reactive_power"),
		row(0x5040, eitherSign32, tens, "apparent_power"),
		row(0x5044, eitherSign16, thousandths, "power_factor"),
		powerFactorSector(0x5046),
		row(0x5047, eitherSign32, tens, "active_power_l1"),
		row(0x5049, eitherSign32, tens, "active_power_l2"),
		row(0x504B, eitherSign32, tens, "active_power_l3"),
		row(0x504D, eitherSign32, tens, "reactive_power_l1"),
		row(0x504F, eitherSign32, tens, "reactive_power_l2"),
		row(0x5051, eitherSign32, tens, "reactive_power_l3"),
		row(0x5059, u32, tens, "apparent_power_l1"),
		row(0x505B, u32, tens, "apparent_power_l2"),
		row(0x505D, u32, tens, "apparent_power_l3"),
	}
	energy := table.Rows{
		row(0x5070, u32, hundredths, "active_energy_import"),
		row(0x5072, u32, hundredths, "active_energy_export"),
		row(0x5076, u32, hundredths, "reactive_energy_import"),
		row(0x5078, u32, hundredths, "reactive_energy_export"),
	}
	tariffs := table.Rows{
		row(0x507C, u32, hundredths, "active_energy_import_t1"),
		row(0x507E, u32, hundredths, "active_energy_export_t1"),
		row(0x5080, u32, hundredths, "reactive_energy_import_t1"),
		row(0x5082, u32, hundredths, "reactive_energy_export_t1"),
		row(0x5084, u32, hundredths, "active_energy_import_t2"),
		row(0x5086, u32, hundredths, "active_energy_export_t2"),
		row(0x5088, u32, hundredths, "reactive_energy_import_t2"),
		row(0x508A, u32, hundredths, "reactive_energy_export_t2"),
	}

	rows := table.Join(
		instant.In(meter.Instant, transcribed),
		energy.In(meter.Energy, transcribed),
		tariffs.In(meter.Tariffs, transcribed),
	)
	return rows.With(func(r *meter.Row) { r.Function = protocol.ReadInput })
}

// newerContoHoldingRows returns the rows of the newer CONTO D4-Pd that function 03 reads. They name
// no function, because 03 is the default for IME. The run times are in seconds.
func newerContoHoldingRows() table.Rows {
	partial := table.Rows{
		row(0x504E, u32, hundredths, "active_energy_import_partial"),
		row(0x5050, u32, hundredths, "active_energy_export_partial"),
		row(0x5054, u32, hundredths, "reactive_energy_import_partial"),
		row(0x5056, u32, hundredths, "reactive_energy_export_partial"),
	}
	average := table.Rows{
		row(0x509C, u32, tens, "active_power_avg"),
	}
	maxDemand := table.Rows{
		row(0x509E, u32, tens, "active_power_max_demand"),
		row(0x50C0, u32, tens, "active_power_max_demand_t1"),
		row(0x50C6, u32, tens, "active_power_max_demand_t2"),
	}
	hours := table.Rows{
		row(0x50D9, u32, ones, "run_time"),
		row(0x50DB, u32, ones, "run_time_t1"),
		row(0x50DD, u32, ones, "run_time_t2"),
	}

	return table.Join(
		partial.In(meter.Partial, transcribed),
		average.In(meter.Average, transcribed),
		maxDemand.In(meter.MaxDemand, transcribed),
		hours.In(meter.Hours, transcribed),
	)
}

// requireDirectConnection checks the one word that it is given, which is the current ratio of a
// newer CONTO. The ratio is 1 on a meter that has no current transformers, and no unit then
// changes. Any other ratio shows a sibling such as the D4-Pt, whose units differ, and the meter is
// refused.
func requireDirectConnection(words []uint16) meter.Shifts {
	currentRatio := words[0]
	if currentRatio == 1 {
		return meter.Shifts{}
	}

	return meter.Shifts{
		Sibling: true,
		Reason: fmt.Sprintf("its current ratio is %d, so it is no direct CE4DF3DT; "+
			"a sibling model such as the CONTO D4-Pt has other scales, and is not supported", currentRatio),
	}
}
