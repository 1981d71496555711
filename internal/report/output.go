package report

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/layout"
	"github.com/wattline/wattline/internal/shared/safefile"
)

// WriteEach writes the tenant's copy of each bill to a file in the folder, which it makes if need
// be. A file is named for its account, and replaces any file of that name.
func (w Writer) WriteEach(folder string, bills []*bill.Bill) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return fmt.Errorf("cannot make the output folder: %w", err)
	}

	names := fileNames{}
	for _, b := range bills {
		var content bytes.Buffer
		if err := w.writeTenantsCopy(&content, b); err != nil {
			return err
		}

		path := filepath.Join(folder, names.choose(copyName(b))+w.extension())
		if err := safefile.Write(path, content.Bytes(), 0o666); err != nil {
			return fmt.Errorf("cannot write the copy of %q: %w", b.Name, err)
		}
	}
	return nil
}

// copyName returns what the file of a tenant's copy is named for. A supplementary bill may come
// together with the account's bill for the range, so its name has more than the account's.
func copyName(b *bill.Bill) string {
	if !b.IsSupplementary {
		return b.Name
	}
	return b.Name + " " + cmp.Or(b.Number, strings.TrimSpace("supplementary "+b.Report.Currency))
}

func (w Writer) writeTenantsCopy(out *bytes.Buffer, b *bill.Bill) error {
	// JSON and CSV write a bill as it is. The other formats make the tenant's copy themselves.
	if w.Format == FormatJSON || w.Format == FormatCSV {
		b = layout.TenantsCopy(b)
	}
	return w.Write(out, TenantDocument(b))
}

func (w Writer) extension() string {
	if w.Format == FormatTable {
		return ".txt"
	}
	return "." + w.Format
}

var (
	// unsafeLetters matches a run of anything but letters, digits, spaces, "_" and "-".
	unsafeLetters = regexp.MustCompile(`[^\pL\pN _-]+`)
	// deviceName matches the names that Windows keeps for its devices.
	deviceName = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com.|lpt.)$`)
)

// fileNames is the set of the names that have been given out in one folder. It holds them in upper
// case, since some file systems ignore case.
type fileNames map[string]bool

// choose returns a name, without an extension, for an account's file. That is the account's own
// name if it is safe on every system, and still free. Otherwise it is the safe part of that name
// and a digest of the whole, which keeps it apart from the names of other accounts.
func (taken fileNames) choose(account string) string {
	const digestBytes = 5

	name := safePartOf(account)
	isOwnName := name == account && name != ""
	isFree := !deviceName.MatchString(name) && !taken[strings.ToUpper(name)]

	if !isOwnName || !isFree {
		if name == "" {
			name = "account"
		}
		digest := sha256.Sum256([]byte(account))
		name = fmt.Sprintf("%s~%x", name, digest[:digestBytes])
	}

	taken[strings.ToUpper(name)] = true
	return name
}

// safePartOf shortens a name, and replaces what a file name cannot hold. It may return "".
func safePartOf(name string) string {
	// A letter takes up to four bytes, and most file systems allow 255 for a name.
	const maxLetters = 50

	composed := norm.NFC.String(name)
	letters := []rune(unsafeLetters.ReplaceAllString(composed, "_"))
	if len(letters) > maxLetters {
		letters = letters[:maxLetters]
	}
	return strings.Trim(string(letters), " _-")
}
