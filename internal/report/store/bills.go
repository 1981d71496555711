package store

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/ledger"
	"github.com/wattline/wattline/internal/shared/safefile"
)

const (
	jsonExtension = ".json"
	pdfExtension  = ".pdf"

	// readOnly is the mode of a bill's files and of the records, since those never change.
	readOnly = 0o444
)

// parseFileName returns the number in a name such as "2024-0007.pdf". It returns false if the name
// is not that of a bill's file.
func parseFileName(name string) (ledger.Number, bool) {
	extension := filepath.Ext(name)
	number, isNumber := ledger.ParseNumber(strings.TrimSuffix(name, extension))
	return number, isNumber && (extension == jsonExtension || extension == pdfExtension)
}

func (s *Store) path(number, extension string) string {
	return filepath.Join(s.folder, number+extension)
}

// LoadBill reads a stored bill. Its error is a [*FileError]. It implements [ledger.Storage].
func (s *Store) LoadBill(number string) (*bill.Bill, error) {
	path := s.path(number, jsonExtension)
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fileError(path, err)
	}

	b, err := bill.Decode(text)
	if err != nil {
		return nil, fileError(path, err)
	}
	if b.Number != number {
		return nil, fileError(path, fmt.Errorf("it holds the number %.40q", b.Number))
	}
	return b, nil
}

// writeBill stores the JSON and the PDF of a bill, and returns the bill as it is read back. Both
// files are on the disk before either gets its name, so that a full disk leaves neither.
func (s *Store) writeBill(text []byte) (*bill.Bill, error) {
	// The PDF is drawn from what the JSON holds, so that it comes out the same if it is drawn again.
	stored, err := bill.Decode(text)
	if err != nil {
		return nil, err
	}
	pdf, err := s.preparePDF(stored)
	if err != nil {
		return nil, err
	}
	defer pdf.Discard() // This does nothing once the PDF is committed.

	// This is the step that issues the bill.
	if err := safefile.Write(s.path(stored.Number, jsonExtension), text, readOnly); err != nil {
		return nil, err
	}
	s.noteIssued(stored.Number)
	return stored, pdf.Commit()
}

// noteIssued notes that a number has been used.
func (s *Store) noteIssued(text string) {
	number, _ := ledger.ParseNumber(text) // The ledger gives out only valid numbers.
	s.lastSequence[number.Year] = max(s.lastSequence[number.Year], number.Sequence)
}

// redrawPDF stores the PDF of a bill that has lost it, with a warning.
func (s *Store) redrawPDF(number string) error {
	s.options.Warn(s.path(number, pdfExtension) + " was missing, and is drawn again")

	b, err := s.LoadBill(number)
	if err != nil {
		return err
	}
	pdf, err := s.preparePDF(b)
	if err != nil {
		return err
	}
	return pdf.Commit()
}

// preparePDF draws a bill's PDF, and puts it on the disk under a temporary name.
func (s *Store) preparePDF(b *bill.Bill) (safefile.Draft, error) {
	var pdf bytes.Buffer
	if err := s.options.RenderPDF(&pdf, b); err != nil {
		return safefile.Draft{}, err
	}
	return safefile.Prepare(s.path(b.Number, pdfExtension), pdf.Bytes(), readOnly)
}
