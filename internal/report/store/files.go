package store

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/shared/safefile"
)

const (
	jsonExtension = ".json"
	pdfExtension  = ".pdf"

	// readOnly is the mode of a bill's files, since an issued bill never changes.
	readOnly = 0o444
)

// billFileName matches the name of a bill's file, and captures the year and the sequence number.
var billFileName = regexp.MustCompile(`^([0-9]{4})-([0-9]{4,9})\.(json|pdf)$`)

// parseFileName returns the number in a name such as "2024-0007.pdf". It returns false if the name
// is not that of a bill's file.
func parseFileName(name string) (billNumber, bool) {
	groups := billFileName.FindStringSubmatch(name)
	if groups == nil {
		return billNumber{}, false
	}

	// The pattern allows only digits, and few enough of them for an int.
	year, _ := strconv.Atoi(groups[1])
	sequence, _ := strconv.Atoi(groups[2])
	return billNumber{year: year, sequence: sequence}, true
}

func (s *Store) path(number, extension string) string {
	return filepath.Join(s.folder, number+extension)
}

// load reads a stored bill. Its error names the file, and tells the user what to do.
func (s *Store) load(number string) (*bill.Bill, error) {
	path := s.path(number, jsonExtension)
	b, err := readBill(path, number)
	if err != nil {
		return nil, fmt.Errorf("%s: %w. Nothing is issued without it, since its time could be billed twice; "+
			"restore it from a backup", path, err)
	}
	return b, nil
}

// readBill decodes a file, and checks that it holds the bill with that number.
func readBill(path, number string) (*bill.Bill, error) {
	text, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, errors.New("it is missing")
	}
	if err != nil {
		return nil, err
	}

	b, err := bill.Decode(text)
	if err != nil {
		return nil, err
	}
	if b.Number != number {
		return nil, fmt.Errorf("it holds the number %.40q", b.Number)
	}
	return b, nil
}

// write stores the JSON and the PDF of a numbered bill, and returns the bill as it is read back.
// Both files are on the disk before either gets its name, so that a full disk leaves neither.
func (s *Store) write(b *bill.Bill) (*bill.Bill, error) {
	text, err := b.Encode()
	if err != nil {
		return nil, err
	}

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
	if err := pdf.Commit(); err != nil {
		return nil, err
	}
	return stored, nil
}

// redrawPDF stores the PDF of a bill that has lost it, with a warning.
func (s *Store) redrawPDF(b *bill.Bill) error {
	s.options.Warn(s.path(b.Number, pdfExtension) + " was missing, and is drawn again")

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
