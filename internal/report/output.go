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
	"github.com/wattline/wattline/internal/shared/safefile"
)

// WriteEach writes each tenant's copy to a file of its own, and replaces one that is there.
func (w Writer) WriteEach(folder string, bills []*bill.Bill) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return fmt.Errorf("cannot make the output folder: %w", err)
	}
	taken := map[string]bool{}
	for _, b := range bills {
		own := TenantDocument(b)
		if w.Format == "json" || w.Format == "csv" {
			own.Bills[0] = tenantsCopy(b).Bill
		}
		var text bytes.Buffer
		if err := w.Write(&text, own); err != nil {
			return err
		}
		name := fileName(b.Name, taken) + "." + strings.Replace(w.Format, "table", "txt", 1)
		if err := safefile.Write(filepath.Join(folder, name), text.Bytes(), 0o666); err != nil {
			return fmt.Errorf("cannot write the copy of %q: %w", b.Name, err)
		}
	}
	return nil
}

var (
	unsafeLetters = regexp.MustCompile(`[^\pL\pN _-]+`)
	deviceName    = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com.|lpt.|)$`)
)

// fileName returns one that is safe on every system. Where it is not the account's own, a digest keeps it apart from others.
func fileName(account string, taken map[string]bool) string {
	const longest = 50 // letters, of up to four bytes
	letters := []rune(unsafeLetters.ReplaceAllString(norm.NFC.String(account), "_"))
	name := strings.Trim(string(letters[:min(len(letters), longest)]), " _-")
	if name != account || deviceName.MatchString(name) || taken[strings.ToUpper(name)] {
		digest := sha256.Sum256([]byte(account))
		name = fmt.Sprintf("%s~%x", cmp.Or(name, "account"), digest[:5])
	}
	taken[strings.ToUpper(name)] = true
	return name
}
