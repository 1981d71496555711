package spool_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/billing/spool"
)

// manySamples is so many that two series of them do not fit in the spool's memory.
const manySamples = 100_000

// sample returns the i-th sample of a series whose model tag changes with each sample.
func sample(i int) billing.Sample {
	models := [...]string{"DMK22", "DMED330"}
	return billing.Sample{
		Time:  time.Unix(1.7e9+int64(i), 0),
		Value: float64(i) / 100,
		Model: models[i%len(models)],
	}
}

// requireSamples checks that a series holds exactly the first count results of sample, in order.
func requireSamples(t *testing.T, s *spool.Spool, series billing.Series, count int) {
	t.Helper()
	i := 0
	for got, err := range s.Samples(series) {
		if err != nil || got != sample(i) {
			t.Fatalf("sample %d of %v is %v, %v", i, series, got, err)
		}
		i++
	}
	require.Equal(t, count, i)
}

// useTemporaryFolder makes folder the system's temporary folder, on Unix and on Windows.
func useTemporaryFolder(t *testing.T, folder string) {
	t.Setenv("TMPDIR", folder)
	t.Setenv("TMP", folder)
}

func TestSamplesComeBackInOrder(t *testing.T) {
	folder := t.TempDir()
	useTemporaryFolder(t, folder)
	forward := billing.Series{Meter: "a"}
	backward := billing.Series{Meter: "b"}

	var s spool.Spool
	for i := range manySamples {
		require.NoError(t, s.Add(forward, sample(i)))
		require.NoError(t, s.Add(backward, sample(manySamples-1-i)))
	}

	require.ElementsMatch(t, []billing.Series{forward, backward}, s.Series())
	requireSamples(t, &s, forward, manySamples)
	requireSamples(t, &s, backward, manySamples)

	require.NoError(t, s.Close())
	leftFiles, err := os.ReadDir(folder)
	require.NoError(t, err)
	require.Empty(t, leftFiles)
}

func TestValueBreaksATieInTime(t *testing.T) {
	at := time.Unix(1.7e9, 0)
	var s spool.Spool
	for _, value := range []float64{3, 1, 2} {
		require.NoError(t, s.Add(billing.Series{}, billing.Sample{Time: at, Value: value}))
	}

	var values []float64
	for got, err := range s.Samples(billing.Series{}) {
		require.NoError(t, err)
		values = append(values, got.Value)
	}
	require.Equal(t, []float64{1, 2, 3}, values)
}

func TestTooManyModelTagsAreAnError(t *testing.T) {
	series := billing.Series{Meter: "a"}
	var s spool.Spool
	for i := range 256 {
		require.NoError(t, s.Add(series, billing.Sample{Model: fmt.Sprint("model", i)}))
	}

	err := s.Add(series, billing.Sample{Model: "one more"})
	require.EqualError(t, err, `meter "a" has more than 256 different model tags`)
}

func TestNoRoomIsAnErrorThatLosesNothing(t *testing.T) {
	useTemporaryFolder(t, filepath.Join(t.TempDir(), "absent"))

	var s spool.Spool
	for added := range 2 * manySamples {
		if err := s.Add(billing.Series{}, sample(added)); err != nil {
			require.ErrorContains(t, err, "TMPDIR")
			requireSamples(t, &s, billing.Series{}, added)
			return
		}
	}
	t.Fatal("all samples were taken, although there is no temporary folder")
}
