package cli_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
)

// flattenJSON returns each plain value of a JSON text, and the length of each list, by its path,
// such as ".accounts[0].total". It leaves out the notes, since their wording may change.
func flattenJSON(t *testing.T, text []byte) map[string]any {
	t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	var document any
	require.NoError(t, decoder.Decode(&document))

	flat := map[string]any{}
	addJSONValue(flat, "", document)
	return flat
}

func addJSONValue(flat map[string]any, path string, value any) {
	switch value := value.(type) {
	case map[string]any:
		for key, member := range value {
			if key != "notes" {
				addJSONValue(flat, path+"."+key, member)
			}
		}
	case []any:
		flat[path] = len(value)
		for i, item := range value {
			addJSONValue(flat, fmt.Sprintf("%s[%d]", path, i), item)
		}
	default:
		flat[path] = value
	}
}

// report-1.json is what the binary of the first release printed for its example config. A later
// release may add keys, but must keep every value.
func TestReleasedReportStays(t *testing.T) {
	t.Parallel()
	const formats = "../../testdata/formats/"

	released, err := os.ReadFile(formats + "report-1.json")
	require.NoError(t, err)
	want := flattenJSON(t, released)
	require.Equal(t, 3, want[".accounts"])

	r := run(t, 0, "report --month 2024-03 --format json",
		"--config", formats+"billing-1.toml", "--input", formats+"readings-1.lp.gz")
	got := flattenJSON(t, []byte(r.out))

	for path, wantValue := range want {
		gotValue, hasKey := got[path]
		require.True(t, hasKey, "%s is missing", path)
		require.Equal(t, wantValue, gotValue, path)
	}
}
