package bill

import (
	"time"

	"github.com/wattline/wattline/billing"
)

// The types in this file are the JSON form. They are kept apart from the types of billing, so that
// a change there cannot alter a stored format. Keys are written in the order of the fields, and
// those of an embedded struct stand in its place. docs/billing-formats.md describes them.

// formatVersion is the version in which bills are stored. Every earlier one must still open.
// A bill of format 2 has its terms and facts in the records of its folder. One of format 1 has none.
const formatVersion = 2

// jsonTerms holds the keys that a report and a stored bill have in common.
type jsonTerms struct {
	Timezone string    `json:"timezone"`
	Currency string    `json:"currency"`
	From     time.Time `json:"from"`
	To       time.Time `json:"to"`
}

// jsonReport is the output of --format json.
type jsonReport struct {
	jsonTerms
	Accounts []jsonAccount  `json:"accounts"`
	Pools    []jsonAccount  `json:"pools"`
	Warnings []string       `json:"warnings"`
	Unbilled []jsonUnbilled `json:"unbilled"`
	Balance  []jsonBalance  `json:"balance"`
}

// jsonUnbilled is a [billing.Unbilled].
type jsonUnbilled struct {
	Meter  string `json:"meter"`
	Energy figure `json:"energy_kwh"`
}

// jsonBalance is a [billing.Balance].
type jsonBalance struct {
	Meter      string `json:"meter"`
	Energy     figure `json:"energy_kwh"`
	Children   figure `json:"children_kwh"`
	Remainder  figure `json:"remainder_kwh"`
	Incomplete bool   `json:"incomplete"`
	Doubtful   bool   `json:"doubtful"`
}

// jsonAccount is the bill of an account, or the cost of a pool.
type jsonAccount struct {
	Name          string   `json:"name"`
	Number        string   `json:"number,omitempty"`
	Issued        date     `json:"issued,omitzero"`
	Due           date     `json:"due,omitzero"`
	Cancels       string   `json:"cancels,omitempty"`
	Replaces      []string `json:"replaces,omitempty"`
	Supplementary bool     `json:"supplementary,omitempty"`
	Tariff        string   `json:"tariff"`
	jsonUse
	Doubtful bool          `json:"doubtful"`
	Total    figure        `json:"total"`
	Readings []jsonReading `json:"readings"`
	Lines    []jsonLine    `json:"lines"`
	Periods  []jsonPeriod  `json:"periods"`
	Findings []jsonFinding `json:"findings"`
	Notes    []string      `json:"notes"`
}

// jsonUse holds the keys that an account and a period have in common.
type jsonUse struct {
	Start      time.Time `json:"start"`
	End        time.Time `json:"end"`
	Energy     figure    `json:"energy_kwh"`
	Estimated  bool      `json:"estimated"`
	Incomplete bool      `json:"incomplete"`
	NoData     bool      `json:"no_data"`
}

// jsonPeriod is a [billing.Period].
type jsonPeriod struct {
	jsonUse
	Counters []jsonCounter `json:"counters,omitempty"`
}

// jsonCounter is a [billing.CounterUse].
type jsonCounter struct {
	Name     string `json:"name"`
	Quantity figure `json:"quantity"`
	Unit     string `json:"unit"`
}

// jsonReading is a [billing.Reading].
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

// jsonMark is a [billing.Mark].
type jsonMark struct {
	Time      time.Time `json:"time"`
	Value     figure    `json:"value"`
	Estimated bool      `json:"estimated"`
}

// jsonLine is a [billing.Line].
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

// jsonBasis is a [billing.Basis].
type jsonBasis struct {
	Name      string          `json:"name,omitempty"`
	Counter   string          `json:"counter,omitempty"`
	Shorthand bool            `json:"shorthand,omitempty"`
	Measured  figure          `json:"measured"`
	Above     *jsonBound      `json:"above,omitempty"`
	UpTo      *jsonBound      `json:"up_to,omitempty"`
	Factor    figure          `json:"factor,omitempty"`
	Times     figure          `json:"times,omitempty"`
	TimesName string          `json:"times_name,omitempty"`
	PeakAt    time.Time       `json:"peak_at,omitzero"`
	Average   bool            `json:"average,omitempty"`
	Of        []string        `json:"of,omitempty"`
	Minimum   *jsonBound      `json:"minimum,omitempty"`
	Share     *jsonShare      `json:"share,omitempty"`
	Adjusts   billing.Kind    `json:"adjusts,omitempty"`
	Billed    figure          `json:"billed,omitempty"`
	Corrects  *jsonCorrection `json:"corrects,omitempty"`
}

// jsonCorrection is a [billing.Correction].
type jsonCorrection struct {
	Bill   string         `json:"bill"`
	Reason billing.Reason `json:"reason"`
	Price  figure         `json:"price"`
	Cost   figure         `json:"cost,omitempty"`
	Billed figure         `json:"billed,omitempty"`
}

// jsonBound is a [billing.Bound].
type jsonBound struct {
	Value  figure `json:"value"`
	Rate   figure `json:"rate"`
	Active figure `json:"active_kwh,omitempty"`
	Days   int    `json:"days,omitempty"`
	OfDays int    `json:"of_days,omitempty"`
}

// jsonShare is a [billing.Share].
type jsonShare struct {
	Whole  figure `json:"whole"`
	Keys   figure `json:"keys"`
	Energy figure `json:"energy_kwh,omitempty"`
	By     string `json:"by"`
	Days   int    `json:"days,omitempty"`
	Vacant figure `json:"vacant"`
}

// jsonFinding is a [billing.Finding], without its Models and Merged.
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

// jsonQuality is a [billing.Quality]. Only the marks that are set have a key.
type jsonQuality struct {
	NoData     bool `json:"no_data,omitempty"`
	Incomplete bool `json:"incomplete,omitempty"`
	Estimated  bool `json:"estimated,omitempty"`
	Doubtful   bool `json:"doubtful,omitempty"`
}

// storedBill is the file of an issued bill. It has the keys of an account in a report, and all else
// that its page shows or that the next bill needs.
type storedBill struct {
	FormatVersion int `json:"format_version"`
	jsonAccount
	jsonTerms
	Decimals int          `json:"decimals"`
	By       billing.Unit `json:"by"`
	Language string       `json:"language"`
	Issuer   *jsonIssuer  `json:"issuer"`
	Address  []string     `json:"address"`
	TaxID    string       `json:"tax_id"`
	Daily    jsonDaily    `json:"daily"`
	// Pools are those that the bill has a share of.
	Pools []jsonAccount `json:"pools"`
}

// jsonIssuer is a [billing.Issuer].
type jsonIssuer struct {
	Name    string   `json:"name"`
	Address []string `json:"address"`
	TaxID   string   `json:"tax_id"`
	Payment string   `json:"payment"`
	DueDays *int     `json:"due_days"`
}

// jsonDaily is a [billing.Daily].
type jsonDaily struct {
	Unit  string    `json:"unit"`
	Bands []string  `json:"bands"`
	Days  []jsonDay `json:"days"`
}

// jsonDay is a [billing.DayUse].
type jsonDay struct {
	Date       date     `json:"date"`
	Quantities []figure `json:"quantities"`
	jsonQuality
}

// jsonList is the output of --list.
type jsonList struct {
	Bills []jsonSummary `json:"bills"`
}

// jsonSummary is a [Summary].
type jsonSummary struct {
	Number        string    `json:"number"`
	Issued        date      `json:"issued"`
	Name          string    `json:"name"`
	From          time.Time `json:"from"`
	To            time.Time `json:"to"`
	Net           figure    `json:"net"`
	Tax           figure    `json:"tax"`
	Total         figure    `json:"total"`
	Currency      string    `json:"currency"`
	Cancels       string    `json:"cancels,omitempty"`
	CancelledBy   string    `json:"cancelled_by,omitempty"`
	Replaces      []string  `json:"replaces,omitempty"`
	Supplementary bool      `json:"supplementary,omitempty"`
}
