package control

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/wattline/wattline/internal/shared/tomlfile"
	"github.com/wattline/wattline/meter"
)

// backupVersion is that of the format which is written. Every earlier one must stay readable.
const backupVersion = 1

// FormatBackup returns the settings that have words as a TOML file.
func FormatBackup(model *meter.Model, settings []Setting, now time.Time) string {
	var text strings.Builder
	fmt.Fprintf(&text, "# Parameters read on %s. To write them back: wattline param restore FILE\n", now.Format(time.DateOnly))
	for _, lack := range Lacks(model, settings) {
		fmt.Fprintf(&text, "# %s\n", lack)
	}
	fmt.Fprintf(&text, "format_version = %d\nmodel = %q\n\n[parameters]\n", backupVersion, model.Name)
	for _, s := range settings {
		if s.Words == nil {
			continue
		}
		value := s.Value()
		if s.Format == meter.Text || s.Format == meter.IPv4 {
			value = tomlfile.Quote(value)
		}
		fmt.Fprintf(&text, "%q = %s # %s\n", s.Code, value, s.remark())
	}
	return text.String()
}

// Lacks says what a backup of these settings cannot hold, or does not.
func Lacks(model *meter.Model, settings []Setting) (sentences []string) {
	if model.Setup.Lacks != "" {
		sentences = append(sentences, fmt.Sprintf("This backup is partial. It cannot hold %s, whose registers are not known: note those from the display.", model.Setup.Lacks))
	}
	var left []string
	for _, s := range settings {
		if s.Words == nil {
			left = append(left, s.Code)
		}
	}
	if left != nil {
		sentences = append(sentences, "Left out, as passwords or refused by the meter: "+strings.Join(left, " "))
	}
	return sentences
}

// Backup is a loaded backup file.
type Backup struct {
	Version    int                `toml:"format_version"`
	Model      string             `toml:"model"`
	Parameters map[string]written `toml:"parameters"`

	file *tomlfile.File
}

// written is a number or a text as it stands in a file.
type written struct{ text string }

func (w *written) UnmarshalText(text []byte) error {
	w.text = string(text)
	return nil
}

// LoadBackup reads a backup file.
func LoadBackup(path string) (b *Backup, err error) {
	b = &Backup{}
	switch b.file, err = tomlfile.Load(path, b, tomlfile.Options{}); {
	case err != nil:
		return nil, err
	case b.Version < 1 || b.Model == "":
		return nil, b.file.Error("format_version", "this is no parameter backup: it lacks format_version or model")
	case b.Version > backupVersion:
		return nil, b.file.Error("format_version", fmt.Sprintf("the backup has format version %d; this wattline reads up to %d", b.Version, backupVersion))
	case len(b.Parameters) == 0:
		return nil, b.file.Error("parameters", "the backup holds no parameters")
	}
	return b, nil
}

// Restore writes the parameters in which the meter differs from the backup. It leaves out the communication
// settings unless they are asked for, since they would give a spare the address of the meter that is still on the line.
func (s *Session) Restore(ctx context.Context, b *Backup, communication bool) error {
	if model, _ := s.Vendor.Model(b.Model); model != s.Model {
		return InvalidError(b.file.Error("model", fmt.Sprintf("the backup is of a %s, but the meter is a %s", b.Model, s.Model.Name)).Error())
	}
	var settings []Setting
	var left []string
	for _, code := range slices.Sorted(maps.Keys(b.Parameters)) {
		setting, err := storedSetting(s.Model, code, b.Parameters[code].text)
		if err != nil {
			return InvalidError(b.file.Error("parameters."+code, err.Error()).Error())
		}
		if setting.Link && !communication {
			left = append(left, setting.Code)
		} else {
			settings = append(settings, setting)
		}
	}
	if left != nil {
		s.Print(fmt.Sprintf("The communication settings (%s) stay as they are; --communication restores them too.", strings.Join(left, " ")))
	}
	if settings == nil {
		return nil
	}
	// Reading a selected parameter takes writes, which have not been approved yet.
	if s.Bus == nil || s.Model.Setup.Selection != 0 {
		return s.Set(ctx, settings)
	}
	var changes []Setting
	for _, setting := range settings {
		current, err := s.Get(ctx, setting.Parameter)
		if err != nil && meter.Refusal(err) == 0 {
			return err
		}
		if !slices.Equal(current.Words, setting.Words) {
			changes = append(changes, setting)
		}
	}
	s.Print(fmt.Sprintf("%d of the backup's %d parameters differ on the meter.", len(changes), len(settings)))
	// With a save command, values that agree may still be unsaved.
	if len(changes) == 0 && s.Model.Setup.Save == nil {
		return nil
	}
	return s.Set(ctx, changes)
}

// storedSetting takes a word that a meter with menu selection gave as it is, even where the range that is inferred for it does not fit.
func storedSetting(model *meter.Model, code, value string) (Setting, error) {
	setting, err := NewSetting(model, code, value)
	if model.Setup.Selection != 0 && (err != nil || inRange(&setting.Parameter, setting.Words) != nil) {
		if word, wordErr := NewSetting(model, code+"/1", value); wordErr == nil {
			return word, nil
		}
	}
	return setting, err
}
