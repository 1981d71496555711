package store_test

import (
	"bytes"
	"compress/gzip"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/report/store"
)

// requireStopsIssuing checks that May cannot be issued, because of a file.
func requireStopsIssuing(t *testing.T, s *site, name, cause string) {
	t.Helper()
	before := s.files()
	_, err := s.tryIssue(time.May)

	var fileErr *store.FileError
	require.ErrorAs(t, err, &fileErr, name)
	require.Equal(t, s.path(name), fileErr.Path)
	require.ErrorContains(t, err, cause)
	require.Equal(t, before, s.files())
}

func TestAMissingPDFIsDrawnAgain(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	require.Equal(t, marchBills, s.issue(time.March))
	before := s.files()

	s.remove("2024-0002.pdf")
	require.Equal(t, marchBills, s.issue(time.March))
	require.Equal(t, before, s.files())
	require.Equal(t, []string{s.path("2024-0002.pdf") + " was missing, and is drawn again"}, s.Warnings)
}

func TestADamagedBillStopsIssuing(t *testing.T) {
	t.Parallel()
	original := newSite(t)
	require.Equal(t, marchBills, original.issue(time.March))
	files := original.files()

	damageOf := map[string]func(text string) string{
		"it is damaged":        func(text string) string { return text[:len(text)/2] },
		"do not add up":        strings.NewReplacer(`"total": "372.00"`, `"total": "300.00"`).Replace,
		"use a newer one":      strings.NewReplacer(`"format_version": 2`, `"format_version": 3`).Replace,
		"it holds the number":  strings.NewReplacer(`2024-0002`, `2024-0001`).Replace,
		"it has changed since": strings.NewReplacer(`"372.00"`, `"300.00"`).Replace,
	}
	for cause, damage := range damageOf {
		s := original.withFiles(files)
		s.write("2024-0002.json", damage(files["2024-0002.json"]))
		requireStopsIssuing(t, s, "2024-0002.json", cause)
	}
}

func TestABillWithOtherLineEndsIsNotDamaged(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.issue(time.March)

	s.write("2024-0002.json", strings.ReplaceAll(s.files()["2024-0002.json"], "\n", "\r\n"))
	require.Equal(t, aprilBills, s.issue(time.April))
}

func TestTheNumberOfADeletedBillIsNotUsedAgain(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.issue(time.March)

	s.remove("2024-0002.json", "2024-0002.pdf")
	requireStopsIssuing(t, s, "2024-0002.json", "it is missing")

	s.remove("2024-0001.json", "2024-0001.pdf")
	requireStopsIssuing(t, s, "2024-0001.json", "it is missing")

	s.remove("records/index.json.gz")
	requireStopsIssuing(t, s, "records/index.json.gz", "it is missing")
}

func TestEveryRecordIsChecked(t *testing.T) {
	t.Parallel()
	original := newSite(t)
	original.issue(time.March)
	original.issue(time.April)
	_, err := original.Cancel(t.Context(), "2024-0001")
	require.NoError(t, err)

	files := original.files()
	records := maps.Clone(files)
	maps.DeleteFunc(records, func(name, _ string) bool { return !strings.HasPrefix(name, "records/") })
	require.Len(t, records, 11, "the index, the facts, four for each month, and one for the credit note")

	for name, content := range records {
		s := original.withFiles(files)
		flipped := []byte(content)
		flipped[len(flipped)/2] ^= 1

		for _, damaged := range []string{"", content[:len(content)-1], string(flipped)} {
			s.write(name, damaged)
			requireStopsIssuing(t, s, name, "it is damaged")
		}
		s.remove(name)
		requireStopsIssuing(t, s, name, "it is missing")
	}
}

func TestBillsNeedTheRecordsOfTheirOwnTime(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.issue(time.March)
	afterMarch := s.files()
	s.issue(time.April)

	onlyBills := s.files()
	maps.DeleteFunc(onlyBills, func(name, _ string) bool { return strings.HasPrefix(name, "records/") })
	requireStopsIssuing(t, s.withFiles(onlyBills), "records/index.json.gz", "it is missing")

	maps.Copy(onlyBills, afterMarch)
	requireStopsIssuing(t, s.withFiles(onlyBills), "records/index.json.gz", "it has no record of")
}

func TestRecordsOfANewerFormatAreRefused(t *testing.T) {
	t.Parallel()
	var index bytes.Buffer
	compressor := gzip.NewWriter(&index)
	_, err := compressor.Write([]byte(`{"format_version": 3, "runs": "elsewhere"}`))
	require.NoError(t, err)
	require.NoError(t, compressor.Close())

	s := newSite(t)
	s.write("records/index.json.gz", index.String())
	requireStopsIssuing(t, s, "records/index.json.gz", "use a newer one")
}

func TestOtherFilesAreIgnored(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	others := map[string]string{
		"2024-0009.txt":  "paid",
		"2024-2025.pdf":  "a summary",
		"2023-2024.json": `{"bills": []}`,
		"2024-00001.pdf": "a copy",
	}
	for name, content := range others {
		s.write(name, content)
	}

	require.Equal(t, marchBills, s.issue(time.March))
	require.Equal(t, aprilBills, s.issue(time.April))
	require.Subset(t, s.files(), others)
}
