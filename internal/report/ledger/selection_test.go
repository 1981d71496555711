package ledger_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/readings"
	"github.com/wattline/wattline/internal/test/months"
)

var monthsPerFault = flag.Uint64("months", 3, "generated months for each fault; a short run has one for every fourth")

// storedSize returns the bytes of all stored samples.
func (s *site) storedSize() int64 {
	paths, err := filepath.Glob(filepath.Join(s.Folder, "records", "*-readings.bin"))
	require.NoError(s.t, err)
	require.NotEmpty(s.t, paths)

	var size int64
	for _, path := range paths {
		info, err := os.Stat(path)
		require.NoError(s.t, err)
		size += info.Size()
	}
	return size
}

// busyMarch returns the energy and the power of a meter that is polled about every ten seconds. Its
// times have random nanoseconds, and its load is random up to 40 kW. That is the worst to compress.
func busyMarch() billing.Memory {
	random := rand.New(rand.NewPCG(1, 2))
	energy, power := energyOf("a"), billing.Series{Meter: "a", Field: billing.PowerField}
	logged := billing.Memory{}

	wattHours := 1_000_000
	for at := day(time.February, 26); at.Before(day(time.April, 4)); at = at.Add(10 * time.Second) {
		rise := random.IntN(112)
		wattHours += rise
		polledAt := at.Add(time.Duration(random.Int64N(int64(time.Second))))
		logged[energy] = append(logged[energy], billing.Sample{Time: polledAt, Value: float64(wattHours) / 1000})
		logged[power] = append(logged[power], billing.Sample{Time: polledAt, Value: float64(rise * 360)})
	}
	return logged
}

const fineTariff = inRome + "[[tariff]]\nname = 't'\nprice = 0.25\ndemand_price = 10\n" +
	"band = [{name = 'odd', from = '06:07', to = '21:53', price = 0.4}]\n" + accountA

func TestAMonthOfOneCounterIsStoredInAbout50kB(t *testing.T) {
	s := newSite(t, fineTariff)
	s.Database = busyMarch()
	issued := s.issue(time.March)
	require.Less(t, s.storedSize(), int64(50_000))

	// A shorter max_gap must not take the steps between the stored samples for gaps.
	s.Database = nil
	s.Config = "max_gap = '2m'\n" + s.Config
	require.Empty(t, s.issue(time.March, "A"))

	s.cancel(1)
	s.Config = fineTariff
	require.Equal(t, issued, s.issue(time.March))
}

// loggedIn returns the counters and the power of a generated month, in order of time.
func loggedIn(month months.Month) billing.Memory {
	logged := billing.Memory{}
	power := billing.Series{Meter: "m", Field: billing.PowerField}
	for field, samples := range month.Counters {
		counter := billing.Series{Meter: "m", Field: field}
		for _, sample := range samples {
			added := billing.Sample{Time: sample.Time, Value: sample.Value, Model: sample.Model}
			logged[counter] = append(logged[counter], added)
			if sample.HasPower {
				added.Value = sample.Power
				logged[power] = append(logged[power], added)
			}
		}
	}

	for _, samples := range logged {
		slices.SortFunc(samples, billing.Sample.Compare)
	}
	return logged
}

func TestStoredSamplesGiveTheIssuedBillWhateverFaultTheLogHas(t *testing.T) {
	t.Parallel()
	for i, fault := range append([]string{""}, months.Faults...) {
		for seed := range *monthsPerFault {
			isInShortRun := seed == 0 && i%4 == 0
			hasNoBill := fault == "no-samples"
			if hasNoBill || (testing.Short() && !isInShortRun) {
				continue
			}
			t.Run(fmt.Sprint(fault, seed), func(t *testing.T) {
				requireReissueIsTheSame(t, 100*uint64(i)+seed, fault)
			})
		}
	}
}

// requireReissueIsTheSame issues a generated month, and then issues it again from an empty database.
func requireReissueIsTheSame(t *testing.T, seed uint64, fault string) {
	s := newSite(t, "")
	month := months.Generate(seed, fault)
	s.Config = month.Config
	s.Database = loggedIn(month)

	s.IsDryRun = true
	s.issueRange(month.From, month.To)
	account := s.outcome.Bills[0].Name
	s.IsDryRun = false

	want := s.issueRange(month.From, month.To, account)
	wantQuality := s.newBill().Quality
	require.NotContains(t, s.warned(), "do not give exactly")
	t.Logf("%d bytes are stored for %d counters: %v", s.storedSize(), len(month.Counters), month)

	s.Database = nil
	require.Empty(t, s.issueRange(month.From, month.To, account), "no adjustment is open")

	s.cancel(1)
	require.Equal(t, want, s.issueRange(month.From, month.To, account))
	require.Equal(t, wantQuality, s.newBill().Quality)
}

// shiftingSource is a source whose meter "a" draws one more kW each time that it is read.
type shiftingSource struct {
	kW float64
}

func (*shiftingSource) Series() []billing.Series {
	return []billing.Series{energyOf("a")}
}

func (s *shiftingSource) Samples(series billing.Series) readings.Samples {
	if series != energyOf("a") {
		return readings.Of(nil)
	}
	s.kW++
	return readings.Of(steady(s.kW, logStart, logEnd))
}

func TestStoredSamplesThatGiveOtherAmountsAreNamed(t *testing.T) {
	s := newSite(t, oneFlat)
	s.Source = &shiftingSource{}

	s.issue(time.March)
	require.Contains(t, s.warned(), "stored for 2024-03-01 to 2024-03-31 do not give exactly the amounts")
}
