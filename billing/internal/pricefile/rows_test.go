package pricefile

import (
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/config"
)

func TestRowsGiveTheSamePricesWithinTheirTime(t *testing.T) {
	const text = "time,price\n2024-03-01 00:00,1\n2024-03-01 01:00,-0.25\n2024-03-01 02:00,-\n" +
		"2024-03-01 03:00,4\n2024-03-01 04:00,5\n"
	atMinute := func(minute int) time.Time { return time.Date(2024, time.March, 1, 0, minute, 0, 0, time.UTC) }

	parsed, err := Parse([]byte(text), Options{Zone: time.UTC})
	require.NoError(t, err)
	restored, err := FromRows(parsed.Rows(atMinute(30), atMinute(240)))
	require.NoError(t, err)

	const one = 1_000_000_000_000
	wantAtMinute := map[int]int64{29: None, 30: one, 60: -one / 4, 120: None, 239: 4 * one, 240: None}
	for minute, want := range wantAtMinute {
		require.Equal(t, want, restored.At(atMinute(minute).UnixNano()), "minute %d", minute)
	}
}

func TestFromRowsRefusesRowsWithoutAnEndOrAnOrder(t *testing.T) {
	priced := config.PriceRow{From: time.Unix(60, 0), Price: new(decimal.NewFromInt(1))}

	_, err := FromRows([]config.PriceRow{priced})
	require.ErrorContains(t, err, "the last row must have no price")

	_, err = FromRows([]config.PriceRow{priced, {From: time.Unix(0, 0)}})
	require.ErrorContains(t, err, "in order of time")
}
