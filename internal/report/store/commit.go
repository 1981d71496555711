package store

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/facts"
	"github.com/wattline/wattline/internal/report/ledger"
)

// Commit writes the changes that one run, or one cancellation, has made to the ledger. It returns
// the new bills as they are read back from their JSON. The store must be closed afterwards.
//
// It takes three steps:
//
//  1. It writes the new records, and an index that marks the run as unfinished.
//  2. It writes the bills in order of number. Each is issued once its JSON has its name.
//  3. It writes an index that says how many of them are issued.
//
// After an error, the bills that were written stay issued, and the same request can be made again.
func (s *Store) Commit(ctx context.Context, changes *ledger.Changes) ([]*bill.Bill, error) {
	if s.options.IsReadOnly {
		return nil, errors.New("the folder of issued bills was opened only for reading")
	}
	if s.index == nil && len(changes.Bills) == 0 {
		return nil, nil // No bill rests on any fact yet.
	}

	texts, err := s.encodeBills(changes.Bills)
	if err != nil {
		return nil, err
	}
	run, err := s.writeRecords(changes, texts)
	if err != nil {
		return nil, fmt.Errorf("cannot store the records, so nothing is issued: %w", err)
	}
	if run == nil {
		return nil, nil
	}

	stored, err := s.writeBills(ctx, changes.Bills, texts)
	run.Issued = len(stored)
	finishErr := s.finishRuns()
	if err != nil {
		return nil, err // If the index could not be written either, the next run does that.
	}
	if finishErr != nil {
		return nil, fmt.Errorf("the bills are issued, but their records are not finished: %w. "+
			"Run the same command again", finishErr)
	}
	return stored, nil
}

// encodeBills returns the JSON of each new bill. It refuses to take a number whose file exists.
func (s *Store) encodeBills(bills []*bill.Bill) ([][]byte, error) {
	var texts [][]byte
	for _, b := range bills {
		for _, extension := range []string{jsonExtension, pdfExtension} {
			if s.isPresent[b.Number+extension] {
				return nil, fmt.Errorf("nothing is issued: %s is in the way of a new bill. "+
					"If that number was issued before, restore its JSON from a backup. Otherwise move the file away",
					s.path(b.Number, extension))
			}
		}

		text, err := b.Encode()
		if err != nil {
			return nil, fmt.Errorf("cannot encode bill %s: %w", b.Number, err)
		}
		texts = append(texts, text)
	}
	return texts, nil
}

// writeRecords writes all that has changed, and then the index. It returns the files of the new
// run, or nil if there is no new bill. The texts are the JSON of the new bills.
func (s *Store) writeRecords(changes *ledger.Changes, texts [][]byte) (*runFiles, error) {
	if s.index == nil {
		if err := s.startRecords(); err != nil {
			return nil, err
		}
	}
	lastSerial := s.index.LastSerial

	if err := s.writeFacts(changes.Facts); err != nil {
		return nil, err
	}
	for _, period := range changes.Recomputed {
		if err := s.writeState(s.runOf[period], period, changes); err != nil {
			return nil, err
		}
	}
	run, err := s.writeRun(changes, texts)
	if err != nil {
		return nil, err
	}

	if s.index.LastSerial == lastSerial {
		return nil, nil // Nothing has changed, so no file is touched.
	}
	return run, s.writeIndex()
}

// writeFacts writes the facts, unless they are nil or are those that are stored.
func (s *Store) writeFacts(latest *facts.Facts) error {
	if latest == nil {
		return nil
	}

	packed, err := pack(latest)
	if err != nil || checksumOf(packed) == s.index.Facts.checksum {
		return err
	}
	s.index.Facts, err = s.writeRecord(factsRecord, packed)
	return err
}

// writeState writes the state of a period, and its samples if those have changed.
func (s *Store) writeState(run *runFiles, period *ledger.Period, changes *ledger.Changes) error {
	var err error
	run.State, err = s.writeJSONRecord(stateRecord, period.State)

	archive := changes.Readings[period]
	if err != nil || archive == nil {
		return err
	}
	run.Readings, err = s.writeRecord(readingsRecord, archive.Encode())
	return err
}

// writeRun writes the records of the new bills, and adds their run to the index as unfinished.
// It returns nil if there is no new bill.
func (s *Store) writeRun(changes *ledger.Changes, texts [][]byte) (*runFiles, error) {
	if len(changes.Entries) == 0 {
		return nil, nil
	}

	var records []billRecord
	for i, entry := range changes.Entries {
		records = append(records, billRecord{Entry: entry, File: checksumOf(texts[i])})
	}
	bills, err := s.writeJSONRecord(billsRecord, records)
	if err != nil {
		return nil, err
	}

	run := &runFiles{Bills: bills, IsUnfinished: true}
	s.index.Runs = append(s.index.Runs, run)
	if changes.NewPeriod == nil {
		return run, nil
	}

	run.Terms, err = s.writeJSONRecord(termsRecord, changes.NewPeriod.Terms)
	if err != nil {
		return nil, err
	}
	return run, s.writeState(run, changes.NewPeriod, changes)
}

// writeBills writes the new bills until one fails. It returns those that are issued, even with an error.
func (s *Store) writeBills(ctx context.Context, bills []*bill.Bill, texts [][]byte) ([]*bill.Bill, error) {
	var issued []*bill.Bill
	for i, b := range bills {
		if err := ctx.Err(); err != nil {
			return issued, err
		}

		stored, err := s.writeBill(texts[i])
		if stored != nil {
			issued = append(issued, stored)
		}
		if err != nil {
			return issued, fmt.Errorf("cannot store bill %s, for %q: %w. "+
				"Those before it are issued; run the same command again to go on", b.Number, b.Name, err)
		}
	}
	return issued, nil
}

// finishRuns writes an index in which no run is unfinished, if need be. Each run must know how many
// bills it has issued. One that has issued none is forgotten.
func (s *Store) finishRuns() error {
	if !slices.ContainsFunc(s.index.Runs, func(run *runFiles) bool { return run.IsUnfinished }) {
		return nil
	}

	s.index.Runs = slices.DeleteFunc(s.index.Runs, func(run *runFiles) bool { return run.Issued == 0 })
	for _, run := range s.index.Runs {
		run.IsUnfinished = false
	}
	return s.writeIndex()
}
