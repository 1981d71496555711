package bill

import (
	"encoding/json"
	"fmt"
	"regexp"
	"time"

	"github.com/wattline/wattline/billing"
)

// The keys of these types are public, and issued bills are stored with them.

type jsonTerms struct {
	Timezone string    `json:"timezone"`
	Currency string    `json:"currency"`
	From     time.Time `json:"from"`
	To       time.Time `json:"to"`
}

type jsonReport struct {
	jsonTerms
	Accounts []jsonAccount  `json:"accounts"`
	Pools    []jsonAccount  `json:"pools"`
	Warnings []string       `json:"warnings"`
	Unbilled []jsonUnbilled `json:"unbilled"`
	Balance  []jsonBalance  `json:"balance"`
}

type jsonUnbilled struct {
	Meter  string `json:"meter"`
	Energy figure `json:"energy_kwh"`
}

type jsonBalance struct {
	Meter      string `json:"meter"`
	Energy     figure `json:"energy_kwh"`
	Children   figure `json:"children_kwh"`
	Remainder  figure `json:"remainder_kwh"`
	Incomplete bool   `json:"incomplete"`
	Doubtful   bool   `json:"doubtful"`
}

type jsonAccount struct {
	Name    string `json:"name"`
	Number  string `json:"number,omitempty"`
	Issued  date   `json:"issued,omitzero"`
	Due     date   `json:"due,omitzero"`
	Cancels string `json:"cancels,omitempty"`
	Tariff  string `json:"tariff"`
	jsonUse
	Doubtful bool          `json:"doubtful"`
	Total    figure        `json:"total"`
	Readings []jsonReading `json:"readings"`
	Lines    []jsonLine    `json:"lines"`
	Periods  []jsonPeriod  `json:"periods"`
	Findings []jsonFinding `json:"findings"`
	Notes    []string      `json:"notes"`
}

type jsonUse struct {
	Start      time.Time `json:"start"`
	End        time.Time `json:"end"`
	Energy     figure    `json:"energy_kwh"`
	Estimated  bool      `json:"estimated"`
	Incomplete bool      `json:"incomplete"`
	NoData     bool      `json:"no_data"`
}

type jsonPeriod struct {
	jsonUse
	Counters []jsonCounter `json:"counters,omitempty"`
}

type jsonCounter struct {
	Name     string `json:"name"`
	Quantity figure `json:"quantity"`
	Unit     string `json:"unit"`
}

type jsonReading struct {
	Meter       string   `json:"meter"`
	Field       string   `json:"field"`
	Description string   `json:"description"`
	Serial      string   `json:"serial,omitempty"`
	Opening     jsonMark `json:"opening"`
	Closing     jsonMark `json:"closing"`
	Used        figure   `json:"used"`
	Unit        string   `json:"unit"`
	Percent     figure   `json:"percent"`
}

type jsonMark struct {
	Time      time.Time `json:"time"`
	Value     figure    `json:"value"`
	Estimated bool      `json:"estimated"`
}

type jsonLine struct {
	Kind        billing.Kind `json:"kind"`
	Description string       `json:"description"`
	Band        string       `json:"band,omitempty"`
	Start       time.Time    `json:"start"`
	End         time.Time    `json:"end"`
	Quantity    figure       `json:"quantity"`
	Unit        string       `json:"unit"`
	Price       figure       `json:"price"`
	Days        int          `json:"days,omitempty"`
	MonthDays   int          `json:"month_days,omitempty"`
	Amount      figure       `json:"amount"`
	Basis       jsonBasis    `json:"basis"`
}

type jsonBasis struct {
	Name      string       `json:"name,omitempty"`
	Counter   string       `json:"counter,omitempty"`
	Shorthand bool         `json:"shorthand,omitempty"`
	Measured  figure       `json:"measured"`
	Above     *jsonBound   `json:"above,omitempty"`
	UpTo      *jsonBound   `json:"up_to,omitempty"`
	Factor    figure       `json:"factor,omitempty"`
	Times     figure       `json:"times,omitempty"`
	TimesName string       `json:"times_name,omitempty"`
	PeakAt    time.Time    `json:"peak_at,omitzero"`
	Average   bool         `json:"average,omitempty"`
	Of        []string     `json:"of,omitempty"`
	Minimum   *jsonBound   `json:"minimum,omitempty"`
	Share     *jsonShare   `json:"share,omitempty"`
	Adjusts   billing.Kind `json:"adjusts,omitempty"`
	Billed    figure       `json:"billed,omitempty"`
}

type jsonBound struct {
	Value  figure `json:"value"`
	Rate   figure `json:"rate"`
	Active figure `json:"active_kwh,omitempty"`
	Days   int    `json:"days,omitempty"`
	OfDays int    `json:"of_days,omitempty"`
}

type jsonShare struct {
	Whole  figure `json:"whole"`
	Keys   figure `json:"keys"`
	Energy figure `json:"energy_kwh,omitempty"`
	By     string `json:"by"`
	Days   int    `json:"days,omitempty"`
	Vacant figure `json:"vacant"`
}

type jsonFinding struct {
	Kind        billing.FindingKind `json:"kind"`
	Meter       string              `json:"meter"`
	Field       string              `json:"field"`
	Description string              `json:"description"`
	Start       time.Time           `json:"start"`
	End         time.Time           `json:"end"`
	Quantity    figure              `json:"quantity"`
	Counted     figure              `json:"counted"`
	Unit        string              `json:"unit"`
	Before      figure              `json:"before"`
	After       figure              `json:"after"`
	Times       int                 `json:"times"`
	Subtracted  bool                `json:"subtracted,omitempty"`
	jsonQuality
}

type jsonQuality struct {
	NoData     bool `json:"no_data,omitempty"`
	Incomplete bool `json:"incomplete,omitempty"`
	Estimated  bool `json:"estimated,omitempty"`
	Doubtful   bool `json:"doubtful,omitempty"`
}

// figure is a decimal as a string, or null where it is empty.
type figure string

func (f figure) MarshalJSON() ([]byte, error) {
	if f == "" {
		return []byte("null"), nil
	}
	return json.Marshal(string(f))
}

var plainFigure = regexp.MustCompile(`^-?[0-9]+(\.[0-9]+)?$`)

func (f *figure) UnmarshalText(text []byte) error {
	if *f = figure(text); !plainFigure.Match(text) {
		return fmt.Errorf("expected a number, got %.40q", text)
	}
	return nil
}

// date is written as 2024-03-01.
type date struct{ billing.Date }

func (d date) MarshalText() ([]byte, error) { return []byte(d.String()), nil }
