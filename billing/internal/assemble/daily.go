package assemble

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/distinct"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/result"
)

// dailyUsage returns a supply's usage on each day. A day is divided by the meter's tariff registers
// if the tariff prices those, and otherwise by the tariff's time bands.
func dailyUsage(supply *price.Measured) result.Daily {
	daily := result.Daily{Unit: supply.Unit}
	usage := supply.MainUsage()

	_, wholeQuality := usage.Sum(supply.Whole())
	if wholeQuality.NoData {
		return daily
	}

	registers := supply.Tariff.Registers()
	isByRegister := len(registers) > 0
	if isByRegister {
		daily.Bands = registerNames(registers)
	} else {
		daily.Bands = timeBandNames(supply)
	}

	startsDay := func(_, slot *calendar.Slot) bool { return slot.StartsDay }
	for _, run := range calendar.Runs(supply.Slots, startsDay) {
		_, quality := usage.SumIfKnown(supply.Span(run.First, run.End))
		day := result.DayUse{Date: config.Date(supply.Slots[run.First].Day), Quality: quality}

		if isByRegister {
			day.Quantities = usageByRegister(supply, run, registers)
		} else {
			day.Quantities = usageByTimeBand(supply, run, daily.Bands)
		}
		daily.Days = append(daily.Days, day)
	}
	return daily
}

func registerNames(registers []int) []string {
	var names []string
	for _, number := range registers {
		names = append(names, price.RegisterName(number))
	}
	return names
}

// timeBandNames returns the names of the time bands that occur in a supply's slots. Bands may share
// a name, and that name is listed once.
func timeBandNames(supply *price.Measured) []string {
	var names []string
	for _, band := range supply.BandsInUse() {
		names = distinct.Append(names, supply.Tariff.BandName(band))
	}
	return names
}

// usageByRegister returns what each of the tariff registers has counted in a run of slots.
// It gives no quality flags, because a day takes those from the supply's total counter.
func usageByRegister(supply *price.Measured, run calendar.Run, registers []int) []decimal.Decimal {
	quantities := make([]decimal.Decimal, len(registers))
	for i, number := range registers {
		field := allocate.RegisterField(supply.Field, number)
		quantities[i], _ = supply.ByField[field].Sum(supply.Span(run.First, run.End))
	}
	return quantities
}

// usageByTimeBand returns the usage in a run of slots, for each of the named time bands.
// The names must include the band of every slot. It gives no quality flags, because a day has one
// set of those for all its bands.
func usageByTimeBand(supply *price.Measured, run calendar.Run, bandNames []string) []decimal.Decimal {
	quantities := make([]decimal.Decimal, len(bandNames))
	for i := run.First; i < run.End; i++ {
		quantity, _ := supply.MainUsage().Sum(supply.Span(i, i+1))

		name := supply.Tariff.BandName(supply.Slots[i].Band)
		column := slices.Index(bandNames, name)
		quantities[column] = quantities[column].Add(quantity)
	}
	return quantities
}
