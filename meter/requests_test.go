package meter_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// describeRequest writes a request as "function, wire address+count, interval".
func describeRequest(request meter.Request) string {
	return fmt.Sprintf("%02d %04X+%d %v", byte(request.Function), request.Address, request.Count, request.Interval)
}

func TestPlannedRequests(t *testing.T) {
	instant := []meter.Group{meter.Instant}
	energy := []meter.Group{meter.Energy}

	tests := []struct {
		name    string
		model   string
		options meter.Options
		want    []string
	}{
		{
			name:  "one read for each table",
			model: "DMED330",
			want:  []string{"04 0001+72 0s", "04 1B1F+20 0s"},
		},
		{
			name:    "no read spans unlisted registers",
			model:   "DMG210",
			options: meter.Options{Groups: instant},
			want:    []string{"04 0001+42 0s", "04 0031+24 0s"},
		},
		{
			name:    "unless the user allows it",
			model:   "DMG610",
			options: meter.Options{Groups: instant, MaxGap: 6},
			want:    []string{"04 0001+72 0s"},
		},
		{
			name:    "a read spans spare registers, and ends in the last sign word",
			model:   "CONTOD4PD",
			options: meter.Options{Groups: instant, MaxRegisters: 62},
			want:    []string{"03 1000+62 0s"},
		},
		{
			name:    "the user may lower a limit",
			model:   "DMED330",
			options: meter.Options{Groups: instant, MaxRegisters: 36},
			want:    []string{"04 0001+36 0s", "04 0025+36 0s"},
		},
		{
			name:  "groups with different intervals share no read",
			model: "DMED330",
			options: meter.Options{
				Groups:    []meter.Group{meter.Energy, meter.Partial},
				Intervals: map[meter.Group]time.Duration{meter.Energy: time.Minute},
			},
			want: []string{"04 1B33+20 0s", "04 1B1F+20 1m0s"},
		},
		{
			name:    "each function has its own reads",
			model:   "CE4DF3DT",
			options: meter.Options{Groups: []meter.Group{meter.Average, meter.Energy}},
			want:    []string{"03 5001+1 0s", "03 509C+2 0s", "04 5070+4 0s", "04 5076+4 0s"},
		},
		{
			name:    "the scale is not read if the instant values check it",
			model:   "DMG700",
			options: meter.Options{Groups: instant},
			want:    []string{"04 0001+42 0s", "04 0031+24 0s"},
		},
		{
			name:    "the scale is read if nothing checks it",
			model:   "DMG700",
			options: meter.Options{Groups: energy},
			want:    []string{"04 2F6F+1 0s", "04 1B1F+20 0s"},
		},
		{
			name:    "the scale is not read for ratio-free values",
			model:   "NEMO96HD",
			options: meter.Options{Groups: energy},
			want:    []string{"03 1500+16 0s"},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			f := newFixture(t, test.model, test.options)

			requests, err := f.reader.Requests(modelNamed(t, test.model))
			require.NoError(t, err)

			var got []string
			for _, request := range requests {
				got = append(got, describeRequest(request))
			}
			require.Equal(t, test.want, got)
			require.Empty(t, f.takeRequests())
		})
	}
}

func TestIntervalOfAnUnknownGroupIsIgnored(t *testing.T) {
	const unknownGroup = meter.Custom + 1

	tests := []struct {
		name      string
		intervals map[meter.Group]time.Duration
		want      time.Duration
	}{
		{
			name:      "the custom rows are still read in every poll",
			intervals: map[meter.Group]time.Duration{unknownGroup: time.Hour},
			want:      0,
		},
		{
			name:      "the custom rows keep their own interval",
			intervals: map[meter.Group]time.Duration{meter.Custom: time.Minute, unknownGroup: time.Hour},
			want:      time.Minute,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			f := newFixture(t, "DMED330", meter.Options{
				Custom:    []meter.Row{{Field: "own", Address: 0x1E0A, Type: protocol.Uint16}},
				Intervals: test.intervals,
			})

			requests, err := f.reader.Requests(meter.Generic)

			require.NoError(t, err)
			require.Len(t, requests, 1)
			require.Equal(t, test.want, requests[0].Interval)
		})
	}
}

func TestUserCannotRaiseADocumentedLimit(t *testing.T) {
	// The instant values of a DMG210, with the hole between them, take 72 registers. Its limit is 64.
	f := newFixture(t, "DMG210", meter.Options{Groups: []meter.Group{meter.Instant}, MaxGap: 6, MaxRegisters: 100})

	requests, err := f.reader.Requests(modelNamed(t, "DMG210"))

	require.NoError(t, err)
	require.Len(t, requests, 2)
}

func TestRequestNamesItsGroupsAndFields(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{
		Groups: []meter.Group{meter.Hours},
		Custom: []meter.Row{
			{Field: "own", Address: 0x1E0A, Type: protocol.Uint16},
			{Field: "run_time", Address: 0x1E00, Type: protocol.Int32},
		},
	})

	requests, err := f.reader.Requests(modelNamed(t, "DMED330"))

	require.NoError(t, err)
	require.Equal(t, []meter.Request{{
		Request: protocol.Request{Function: protocol.ReadInput, Address: 0x1DFF, Count: 11},
		Groups:  []meter.Group{meter.Hours, meter.Custom},
		Fields: []string{
			"run_time", "run_time_partial_1", "run_time_partial_2", "run_time_partial_3", "run_time_partial_4", "own",
		},
	}}, requests)
}

func TestSlowValuesAreReadTogetherWithTheirVoidWords(t *testing.T) {
	f := newFixture(t, "DMECD", meter.Options{
		Groups:    []meter.Group{meter.Counters},
		Intervals: map[meter.Group]time.Duration{meter.Counters: 6 * time.Second},
	})
	f.poll()

	var fieldCounts []int
	for range 6 {
		fields, _ := f.poll()
		fieldCounts = append(fieldCounts, len(fields))
	}

	require.Equal(t, []int{0, 0, 0, 0, 0, 16}, fieldCounts)
}
