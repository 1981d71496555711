package block

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/test/fakegateway"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
)

func TestHealthAfter(t *testing.T) {
	require.Equal(t, working, healthAfter(nil))
	require.Equal(t, unreachable, healthAfter(errors.New("no reply")))

	for _, err := range []error{&meter.MismatchError{}, meter.ErrUnknownModel, meter.ErrNoValues, meter.ErrImplausible} {
		require.Equal(t, misconfigured, healthAfter(errors.Join(err)))
	}
}

func TestEachKindOfFailureIsReportedOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		socket := rig.NewSocket(rig.Meter(t, 1, "DMED320"))
		gateway := fakegateway.New(t, socket)
		config := configFor(gateway, 1)
		config.Meters[0].Name = "main"
		config.Meters[0].Model = "DMED330"
		m := openBlock(t, config).Meters[0]
		poll := func() Result { return m.Poll(t.Context(), time.Now(), nil) }

		require.ErrorContains(t, poll().Failure, "the meter reports DMED320")

		socket.Plug(nil)
		result := poll()
		require.False(t, result.Up)
		require.Empty(t, result.Model)
		want := fmt.Sprintf(`meter "main" (slave 1 on %s): %v`, gateway.Controller, result.Err)
		require.EqualError(t, result.Failure, want)
		require.Equal(t, 1, strings.Count(result.Failure.Error(), gateway.Controller), "the bus is named once")

		require.NoError(t, poll().Failure)

		// After three failures the reader pauses. That is no new failure.
		result = poll()
		require.ErrorIs(t, result.Err, meter.ErrPaused)
		require.NoError(t, result.Failure)
	})
}

func TestMetricTags(t *testing.T) {
	m := &Meter{Name: "main", SlaveID: 7, Tags: map[string]string{"floor": "2"}}

	want := map[string]string{"meter": "main", "slave_id": "7", "floor": "2"}
	require.Equal(t, want, m.MetricTags(""))
	want["model"] = "DMED330"
	require.Equal(t, want, m.MetricTags("DMED330"))
}
