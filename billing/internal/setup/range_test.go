package setup

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/config"
)

func TestCheckRange(t *testing.T) {
	from := time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC)
	to := from.Add(time.Hour)

	tests := []struct {
		name string
		span config.Range
		// wantError is a part of the message, or empty if the range is sound.
		wantError string
	}{
		{name: "one minute", span: config.Range{From: from, To: from.Add(time.Minute)}},
		{name: "ten years by month", span: config.Range{From: from, To: from.AddDate(10, 0, 0), By: config.Month}},
		{name: "an unknown period", span: config.Range{From: from, To: to, By: "week"}, wantError: `got "week"`},
		{name: "an empty range", span: config.Range{From: from, To: from}, wantError: "must end after it starts"},
		{name: "seconds at the start", span: config.Range{From: from.Add(time.Second), To: to}, wantError: "whole minutes"},
		{name: "seconds at the end", span: config.Range{From: from, To: to.Add(time.Second)}, wantError: "whole minutes"},
		{
			name:      "more than ten years",
			span:      config.Range{From: from, To: to.AddDate(10, 0, 0)},
			wantError: "at most 10 years long",
		},
		{
			name:      "the year 1999",
			span:      config.Range{From: from.AddDate(-25, 0, 0), To: to.AddDate(-24, 0, 0)},
			wantError: "years 2000 to 2200",
		},
		{
			name:      "the year 2201",
			span:      config.Range{From: from.AddDate(176, 0, 0), To: to.AddDate(177, 0, 0)},
			wantError: "years 2000 to 2200",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := Check(config.Config{Timezone: "UTC"}, test.span)

			if test.wantError == "" {
				require.NoError(t, err)
			} else {
				require.ErrorContains(t, err, test.wantError)
			}
		})
	}
}

func TestTenancy(t *testing.T) {
	tests := []struct {
		name     string
		dates    string
		want     string
		wantOpen bool
	}{
		{name: "no dates", want: "Mar 1 to Apr 1", wantOpen: true},
		{name: "moves in", dates: "move_in = 2024-03-11", want: "Mar 11 to Apr 1", wantOpen: true},
		{name: "moves out", dates: "move_out = 2024-03-11", want: "Mar 1 to Mar 11", wantOpen: true},
		{name: "moved in long ago", dates: "move_in = 2020-01-01", want: "Mar 1 to Apr 1", wantOpen: true},
		{name: "moves out on the first day", dates: "move_out = 2024-03-01", want: "Mar 1 to Mar 1", wantOpen: false},
		{name: "moves in later", dates: "move_in = 2024-05-01", want: "Apr 1 to Apr 1", wantOpen: false},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			checked := mustCheck(t, flatTariff+oneAccount+test.dates)
			account := checked.Accounts[0]

			from, to := checked.Tenancy(account)

			require.Equal(t, test.want, from.Format("Jan 2")+" to "+to.Format("Jan 2"))
			require.Equal(t, test.wantOpen, checked.IsOpen(account))
		})
	}
}
