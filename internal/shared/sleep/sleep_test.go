package sleep

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

func TestForWaitsUnlessTheContextEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		start := time.Now()

		require.NoError(t, For(ctx, time.Second))
		require.Equal(t, time.Second, time.Since(start))

		require.ErrorIs(t, For(ctx, time.Hour), context.DeadlineExceeded)
		require.Equal(t, time.Minute, time.Since(start))

		require.NoError(t, For(ctx, 0), "there is nothing to wait for")
	})
}

func TestUntilWaitsOnlyForTheFuture(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()

		Until(t.Context(), start.Add(-time.Hour))
		require.Zero(t, time.Since(start))

		Until(t.Context(), start.Add(time.Hour))
		require.Equal(t, time.Hour, time.Since(start))
	})
}
