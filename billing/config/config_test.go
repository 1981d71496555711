package config

import (
	"encoding"
	"testing"

	"github.com/stretchr/testify/require"
)

// textValue is a pointer to a type that loads from text.
type textValue[T any] interface {
	*T
	encoding.TextUnmarshaler
}

// parse loads a value from text that must be valid.
func parse[T any, P textValue[T]](t *testing.T, text string) T {
	t.Helper()
	var value T
	require.NoError(t, P(&value).UnmarshalText([]byte(text)))
	return value
}

// requireRefused checks that each text gives an error which starts by saying what is expected.
func requireRefused[T any, P textValue[T]](t *testing.T, expected string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		var value T
		err := P(&value).UnmarshalText([]byte(text))
		require.ErrorContains(t, err, "expected "+expected, "text %q", text)
	}
}

func TestTextLosesOnlyTheSpacesAroundIt(t *testing.T) {
	require.Equal(t, Text("11.7 / Day"), parse[Text](t, " 11.7 / Day\t"))
}

func TestErrorNamesOnlyTheLastKey(t *testing.T) {
	tests := []struct {
		name string
		key  string
		want string
	}{
		{name: "a key at the top", key: "timezone", want: "timezone: it is wrong"},
		{name: "a key in a nested table", key: "tariff[0].band[1].from", want: "from: it is wrong"},
		{name: "a whole table", key: "tariff[0].band[1]", want: "band: it is wrong"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.EqualError(t, &Error{Key: test.key, Problem: "it is wrong"}, test.want)
		})
	}
}
