package control

import (
	"context"
	"fmt"

	"github.com/wattline/wattline/meter"
)

// Get reads a parameter. If that fails, it returns the error with a setting that has no value.
//
// On a model with menu selection, Get writes the selection registers. It does not ask the user,
// since those writes change no setting.
func (s *Session) Get(ctx context.Context, parameter meter.Parameter) (Setting, error) {
	setting := Setting{Parameter: parameter}

	selection := s.selectionRequests(&parameter)
	if err := s.send(ctx, selection, mustAnswer); err != nil {
		return setting, fmt.Errorf("cannot read %s: %w", parameter.Code, err)
	}

	words, err := s.ReadWords(ctx, parameter.Address, parameter.Words)
	if err != nil {
		return setting, fmt.Errorf("cannot read %s: %w", parameter.Code, err)
	}

	setting.Registers = words
	return setting, nil
}

// GetAll returns a setting for each parameter. The setting has no value if the meter refuses the
// parameter, or if it is a password and withPasswords is not set. Any other failure is an error.
func (s *Session) GetAll(ctx context.Context, parameters []meter.Parameter, withPasswords bool) ([]Setting, error) {
	var settings []Setting
	var refusedCodes []string
	for _, parameter := range parameters {
		if parameter.Secret && !withPasswords {
			settings = append(settings, Setting{Parameter: parameter})
			continue
		}

		setting, err := s.Get(ctx, parameter)
		if isRefusal(err) {
			refusedCodes = append(refusedCodes, parameter.Code)
		} else if err != nil {
			return nil, err
		}
		settings = append(settings, setting)
	}

	if len(refusedCodes) > 0 {
		s.Warn(fmt.Sprintf("the meter refuses to give %d of its parameters: %v", len(refusedCodes), refusedCodes))
	}
	return settings, nil
}
