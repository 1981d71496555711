package meter

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestCounterSteps(t *testing.T) {
	const (
		word = 65536
		// last has a low word that is about to wrap.
		last = 100*word - 5
	)

	tests := []struct {
		name         string
		previousRise float64
		count        float64
		want         counterStep
	}{
		{name: "no change", count: last, want: stepUsual},
		{name: "a carry that is complete", count: last + 10, want: stepUsual},
		{name: "a large rise after a large rise", previousRise: word, count: last + word + 10, want: stepUsual},
		{name: "zero", count: 0, want: stepToZero},
		{name: "the low word has wrapped first", count: last + 10 - word, want: stepOfCarry},
		{name: "the high word has risen first", count: last + word, want: stepOfCarry},
		{name: "the units have wrapped before the millions", count: last + 10 - 1e6, want: stepOfCarry},
		{name: "a fall by one count", count: last - 1, want: stepOther},
		{name: "a fall after a large rise", previousRise: word, count: last - 1, want: stepOther},
		{name: "a jump", count: 2 * last, want: stepOther},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			// The polls are one second apart.
			state := counterState{count: last, readAt: time.Now(), rate: test.previousRise}
			require.Equal(t, test.want, state.classify(test.count, state.readAt.Add(time.Second)))
		})
	}
}

func TestCounterTransitions(t *testing.T) {
	const (
		last = 6_553_595
		torn = last + 10 - 65536
	)

	// A poll has two reads. Polls are a minute apart, and a zero has to last for two minutes.
	type poll struct {
		first, second float64
		wantLogged    bool
	}
	logged := func(first, second float64) poll { return poll{first: first, second: second, wantLogged: true} }
	leftOut := func(first, second float64) poll { return poll{first: first, second: second} }

	tests := []struct {
		name  string
		polls []poll
	}{
		{name: "the second read mends a fall", polls: []poll{logged(torn, last+10)}},
		{name: "a confirmed fall", polls: []poll{logged(500, 501), logged(502, 502)}},
		{name: "two reads that disagree", polls: []poll{leftOut(0, 3_000_000), logged(last, last)}},
		{name: "only the second read falls", polls: []poll{leftOut(last, 500), logged(last, last)}},
		{name: "a carry that takes a whole poll", polls: []poll{leftOut(torn, torn), logged(last+10, last+10)}},
		{name: "a true fall that looks like one", polls: []poll{leftOut(torn, torn), logged(torn+1, torn+1)}},
		{name: "a zero that lasts", polls: []poll{leftOut(0, 0), leftOut(0, 0), logged(0, 0), logged(0, 0)}},
		{
			name:  "each zero starts its own hold",
			polls: []poll{leftOut(0, 0), logged(last, last), leftOut(0, 0), leftOut(0, 0)},
		},
		{name: "a zero does not confirm a carry", polls: []poll{leftOut(0, 0), leftOut(torn, torn)}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			now := time.Now()
			state := counterState{count: last, readAt: now}
			for i, poll := range test.polls {
				now = now.Add(time.Minute)
				reading := counterReading{first: poll.first, second: poll.second, zeroHold: 2 * time.Minute, at: now}

				var isLogged bool
				state, isLogged = state.next(reading)

				require.Equal(t, poll.wantLogged, isLogged, "poll %d", i)
			}
		})
	}
}

func TestRiseDuringAnOutageDoesNotHideACarry(t *testing.T) {
	now := time.Now()
	state := counterState{count: 1_000_000, readAt: now}

	now = now.Add(24 * time.Hour)
	state = state.believe(1_030_000, now)

	require.Equal(t, stepOfCarry, state.classify(1_030_000+65536, now.Add(10*time.Second)))
}

func TestReadingThatContinuesACounter(t *testing.T) {
	state := counterState{count: 1_000_000, readAt: time.Now(), rate: 10}
	later := state.readAt.Add(10 * time.Second)

	// At four times its rate, the counter rises by 400 in that time, and 100 more are allowed.
	require.True(t, state.isContinuedBy(1_000_000, later))
	require.True(t, state.isContinuedBy(1_000_500, later))
	require.False(t, state.isContinuedBy(1_000_501, later))
	require.False(t, state.isContinuedBy(999_999, later))
}

func TestCounterKinds(t *testing.T) {
	tests := []struct {
		row  Row
		want counterKind
	}{
		{row: Row{Field: "active_energy_import", Group: Energy}, want: totalCounter},
		{row: Row{Field: "counter_1", Group: Energy}, want: totalCounter},
		{row: Row{Field: "reactive_energy_export_l2", Group: PhaseEnergy}, want: totalCounter},
		{row: Row{Field: "active_energy_import_t2", Group: Tariffs}, want: totalCounter},
		{row: Row{Field: "active_energy_import_partial", Group: Partial}, want: resettableCounter},
		{row: Row{Field: "counter_1_partial", Group: Partial}, want: resettableCounter},
		{row: Row{Field: "run_time", Group: Hours}, want: resettableCounter},
		{row: Row{Field: "math_1", Group: Counters}, want: notACounter},
		{row: Row{Field: "active_power", Group: Instant}, want: notACounter},
	}
	for _, test := range tests {
		require.Equal(t, test.want, counterKindOf(test.row, ParseField(test.row.Field)), test.row.Field)
	}
}
