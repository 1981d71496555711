package store_test

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/store"
	"github.com/wattline/wattline/internal/shared/tomlfile"
)

const twoFlats = `timezone = "UTC"
issuer = {name = "Estates", due_days = 30}
tariff = [{name = "t", price = 0.5, change = [{from = 2024-04-01, price = 1}]}]
[[account]]
name = "A"
tariff = "t"
meters = ["a"]
[[account]]
name = "B"
tariff = "t"
meters = ["b"]
`

// marchBills is the summary of March when it is issued first. It has 744 hours of 1 kW at 0.5.
const marchBills = "2024-0001 A 372; 2024-0002 B 372"

func day(month time.Month, n int) time.Time {
	return time.Date(2024, month, n, 0, 0, 0, 0, time.UTC)
}

// site issues the bills of two meters that each draw 1 kW, and read 0 on 1 February. A test changes
// its fields between the runs.
type site struct {
	t      *testing.T
	folder string
	config string
	// logEnds holds the time of each meter's last reading.
	logEnds  map[string]time.Time
	now      time.Time
	accepted []string
	// renderErr, if set, is what drawing a PDF fails with.
	renderErr error
	// warnings collects those of all runs.
	warnings []string
}

func newSite(t *testing.T) *site {
	return &site{
		t:       t,
		folder:  t.TempDir(),
		config:  twoFlats,
		logEnds: map[string]time.Time{"a": day(time.July, 1), "b": day(time.July, 1)},
		now:     day(time.December, 30),
	}
}

// renderPDF stands in for the real renderer.
func (s *site) renderPDF(w io.Writer, b *bill.Bill) error {
	if s.renderErr != nil {
		return s.renderErr
	}
	_, err := fmt.Fprintf(w, "PDF of %s for %s", b.Number, b.Name)
	return err
}

func (s *site) open() (*store.Store, error) {
	warn := func(message string) { s.warnings = append(s.warnings, message) }
	return store.Open(s.t.Context(), s.folder, store.Options{RenderPDF: s.renderPDF, Warn: warn})
}

// history returns each meter's hourly readings.
func (s *site) history() billing.Memory {
	history := billing.Memory{}
	for meter, end := range s.logEnds {
		var samples []billing.Sample
		for at := day(time.February, 2); !at.After(end); at = at.Add(time.Hour) {
			kWh := at.Sub(day(time.February, 1)).Hours()
			samples = append(samples, billing.Sample{Time: at, Value: kWh})
		}
		history[billing.Series{Meter: meter, Field: "active_energy_import"}] = samples
	}
	return history
}

// issueRange computes and issues the bills of a range, in the steps that the command takes.
func (s *site) issueRange(from, to time.Time) (store.Result, error) {
	var config billing.Config
	_, err := tomlfile.Parse("billing.toml", []byte(s.config), &config, tomlfile.Options{})
	require.NoError(s.t, err)
	job, err := billing.NewJob(config, billing.Range{From: from, To: to})
	require.NoError(s.t, err)

	bills, err := s.open()
	if err != nil {
		return store.Result{}, err
	}
	defer func() { require.NoError(s.t, bills.Close()) }()

	require.NoError(s.t, bills.LoadPreviousBills(job, from))
	report, err := job.Run(s.t.Context(), s.history())
	require.NoError(s.t, err)

	request := store.Request{Range: report.Range, Accounts: config.Accounts, Accepted: s.accepted, Now: s.now}
	for i := range report.Statements {
		draft := &bill.Bill{Statement: &report.Statements[i], Report: report, Issuer: config.Issuer}
		request.Drafts = append(request.Drafts, draft)
	}
	return bills.Issue(s.t.Context(), request)
}

// issue issues a month. It returns a summary: the number, name and total of each issued bill, and
// then why any other is held back.
func (s *site) issue(month time.Month) string {
	result, err := s.issueRange(day(month, 1), day(month+1, 1))
	require.NoError(s.t, err)

	var summary []string
	for _, b := range result.Bills {
		if b.IsIssued() {
			summary = append(summary, fmt.Sprintf("%s %s %v", b.Number, b.Name, b.Total))
		}
	}
	summary = append(summary, result.HeldBack...)
	return strings.Join(summary, "; ")
}

func (s *site) cancel(number string) (*bill.Bill, error) {
	bills, err := s.open()
	require.NoError(s.t, err)
	defer func() { require.NoError(s.t, bills.Close()) }()

	return bills.Cancel(number, s.now)
}

// files returns the content of each file in the folder by name, except for the lock.
func (s *site) files() map[string]string {
	entries, err := os.ReadDir(s.folder)
	require.NoError(s.t, err)

	files := map[string]string{}
	for _, entry := range entries {
		if entry.Name() == ".lock" {
			continue
		}
		content, err := os.ReadFile(filepath.Join(s.folder, entry.Name()))
		require.NoError(s.t, err)
		files[entry.Name()] = string(content)
	}
	return files
}
