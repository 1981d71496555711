package allocate

import (
	"math"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/validate"
)

// The tests use the hour from 00:15 to 01:15 on 1 January 1970. Its quarter hours are numbered 1 to 4.

// startOf returns the time at which a quarter hour starts.
func startOf(quarter int) int64 {
	return int64(quarter) * int64(Quarter)
}

var (
	wholeHour = Span{From: startOf(1), To: startOf(5)}
	hourGrid  = Quarters(time.Unix(0, wholeHour.From), time.Unix(0, wholeHour.To))
)

// profileOf returns a counter that rises by the given kWh in each quarter of the hour.
// A negative number stands for a rise of that size whose time is a guess.
func profileOf(kWh ...float64) *Profile {
	profile := NewProfile(slices.Clone(hourGrid.Cuts), []*Grid{hourGrid})
	for i, rise := range kWh {
		isGuess := rise < 0
		profile.Add(&validate.Stretch{
			From:   hourGrid.Cuts[i],
			To:     hourGrid.Cuts[i+1],
			Rise:   validate.CountOf(math.Abs(rise)),
			Spread: isGuess,
			NoPeak: isGuess,
		})
	}
	return profile
}

func term(meter string, percent int64) Term {
	return Term{Meter: meter, Percent: decimal.NewFromInt(percent)}
}

// wholeMeter returns the usage of an account that takes all of one meter.
func wholeMeter(profile *Profile) *Usage {
	return &Usage{Terms: []Term{term("a", 100)}, Profiles: []*Profile{profile}}
}

// twoMeters returns the usage of an account that takes all of one meter, and a percentage of a second.
func twoMeters(first *Profile, percent int64, second *Profile) *Usage {
	return &Usage{Terms: []Term{term("a", 100), term("b", percent)}, Profiles: []*Profile{first, second}}
}
