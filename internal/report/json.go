package report

import (
	"encoding/json"
	"io"
	"time"

	"github.com/wattline/wattline/billing"
)

// The keys of these types are public.

type jsonReport struct {
	Timezone string         `json:"timezone"`
	Currency string         `json:"currency"`
	From     time.Time      `json:"from"`
	To       time.Time      `json:"to"`
	Accounts []jsonAccount  `json:"accounts"`
	Warnings []string       `json:"warnings"`
	Unbilled []jsonUnbilled `json:"unbilled"`
	Balance  []jsonBalance  `json:"balance"`
}

type jsonUnbilled struct {
	Meter  string `json:"meter"`
	Energy string `json:"energy_kwh"`
}

type jsonBalance struct {
	Meter      string   `json:"meter"`
	Energy     optional `json:"energy_kwh"`
	Children   string   `json:"children_kwh"`
	Remainder  optional `json:"remainder_kwh"`
	Incomplete bool     `json:"incomplete"`
	Doubtful   bool     `json:"doubtful"`
}

type jsonFinding struct {
	Kind     billing.FindingKind `json:"kind"`
	Meter    string              `json:"meter"`
	Field    string              `json:"field"`
	Start    time.Time           `json:"start"`
	End      time.Time           `json:"end"`
	Quantity string              `json:"quantity"`
	Counted  string              `json:"counted"`
}

type jsonAccount struct {
	Name   string `json:"name"`
	Tariff string `json:"tariff"`
	jsonUse
	Doubtful bool          `json:"doubtful"`
	Total    optional      `json:"total"`
	Readings []jsonReading `json:"readings"`
	Lines    []jsonLine    `json:"lines"`
	Periods  []jsonPeriod  `json:"periods"`
	Findings []jsonFinding `json:"findings"`
	Notes    []string      `json:"notes"`
}

type jsonUse struct {
	Start      time.Time `json:"start"`
	End        time.Time `json:"end"`
	Energy     optional  `json:"energy_kwh"`
	Estimated  bool      `json:"estimated"`
	Incomplete bool      `json:"incomplete"`
	NoData     bool      `json:"no_data"`
}

type jsonPeriod struct {
	jsonUse
	Counters []jsonCounter `json:"counters,omitempty"`
}

type jsonCounter struct {
	Name     string   `json:"name"`
	Quantity optional `json:"quantity"`
	Unit     string   `json:"unit"`
}

type jsonReading struct {
	Meter   string   `json:"meter"`
	Field   string   `json:"field"`
	Serial  string   `json:"serial,omitempty"`
	Opening jsonMark `json:"opening"`
	Closing jsonMark `json:"closing"`
	Used    string   `json:"used"`
	Unit    string   `json:"unit"`
	Percent string   `json:"percent"`
}

type jsonMark struct {
	Time      time.Time `json:"time"`
	Value     string    `json:"value"`
	Estimated bool      `json:"estimated"`
}

type jsonLine struct {
	Kind        billing.Kind `json:"kind"`
	Description string       `json:"description"`
	Band        string       `json:"band,omitempty"`
	Start       time.Time    `json:"start"`
	End         time.Time    `json:"end"`
	Quantity    string       `json:"quantity"`
	Unit        string       `json:"unit"`
	Price       string       `json:"price"`
	Days        int          `json:"days,omitempty"`
	MonthDays   int          `json:"month_days,omitempty"`
	Amount      string       `json:"amount"`
}

// optional is a decimal as a string, or null where it is empty.
type optional string

func (o optional) MarshalJSON() ([]byte, error) {
	if o == "" {
		return []byte("null"), nil
	}
	return json.Marshal(string(o))
}

func (f figures) writeJSON(w io.Writer) error {
	report := jsonReport{f.Timezone, f.Currency, f.From, f.To, []jsonAccount{}, append([]string{}, f.Warnings...), []jsonUnbilled{}, []jsonBalance{}}
	for _, u := range f.Unbilled {
		report.Unbilled = append(report.Unbilled, jsonUnbilled{u.Meter, quantity(&u.Energy)})
	}
	for _, b := range f.Balance {
		report.Balance = append(report.Balance, jsonBalance{b.Meter, optional(quantity(b.Energy)), quantity(&b.Children), optional(quantity(b.Remainder)), b.Incomplete, b.Doubtful})
	}
	for i := range f.Statements {
		report.Accounts = append(report.Accounts, f.jsonAccount(&f.Statements[i]))
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(report)
}

func (f figures) jsonAccount(s *billing.Statement) jsonAccount {
	a := jsonAccount{
		Name: s.Name, Tariff: s.Tariff, jsonUse: jsonUse{s.Start, s.End, optional(quantity(s.Energy)), s.Estimated, s.Incomplete, s.NoData},
		Doubtful: s.Doubtful, Total: optional(f.money(s.Total)), Readings: []jsonReading{}, Lines: []jsonLine{}, Findings: []jsonFinding{}, Notes: append([]string{}, s.Notes...),
	}
	mark := func(m billing.Mark) jsonMark { return jsonMark{m.Time, quantity(&m.Value), m.Estimated} }
	for _, r := range s.Readings {
		a.Readings = append(a.Readings, jsonReading{r.Meter, r.Field, r.Serial, mark(r.Opening), mark(r.Closing), quantity(&r.Used), r.Unit, r.Percent.String()})
	}
	for _, l := range s.Lines {
		a.Lines = append(a.Lines, jsonLine{
			l.Kind, l.Description, l.Band, l.Start, l.End, f.lineQuantity(&l), l.Unit, f.money(&l.Price), l.Days, l.MonthDays, f.money(&l.Amount),
		})
	}
	for _, x := range s.Findings {
		a.Findings = append(a.Findings, jsonFinding{x.Kind, x.Meter, x.Field, x.Start, x.End, quantity(&x.Quantity), quantity(&x.Counted)})
	}
	for _, p := range s.Periods {
		period := jsonPeriod{jsonUse: jsonUse{p.Start, p.End, optional(quantity(p.Energy)), p.Estimated, p.Incomplete, p.NoData}}
		for _, c := range p.Counters {
			period.Counters = append(period.Counters, jsonCounter{c.Name, optional(quantity(c.Quantity)), c.Unit})
		}
		a.Periods = append(a.Periods, period)
	}
	return a
}
