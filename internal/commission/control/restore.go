package control

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/wattline/wattline/meter"
)

// Restore writes the parameters in which the meter differs from a backup.
//
// It leaves the communication settings alone unless withCommunication is set. They would give a
// spare meter the slave address of the meter that is still on the bus.
func (s *Session) Restore(ctx context.Context, backup *Backup, withCommunication bool) error {
	backupModel, _ := s.Vendor.Model(backup.Model) // A name that the vendor lacks gives nil.
	if backupModel != s.Model {
		problem := fmt.Sprintf("the backup is of a %s, but the meter is a %s", backup.Model, s.Model.Name)
		return backup.invalidAt("model", problem)
	}

	settings, err := backup.settings(s.Model)
	if err != nil {
		return err
	}
	if !withCommunication {
		settings = s.leaveOutCommunication(settings)
	}
	if len(settings) == 0 {
		return nil
	}

	// With menu selection, reading a parameter takes writes, which the user has not yet approved.
	canCompare := s.Bus != nil && !hasMenuSelection(s.Model)
	if !canCompare {
		return s.Set(ctx, settings)
	}

	changes, err := s.differingSettings(ctx, settings)
	if err != nil {
		return err
	}
	s.Print(fmt.Sprintf("%d of the backup's %d parameters differ on the meter.", len(changes), len(settings)))

	// Values that agree may still be unsaved, so a save command is sent even if nothing differs.
	if len(changes) == 0 && s.Model.Setup.Save == nil {
		return nil
	}
	return s.Set(ctx, changes)
}

// settings returns the settings in the backup, in the order of their codes.
func (b *Backup) settings(model *meter.Model) ([]Setting, error) {
	codes := slices.Sorted(maps.Keys(b.Parameters))

	var settings []Setting
	for _, code := range codes {
		setting, err := storedSetting(model, code, b.Parameters[code].text)
		if err != nil {
			return nil, b.invalidAt("parameters."+code, err.Error())
		}
		settings = append(settings, setting)
	}
	return settings, nil
}

// storedSetting is like [NewSetting], for a value that a meter once gave.
//
// The ranges of a model with menu selection are only inferred, so such a meter may have given a
// value that its table does not allow. That value is then taken as one register with no range.
func storedSetting(model *meter.Model, code, value string) (Setting, error) {
	setting, err := NewSetting(model, code, value)
	suitsTable := err == nil && checkRange(&setting.Parameter, setting.Registers) == nil
	if suitsTable || !hasMenuSelection(model) {
		return setting, err
	}

	// A code with a length bypasses the table.
	unchecked, uncheckedErr := NewSetting(model, code+"/1", value)
	if uncheckedErr == nil {
		return unchecked, nil
	}
	return setting, err
}

// leaveOutCommunication returns the settings that cannot cut the connection, and tells the user
// about the others.
func (s *Session) leaveOutCommunication(settings []Setting) []Setting {
	var kept []Setting
	var leftOutCodes []string
	for _, setting := range settings {
		if setting.Link {
			leftOutCodes = append(leftOutCodes, setting.Code)
		} else {
			kept = append(kept, setting)
		}
	}

	if len(leftOutCodes) > 0 {
		s.Print(fmt.Sprintf("The communication settings (%s) stay as they are; --communication restores them too.",
			strings.Join(leftOutCodes, " ")))
	}
	return kept
}

// differingSettings reads each parameter, and returns the settings that the meter does not have. A
// parameter that the meter refuses to give counts as different.
func (s *Session) differingSettings(ctx context.Context, settings []Setting) ([]Setting, error) {
	var differing []Setting
	for _, setting := range settings {
		current, err := s.Get(ctx, setting.Parameter)
		if err != nil && !isRefusal(err) {
			return nil, err
		}
		if !slices.Equal(current.Registers, setting.Registers) {
			differing = append(differing, setting)
		}
	}
	return differing, nil
}
