package cli_test

import (
	"encoding/json"
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
)

// leaves adds each value of a JSON text to all under its path, and the length of each list.
func leaves(all map[string]string, path string, text json.RawMessage) map[string]string {
	var object map[string]json.RawMessage
	var list []json.RawMessage
	switch {
	case text[0] == '{' && json.Unmarshal(text, &object) == nil:
		delete(object, "notes") // their words are not promised
		for key, value := range object {
			leaves(all, path+"."+key, value)
		}
	case text[0] == '[' && json.Unmarshal(text, &list) == nil:
		all[path] = fmt.Sprint(len(list))
		for i, value := range list {
			leaves(all, fmt.Sprintf("%s[%d]", path, i), value)
		}
	default:
		all[path] = string(text)
	}
	return all
}

// report-1.json is what the binary of the first release printed for its example config. Keys may be added.
func TestReleasedReportStays(t *testing.T) {
	const formats = "../../testdata/formats/"
	released, err := os.ReadFile(formats + "report-1.json")
	require.NoError(t, err)
	r := run(t, 0, "report --month 2024-03 --format json --config "+formats+"billing-1.toml --input "+formats+"readings-1.lp.gz")
	want, got := leaves(map[string]string{}, "", released), leaves(map[string]string{}, "", []byte(r.out))
	require.Equal(t, "3", want[".accounts"])
	for path, value := range want {
		require.Equal(t, value, got[path], path)
	}
}
