package control

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wattline/wattline/internal/shared/columns"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// Setting is a parameter with the content of its registers.
type Setting struct {
	meter.Parameter
	Words []uint16
}

// NewSetting checks a code, and that the value fits its registers.
func NewSetting(model *meter.Model, code, value string) (Setting, error) {
	p, err := FindParameter(model, code)
	if err != nil {
		return Setting{}, err
	}
	if p.Name == unlistedName && p.Format == meter.Unsigned && strings.HasPrefix(value, "-") { // only the user knows that it has a sign
		p.Format, p.Min, p.Max = meter.Signed, -(p.Max+1)/2, p.Max/2
	}
	if n, err := strconv.ParseUint(value, 10, 16); err == nil && p.Format == meter.Signed && model.Setup.Selection != 0 {
		value = strconv.Itoa(int(int16(n))) // a negative number may be given as the register holds it
	}
	words, err := encode(&p, value)
	return Setting{p, words}, err
}

// Value returns the value as the user would write it.
func (s *Setting) Value() string { return show(&s.Parameter, s.Words) }

func (s *Setting) shown() string {
	if s.Format == meter.Text {
		return strconv.Quote(s.Value())
	}
	return withName(&s.Parameter, s.Value())
}

func (s *Setting) String() string {
	if s.Choices == "" {
		return fmt.Sprintf("%s = %s  # %s", s.Code, s.shown(), s.Name)
	}
	return fmt.Sprintf("%s = %s  # %s", s.Code, s.Value(), s.remark())
}

// remark is the name of the parameter, and of the choice.
func (s *Setting) remark() string {
	return s.Name + strings.TrimPrefix(withName(&s.Parameter, s.Value()), s.Value())
}

// Table lists settings. One without words has no value to show.
func Table(settings []Setting) string {
	rows := [][]string{{"Code", "Value", "Name", "Default", "Range"}}
	for _, s := range settings {
		value := ""
		if s.Words != nil {
			value = s.shown()
		}
		rows = append(rows, []string{s.Code, value, s.Name, withName(&s.Parameter, s.Default), allowed(&s.Parameter)})
	}
	return columns.Format("", "lrlll", rows)
}

// selection returns the writes that choose a parameter on a model that needs them.
func (s *Session) selection(p *meter.Parameter) (requests []protocol.Request) {
	if first := s.Model.Setup.Selection; first != 0 {
		numbers, _, _ := parseCode(p.Code)
		for i, n := range numbers {
			requests = append(requests, s.writeRequest(first+uint16(i), n))
		}
	}
	return requests
}

// Get reads a parameter.
func (s *Session) Get(ctx context.Context, p meter.Parameter) (setting Setting, err error) {
	setting.Parameter = p
	if err = s.send(ctx, false, s.selection(&p)...); err == nil {
		setting.Words, err = s.Words(ctx, p.Address, p.Words)
	}
	if err != nil {
		return Setting{Parameter: p}, fmt.Errorf("cannot read %s: %w", p.Code, err)
	}
	return setting, nil
}

// GetAll reads parameters. Those that the meter refuses, and passwords unless asked for, come back without words.
func (s *Session) GetAll(ctx context.Context, parameters []meter.Parameter, passwords bool) ([]Setting, error) {
	var settings []Setting
	var refused []string
	for _, p := range parameters {
		setting, err := Setting{Parameter: p}, error(nil)
		if passwords || !p.Secret {
			setting, err = s.Get(ctx, p)
		}
		if meter.Refusal(err) != 0 {
			refused = append(refused, p.Code)
		} else if err != nil {
			return nil, err
		}
		settings = append(settings, setting)
	}
	if len(refused) > 0 {
		s.Warn(fmt.Sprintf("the meter refuses to give %d of its parameters: %v", len(refused), refused))
	}
	return settings, nil
}

// Set writes settings, reads each back, and saves them. Those that can cut the connection go last.
func (s *Session) Set(ctx context.Context, settings []Setting) error {
	settings = slices.Clone(settings)
	slices.SortStableFunc(settings, func(a, b Setting) int { return cmp.Compare(a.lateness(), b.lateness()) })
	var intent, warnings []string
	var requests []protocol.Request
	for _, setting := range settings {
		if err := inRange(&setting.Parameter, setting.Words); err != nil {
			return err
		}
		intent = append(intent, fmt.Sprintf("set %s (%s) to %s", setting.Code, setting.Name, setting.shown()))
		requests = append(append(requests, s.selection(&setting.Parameter)...), s.writeRequest(setting.Address, setting.Words...))
		switch {
		case setting.Link:
			warnings = append(warnings, fmt.Sprintf("changing %s (%s) will cut the connection: afterwards, connect with the new setting", setting.Code, setting.Name))
		case setting.Name == unlistedName:
			warnings = append(warnings, fmt.Sprintf("the range and length of %s are not known, so only the meter checks them; "+
				"if it is a communication setting, the change will cut the connection", setting.Code))
		}
	}
	save := s.Model.Setup.Save
	if save != nil {
		intent, requests = append(intent, save.Effect), append(requests, s.commandRequests(save)...)
	}
	if approved, err := s.approve(ctx, intent, warnings, requests); !approved {
		return err
	}
	for i := range settings {
		if err := s.put(ctx, &settings[i]); err != nil {
			return fmt.Errorf("%s: %w%s", settings[i].Code, err, s.stateAfter(settings[:i]))
		}
	}
	return s.save(ctx)
}

// lateness orders the writes: the slave address goes last of all, as nothing reaches the meter after it.
func (s *Setting) lateness() int {
	switch {
	case s.Name == meter.AddressParameter:
		return 2
	case s.Link:
		return 1
	}
	return 0
}

func (s *Session) put(ctx context.Context, setting *Setting) error {
	if err := s.send(ctx, false, append(s.selection(&setting.Parameter), s.writeRequest(setting.Address, setting.Words...))...); err != nil {
		return err
	}
	if setting.Link && s.Model.Setup.Save == nil { // it may have taken effect
		s.Print(setting.Code + " is written.")
		return nil
	}
	words, err := s.Words(ctx, setting.Address, len(setting.Words))
	switch {
	case meter.Refusal(err) != 0:
		s.Print(setting.Code + " is written; the meter does not let it be read back.")
	case err != nil:
		return fmt.Errorf("it is written, but cannot be read back: %w", err)
	case !slices.Equal(words, setting.Words):
		return fmt.Errorf("%s was written, but it reads back as %s", setting.shown(), show(&setting.Parameter, words))
	default:
		s.Print(fmt.Sprintf("%s reads back as %s.", setting.Code, setting.shown()))
	}
	return nil
}

// stateAfter says where a failure leaves the meter.
func (s *Session) stateAfter(written []Setting) string {
	switch {
	case s.Model.Setup.Save != nil:
		return "; nothing has been saved"
	case len(written) == 0:
		return ""
	case written[len(written)-1].Link:
		return "; the parameters before it are set, so connect with the new settings and run this again"
	}
	return "; the parameters before it are set"
}

func (s *Session) save(ctx context.Context) error {
	switch setup := s.Model.Setup; {
	case setup.Save != nil:
		if err := s.send(ctx, true, s.commandRequests(setup.Save)...); err != nil {
			return fmt.Errorf("the parameters are written, but not saved: %w", err)
		}
		s.Print("The save command is sent. The meter restarts, and does not confirm it.")
	case setup.SavesItself:
		s.Print("The meter saves them by itself.")
	default:
		s.Warn(fmt.Sprintf("no save command of the %s is known; after its next restart, check with param get that the change has lasted", s.Model.Name))
	}
	return nil
}
