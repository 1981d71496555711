package influx

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tinylib/msgp/msgp"
)

// countPoints reads a reply, and returns how many samples it holds.
func countPoints(body string, isMessagePack bool) (int, error) {
	count := 0
	emit := func(b *batch) error {
		count += len(b.points)
		return nil
	}
	err := readReply(strings.NewReader(body), isMessagePack, emit, func() {})
	return count, err
}

// packedList returns the start of a MessagePack map whose one key holds an array of some length.
func packedList(key string, length uint32) string {
	packed := msgp.AppendMapHeader(nil, 1)
	packed = msgp.AppendString(packed, key)
	return string(msgp.AppendArrayHeader(packed, length))
}

// packedTableStart returns a MessagePack chunk up to the first row of its one table.
func packedTableStart(columnCount, rowCount uint32) string {
	packed := msgp.AppendMapHeader(nil, 2)
	packed = msgp.AppendString(packed, "columns")
	packed = msgp.AppendArrayHeader(packed, columnCount)
	for range columnCount {
		packed = msgp.AppendString(packed, "e")
	}
	packed = msgp.AppendString(packed, "values")
	packed = msgp.AppendArrayHeader(packed, rowCount)
	return packedList("results", 1) + packedList("series", 1) + string(packed)
}

func TestChunkBeyondALimitIsRefused(t *testing.T) {
	const (
		emptyPackedMap   = "\x80"
		packedMapOfOne   = "\x81"
		hugeStringHeader = "\xDB\xFF\xFF\xFF\xFF"
	)
	wideRow := "[1" + strings.Repeat(",1", 3000) + "]"

	tests := []struct {
		name          string
		body          string
		isMessagePack bool
		want          string
	}{
		{name: "JSON with an open quote", body: `{"error":"` + strings.Repeat("x", maxChunkSize), want: "limit of 64 MiB"},
		{name: "JSON with empty results", body: `{"results":[` + strings.Repeat("{},", 2e6), want: "limit of 1000000"},
		{
			name: "JSON with a wide row before many short ones",
			body: `{"results":[{"series":[{"values":[` + wideRow + strings.Repeat(",[1]", 3000) + "]}]}]}",
			want: "limit of 8000000",
		},
		{
			name:          "MessagePack with a huge string",
			body:          packedMapOfOne + hugeStringHeader,
			isMessagePack: true,
			want:          "limit of 64 MiB",
		},
		{
			name:          "MessagePack with empty results",
			body:          packedList("results", 2e6) + strings.Repeat(emptyPackedMap, 2e6),
			isMessagePack: true,
			want:          "limit of 1000000",
		},
		{
			name:          "MessagePack that announces many wide rows",
			body:          packedTableStart(1000, 1e6),
			isMessagePack: true,
			want:          "limit of 8000000",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := countPoints(test.body, test.isMessagePack)

			require.ErrorIs(t, err, ErrPartial)
			require.ErrorContains(t, err, test.want)
		})
	}
}

func TestLimitsApplyToEachChunkAlone(t *testing.T) {
	const results = maxChunkItems * 2 / 3
	chunk := packedList("results", results) + strings.Repeat("\x80", results)

	_, err := countPoints(chunk+chunk, true)

	require.NoError(t, err)
}

func TestJSONThatIsCutAnywhereIsAnError(t *testing.T) {
	const chunk = `{ "results": [{"statement_id": 0, "messages": null, "series": [{"values": [[1, 1.5]], ` +
		`"columns": ["time", "e"], "tags": {"meter": "m", "model": null}, "more": {"a": [1]}, "partial": false}]}]}`

	count, err := countPoints(chunk+"\n"+chunk+"\n", false)
	require.NoError(t, err)
	require.Equal(t, 2, count)

	for length := 1; length < len(chunk); length++ {
		_, err := countPoints(chunk+chunk[:length], false)
		require.ErrorIs(t, err, ErrPartial, chunk[:length])
	}
	for _, stray := range []string{"]", "}", ",", "1"} {
		_, err := countPoints(chunk+stray, false)
		require.ErrorIs(t, err, ErrPartial, stray)
	}
}
