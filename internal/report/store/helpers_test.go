package store_test

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/test/office"
)

const twoFlats = `timezone = "UTC"
tariff = [{name = "t", price = 0.5, change = [{from = 2024-04-01, price = 1}]}]
account = [{name = "A", tariff = "t", meters = ["a"]}, {name = "B", tariff = "t", meters = ["b"]}]
`

// These are the summaries of March and April when they are issued first. March has 744 hours of
// 1 kW at 0.5, and April has 720 at 1.
const (
	marchBills = "2024-0001 A 372; 2024-0002 B 372"
	aprilBills = "2024-0003 A 720; 2024-0004 B 720"
)

func day(month time.Month, n int) time.Time {
	return time.Date(2024, month, n, 0, 0, 0, 0, time.UTC)
}

// site issues the bills of two meters that each draw 1 kW.
type site struct {
	*office.Office
	t *testing.T
}

func newSite(t *testing.T) *site {
	s := &site{Office: &office.Office{Folder: t.TempDir(), Config: twoFlats, Now: day(time.December, 30)}, t: t}
	s.logUntil(day(time.July, 1))
	return s
}

// logUntil gives each meter hourly readings up to a time. They count from 0 on 1 February.
func (s *site) logUntil(end time.Time) {
	var samples []billing.Sample
	for at := day(time.February, 2); !at.After(end); at = at.Add(time.Hour) {
		samples = append(samples, billing.Sample{Time: at, Value: at.Sub(day(time.February, 1)).Hours()})
	}
	s.Database = billing.Memory{
		{Meter: "a", Field: "active_energy_import"}: samples,
		{Meter: "b", Field: "active_energy_import"}: samples,
	}
}

// tryIssue issues a month, and returns the number, the name and the total of each of its bills.
func (s *site) tryIssue(month time.Month) (string, error) {
	outcome, err := s.Issue(s.t.Context(), day(month, 1), day(month+1, 1))
	if err != nil {
		return "", err
	}

	var summary []string
	for _, b := range outcome.Bills {
		summary = append(summary, fmt.Sprintf("%s %s %v", b.Number, b.Name, b.Total))
	}
	return strings.Join(summary, "; "), nil
}

func (s *site) issue(month time.Month) string {
	s.t.Helper()
	summary, err := s.tryIssue(month)
	require.NoError(s.t, err)
	return summary
}

// path returns the path of a file in the folder. The name has forward slashes.
func (s *site) path(name string) string {
	return filepath.Join(s.Folder, filepath.FromSlash(name))
}

// files returns the content of each file in the folder and its records by name, except for the lock.
func (s *site) files() map[string]string {
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(s.Folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || name == ".lock" {
			return err
		}
		content, err := os.ReadFile(s.path(name))
		files[name] = string(content)
		return err
	})
	require.NoError(s.t, err)
	return files
}

// write makes or replaces a file, even a read-only one.
func (s *site) write(name, content string) {
	require.NoError(s.t, os.RemoveAll(s.path(name)))
	require.NoError(s.t, os.MkdirAll(filepath.Dir(s.path(name)), 0o700))
	require.NoError(s.t, os.WriteFile(s.path(name), []byte(content), 0o600))
}

func (s *site) remove(names ...string) {
	for _, name := range names {
		require.NoError(s.t, os.Remove(s.path(name)))
	}
}

// withFiles returns a site with the same input, and a new folder that has these files.
func (s *site) withFiles(files map[string]string) *site {
	input := *s.Office
	input.Folder = s.t.TempDir()
	input.BeforePDF = nil

	copied := &site{Office: &input, t: s.t}
	for name, content := range files {
		copied.write(name, content)
	}
	return copied
}
