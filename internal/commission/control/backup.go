package control

import (
	"fmt"
	"strings"
	"time"

	"github.com/wattline/wattline/internal/shared/tomlfile"
	"github.com/wattline/wattline/meter"
)

// backupVersion is the version of the format that [FormatBackup] writes. Users keep their backups,
// so [LoadBackup] must go on reading every earlier version.
const backupVersion = 1

// FormatBackup returns the text of a backup file, which is TOML. It holds the settings whose values
// are known, and says in comments what it lacks.
func FormatBackup(model *meter.Model, settings []Setting, now time.Time) string {
	var text strings.Builder

	date := now.Format(time.DateOnly)
	fmt.Fprintf(&text, "# Parameters read on %s. To write them back: wattline param restore FILE\n", date)
	for _, sentence := range BackupOmissions(model, settings) {
		fmt.Fprintf(&text, "# %s\n", sentence)
	}

	fmt.Fprintf(&text, "format_version = %d\n", backupVersion)
	fmt.Fprintf(&text, "model = %q\n", model.Name)

	text.WriteString("\n[parameters]\n")
	for _, setting := range settings {
		if setting.Registers != nil {
			fmt.Fprintf(&text, "%q = %s # %s\n", setting.Code, tomlValue(&setting), setting.remark())
		}
	}
	return text.String()
}

// tomlValue returns the value of a setting as a TOML number or string.
func tomlValue(setting *Setting) string {
	if setting.Format == meter.Text || setting.Format == meter.IPv4 {
		return tomlfile.Quote(setting.Value())
	}
	return setting.Value()
}

// BackupOmissions returns sentences that say what is missing from a backup of these settings: the
// model's parameters whose registers are not known, and the settings whose values were not read.
func BackupOmissions(model *meter.Model, settings []Setting) []string {
	var sentences []string
	if model.Setup.Lacks != "" {
		sentences = append(sentences, fmt.Sprintf("This backup is partial. It cannot hold %s, "+
			"whose registers are not known: note those from the display.", model.Setup.Lacks))
	}

	var unreadCodes []string
	for _, setting := range settings {
		if setting.Registers == nil {
			unreadCodes = append(unreadCodes, setting.Code)
		}
	}
	if len(unreadCodes) > 0 {
		codes := strings.Join(unreadCodes, " ")
		sentences = append(sentences, "Left out, as passwords or refused by the meter: "+codes)
	}
	return sentences
}

// Backup is a backup file that has been loaded.
type Backup struct {
	Version int    `toml:"format_version"`
	Model   string `toml:"model"`

	// Parameters holds the value for the code of each parameter.
	Parameters map[string]storedValue `toml:"parameters"`

	// file knows the line of each key, for errors.
	file *tomlfile.File
}

// storedValue is a number or a string of a backup file. A number is kept as it was written, so that
// it is never rounded.
type storedValue struct {
	text string
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (v *storedValue) UnmarshalText(text []byte) error {
	v.text = string(text)
	return nil
}

// LoadBackup reads a backup file. Its codes and values are checked later, by [Session.Restore].
func LoadBackup(path string) (*Backup, error) {
	backup := &Backup{}
	file, err := tomlfile.Load(path, backup, tomlfile.Options{})
	if err != nil {
		return nil, err
	}
	backup.file = file

	if backup.Version < 1 || backup.Model == "" {
		return nil, file.Error("format_version", "this is no parameter backup: it lacks format_version or model")
	}
	if backup.Version > backupVersion {
		problem := fmt.Sprintf("the backup has format version %d; this wattline reads up to %d",
			backup.Version, backupVersion)
		return nil, file.Error("format_version", problem)
	}
	if len(backup.Parameters) == 0 {
		return nil, file.Error("parameters", "the backup holds no parameters")
	}
	return backup, nil
}

// invalidAt returns an [InvalidError] that places a problem on the line of a key of the file.
func (b *Backup) invalidAt(keyPath, problem string) error {
	located := b.file.Error(keyPath, problem)
	return InvalidError(located.Error())
}
