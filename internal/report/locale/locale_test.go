package locale_test

import (
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/report/locale"
)

func find(t *testing.T, code string) locale.Locale {
	t.Helper()
	found, err := locale.Find(code)
	require.NoError(t, err)
	return found
}

func march(day, hour int) time.Time {
	return time.Date(2024, time.March, day, hour, 0, 0, 0, time.UTC)
}

func TestNumbersAndDates(t *testing.T) {
	tests := []struct{ code, number, span, month string }{
		{code: "", number: "-1234567.500", span: "2024-03-01 to 2024-03-31", month: "Dec"},
		{code: "en", number: "-1,234,567.500", span: "1 Mar 2024 to 31 Mar 2024", month: "Dec"},
		{code: "IT", number: "-1.234.567,500", span: "dal 01/03/2024 al 31/03/2024", month: "dic"},
		{code: "de_AT", number: "-1.234.567,500", span: "01.03.2024 bis 31.03.2024", month: "Dez"},
		{code: "fr", number: "-1\u00A0234\u00A0567,500", span: "du 01/03/2024 au 31/03/2024", month: "déc."},
		{code: "es", number: "-1.234.567,500", span: "del 01/03/2024 al 31/03/2024", month: "dic"},
	}
	for _, test := range tests {
		l := find(t, test.code)
		require.Equal(t, test.number, l.Number("-1234567.500"))
		require.Equal(t, test.span, l.Span(march(1, 0), march(32, 0)))
		require.Equal(t, test.month, l.Month(time.December))
	}
}

func TestFind(t *testing.T) {
	require.Equal(t, "de", find(t, " de-AT ").Code())
	require.Equal(t, "en", find(t, "").Code())
	require.True(t, find(t, " ").IsPlain())
	require.False(t, find(t, "en").IsPlain())

	for _, code := range []string{"nl", "not a code"} {
		_, err := locale.Find(code)
		require.ErrorContains(t, err, "expected one of en, it, de, fr, es")
	}
}

func TestNumberKeepsEveryDigit(t *testing.T) {
	italian := find(t, "it")
	require.Equal(t, "12.345", italian.Number("12345"))
	require.Equal(t, "-0,12345678901234567890", italian.Number("-0.12345678901234567890"))
	require.Equal(t, "123456789012345678901,5", italian.Number("123456789012345678901.5"))
	require.Empty(t, italian.Number(""))
}

func TestSpanOfOneDayOrLess(t *testing.T) {
	require.Equal(t, "2024-03-05", locale.Plain.Span(march(5, 0), march(6, 0)))
	require.Equal(t, "2024-03-05 00:00 to 2024-03-05 06:00", locale.Plain.Span(march(5, 0), march(5, 6)))
	require.Equal(t, "2024-03-05 06:00 to 2024-03-06 00:00", locale.Plain.Span(march(5, 6), march(6, 0)))
}

func TestSpanOfADayWithoutMidnight(t *testing.T) {
	havana, err := time.LoadLocation("America/Havana")
	require.NoError(t, err)

	// On this day Cuba's clocks went from 00:00 to 01:00.
	start := time.Date(2024, time.March, 10, 1, 0, 0, 0, havana)
	require.Equal(t, "2024-03-10", locale.Plain.Span(start, start.Add(23*time.Hour)))
}
