package capture_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/commission/capture"
)

// Users keep their captures, so this text must not change without a new version.
const savedCapture = `{
  "capture_version": 1,
  "time": "2024-03-01T12:00:00Z",
  "model": "DMED310T2",
  "slave_id": 7,
  "exchanges": [
    {
      "request": "04 00 15 00 02",
      "reply": "04 04 00 01 FB 00"
    }
  ]
}
`

func TestSaveWritesTheStoredFormatAndLoadReadsIt(t *testing.T) {
	file := capture.File{
		Time:    time.Date(2024, time.March, 1, 12, 0, 0, 0, time.UTC),
		Model:   "DMED310T2",
		SlaveID: 7,
	}
	file.Record([]byte{0x04, 0x00, 0x15, 0x00, 0x02}, []byte{0x04, 0x04, 0x00, 0x01, 0xFB, 0x00})

	path := filepath.Join(t.TempDir(), "capture.json")
	require.NoError(t, file.Save(path))

	text, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Equal(t, savedCapture, string(text))

	loaded, err := capture.Load(path)
	require.NoError(t, err)
	require.Equal(t, file, loaded)
}

func TestSaveReportsAFolderThatIsMissing(t *testing.T) {
	var file capture.File
	err := file.Save(filepath.Join(t.TempDir(), "missing", "capture.json"))
	require.ErrorContains(t, err, "cannot save the capture")
	require.ErrorIs(t, err, os.ErrNotExist)
}

func TestRecordCopiesThePDUs(t *testing.T) {
	request := []byte{0x07}
	reply := []byte{0x07, 0x01}

	var file capture.File
	file.Record(request, reply)
	clear(request)
	clear(reply)

	want := []capture.Exchange{{Request: capture.PDU{0x07}, Reply: capture.PDU{0x07, 0x01}}}
	require.Equal(t, want, file.Exchanges)
}

func TestLoadReadsTheFirstReleasedFormat(t *testing.T) {
	file, err := capture.Load("../../../testdata/formats/capture-1.json")
	require.NoError(t, err)

	require.Equal(t, "DMED310T2", file.Model)
	require.Len(t, file.Exchanges, 2)
	require.Equal(t, capture.PDU{0x11, 0x04, 0xE7, 0x04, 0x00, 0x01}, file.Exchanges[0].Reply)
}

func TestLoadChecksTheFile(t *testing.T) {
	withExchange := func(request, reply string) string {
		return `{"capture_version": 1, "exchanges": [{"request": "` + request + `", "reply": "` + reply + `"}]}`
	}
	const notWhole = "exchange 1 is no whole request and reply"

	tests := []struct {
		name    string
		text    string
		wantErr string // It is empty if the file is valid.
	}{
		{name: "shortest PDUs", text: withExchange("07", "0700")},
		{name: "longest PDUs", text: withExchange(strings.Repeat("01", 253), strings.Repeat("01", 253))},
		{name: "empty request", text: withExchange("", "07 00"), wantErr: notWhole},
		{name: "reply of one byte", text: withExchange("07", "07"), wantErr: notWhole},
		{name: "request too long", text: withExchange(strings.Repeat("01", 254), "07 00"), wantErr: notWhole},
		{name: "reply too long", text: withExchange("07", strings.Repeat("01", 254)), wantErr: notWhole},
		{name: "not hexadecimal", text: withExchange("0G", "07 00"), wantErr: `expected hexadecimal bytes, got "0G"`},
		{name: "not JSON", text: "slave_id = 1", wantErr: "is no capture: invalid character"},
		{name: "no version", text: `{"slave_id": 1}`, wantErr: "it lacks capture_version"},
		{
			name:    "newer version that does not decode",
			text:    `{"capture_version": 2, "exchanges": "elsewhere"}`,
			wantErr: "is a capture of version 2; this wattline reads up to 1",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "capture.json")
			require.NoError(t, os.WriteFile(path, []byte(test.text), 0o600))

			_, err := capture.Load(path)
			if test.wantErr == "" {
				require.NoError(t, err)
				return
			}
			require.ErrorContains(t, err, path)
			require.ErrorContains(t, err, test.wantErr)
		})
	}
}

// A second name of the earlier file shows whether Save has written into that file.
func TestSaveNeverWritesIntoTheEarlierFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "capture.json")
	require.NoError(t, os.WriteFile(path, []byte(savedCapture), 0o600))
	if err := os.Link(path, path+".link"); err != nil {
		t.Skip("the file system has no hard links")
	}

	file := capture.File{SlaveID: 9}
	require.NoError(t, file.Save(path))

	earlier, err := os.ReadFile(path + ".link")
	require.NoError(t, err)
	require.Equal(t, savedCapture, string(earlier))
}

func TestSaveKeepingReplacesOnlyACapture(t *testing.T) {
	const backup = "format_version = 1\n"
	path := filepath.Join(t.TempDir(), "main.toml")
	require.NoError(t, os.WriteFile(path, []byte(backup), 0o600))

	first := capture.File{SlaveID: 1}
	keptAs, err := first.SaveKeeping(path)
	require.NoError(t, err)
	kept, err := os.ReadFile(keptAs)
	require.NoError(t, err)
	require.Equal(t, backup, string(kept))

	second := capture.File{SlaveID: 2}
	keptAs, err = second.SaveKeeping(path)
	require.NoError(t, err)
	require.Empty(t, keptAs)
	loaded, err := capture.Load(path)
	require.NoError(t, err)
	require.Equal(t, second.SlaveID, loaded.SlaveID)
}

func TestLoadRefusesMillionsOfItems(t *testing.T) {
	path := filepath.Join(t.TempDir(), "capture.json")
	text := `{"capture_version":1,"exchanges":[` + strings.Repeat("{},", 2_000_000) + "{}]}"
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))

	_, err := capture.Load(path)

	require.ErrorContains(t, err, "limit of 1100000")
}
