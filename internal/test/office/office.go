// Package office issues bills for tests, in the steps that "wattline report --issue" takes. It uses
// a real folder, but takes its samples from memory and draws no real PDF, which makes it quick.
package office

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/ledger"
	"github.com/wattline/wattline/internal/report/readings"
	"github.com/wattline/wattline/internal/report/store"
	"github.com/wattline/wattline/internal/shared/tomlfile"
)

// Office is a landlord's folder of bills, with the input of the next run. A test changes its fields
// between the runs.
type Office struct {
	Folder string
	// Config is the text of billing.toml. PriceFiles holds the text of each price file, by its name.
	Config     string
	PriceFiles map[string]string
	// Database holds all samples that the source has, in order of time. A run gets only those that it asks for.
	Database billing.Memory
	// Source, if set, is given to each run as it is, in place of the Database.
	Source billing.History

	// Only, Accepted and Now are those of a [ledger.Request].
	Only, Accepted []string
	Now            time.Time
	IsDryRun       bool

	// BeforePDF, if set, is called before each PDF is drawn, and can make that fail.
	BeforePDF func(*bill.Bill) error

	// Warnings and Queries are those of the latest run.
	Warnings []string
	Queries  []billing.Query
}

// Open opens the folder. The caller must close it.
func (o *Office) Open(ctx context.Context) (*store.Store, error) {
	o.Warnings = nil
	return store.Open(ctx, o.Folder, store.Options{
		RenderPDF:  o.RenderPDF,
		Warn:       func(message string) { o.Warnings = append(o.Warnings, message) },
		IsReadOnly: o.IsDryRun,
	})
}

// RenderPDF stands in for the real renderer.
func (o *Office) RenderPDF(w io.Writer, b *bill.Bill) error {
	if o.BeforePDF != nil {
		if err := o.BeforePDF(b); err != nil {
			return err
		}
	}
	_, err := fmt.Fprintf(w, "PDF of %s for %s", b.Number, b.Name)
	return err
}

// Issue issues the bills of a range. In the outcome, the stored bills take the place of their drafts.
func (o *Office) Issue(ctx context.Context, from, to time.Time) (*ledger.Outcome, error) {
	config := &billing.Config{ReadFile: o.readPriceFile}
	if _, err := tomlfile.Parse("billing.toml", []byte(o.Config), config, tomlfile.Options{}); err != nil {
		return nil, err
	}

	return o.change(ctx, func(issued *ledger.Ledger) (*ledger.Outcome, error) {
		run, err := issued.NewRun(ledger.Request{
			Config:     config,
			ConfigText: o.Config,
			Range:      billing.Range{From: from, To: to},
			Only:       o.Only,
			Accepted:   o.Accepted,
			Now:        o.Now,
		})
		if err != nil {
			return nil, err
		}

		o.Queries = run.Queries()
		fetched, err := o.fetch()
		if err != nil {
			return nil, err
		}
		outcome, err := run.Settle(ctx, fetched)
		if err == nil {
			o.Warnings = append(o.Warnings, outcome.Report.Warnings...)
		}
		return outcome, err
	})
}

// Cancel takes back a bill, and returns its credit note.
func (o *Office) Cancel(ctx context.Context, number string) (*bill.Bill, error) {
	outcome, err := o.change(ctx, func(issued *ledger.Ledger) (*ledger.Outcome, error) {
		return issued.Cancel(number, o.Now)
	})
	if err != nil {
		return nil, err
	}
	return outcome.Bills[0], nil
}

// change opens the folder, has a function change its ledger, and stores the outcome.
func (o *Office) change(
	ctx context.Context, decide func(*ledger.Ledger) (*ledger.Outcome, error),
) (outcome *ledger.Outcome, err error) {
	folder, err := o.Open(ctx)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, folder.Close()) }()

	outcome, err = decide(folder.Ledger())
	if err != nil || o.IsDryRun {
		return outcome, err
	}

	issued, err := folder.Commit(ctx, &outcome.Changes)
	for i := range issued {
		*outcome.ToIssue[i] = *issued[i]
	}
	return outcome, err
}

func (o *Office) readPriceFile(name string) ([]byte, error) {
	text, exists := o.PriceFiles[name]
	if !exists {
		return nil, fmt.Errorf("there is no file %s", name)
	}
	return []byte(text), nil
}

// fetch returns the samples that the run's queries ask for, and no others, as a database would.
func (o *Office) fetch() (billing.History, error) {
	if o.Source != nil {
		return o.Source, nil
	}

	fetched := sortedMemory{}
	for _, query := range o.Queries {
		for _, meter := range query.Meters {
			for _, field := range query.Fields {
				series := billing.Series{Meter: meter, Field: field}
				samples, err := readings.Collect(readings.Window(readings.Of(o.Database[series]), &query))
				if err != nil {
					return nil, err
				}
				fetched[series] = append(fetched[series], samples...)
			}
		}
	}

	for _, samples := range fetched {
		slices.SortFunc(samples, billing.Sample.Compare)
	}
	return fetched, nil
}

// sortedMemory is a [billing.Memory] whose samples are in order, so that reading them is quick.
type sortedMemory billing.Memory

func (m sortedMemory) Series() []billing.Series {
	return billing.Memory(m).Series()
}

func (m sortedMemory) Samples(series billing.Series) readings.Samples {
	return readings.Of(m[series])
}
