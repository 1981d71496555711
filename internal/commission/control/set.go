package control

import (
	"context"
	"fmt"
	"slices"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// Set writes settings, reads each one back, and has the meter save them. If any value is out of
// range, it writes nothing.
func (s *Session) Set(ctx context.Context, settings []Setting) error {
	settings = inWriteOrder(settings)
	for _, setting := range settings {
		if err := checkRange(&setting.Parameter, setting.Registers); err != nil {
			return err
		}
	}

	effects, requests := s.previewSettings(settings)
	s.announce(effects)
	s.warnOfRisks(settings)
	if s.DryRun {
		s.printDryRun(requests)
		return nil
	}
	if err := s.approve(ctx); err != nil {
		return err
	}

	for i, setting := range settings {
		if err := s.writeSetting(ctx, &setting); err != nil {
			alreadyWritten := settings[:i]
			return fmt.Errorf("%s: %w%s", setting.Code, err, s.stateAfterFailure(alreadyWritten))
		}
	}
	return s.save(ctx)
}

// inWriteOrder returns the settings with those last that can cut the connection. The slave address
// goes last of all, since nothing reaches the meter after it. Otherwise the order stays.
func inWriteOrder(settings []Setting) []Setting {
	var ordinary, communication, address []Setting
	for _, setting := range settings {
		switch {
		case setting.Name == meter.AddressParameter:
			address = append(address, setting)
		case setting.Link:
			communication = append(communication, setting)
		default:
			ordinary = append(ordinary, setting)
		}
	}
	return slices.Concat(ordinary, communication, address)
}

// previewSettings returns what writing and saving the settings will do, in words and as requests.
func (s *Session) previewSettings(settings []Setting) (effects []string, requests []protocol.Request) {
	for _, setting := range settings {
		effect := fmt.Sprintf("set %s (%s) to %s", setting.Code, setting.Name, setting.displayValue())
		effects = append(effects, effect)
		requests = append(requests, s.settingRequests(&setting)...)
	}

	saveCommand := s.Model.Setup.Save
	if saveCommand != nil {
		effects = append(effects, saveCommand.Effect)
		requests = append(requests, s.commandRequests(saveCommand)...)
	}
	return effects, requests
}

// warnOfRisks warns of each setting that will cut the connection, or might.
func (s *Session) warnOfRisks(settings []Setting) {
	for _, setting := range settings {
		switch {
		case setting.Link:
			s.Warn(fmt.Sprintf("changing %s (%s) will cut the connection: afterwards, connect with the new setting",
				setting.Code, setting.Name))
		case isUnlisted(&setting.Parameter):
			s.Warn(fmt.Sprintf("the range and length of %s are not known, so only the meter checks them; "+
				"if it is a communication setting, the change will cut the connection", setting.Code))
		}
	}
}

// writeSetting writes one setting, and reads it back if that is possible.
func (s *Session) writeSetting(ctx context.Context, setting *Setting) error {
	if err := s.send(ctx, s.settingRequests(setting), mustAnswer); err != nil {
		return err
	}

	// Without a save command, a communication setting may take effect at once.
	mayBeDisconnected := setting.Link && s.Model.Setup.Save == nil
	if mayBeDisconnected {
		s.Print(setting.Code + " is written.")
		return nil
	}
	return s.readBack(ctx, setting)
}

// readBack checks that the meter holds a setting that has just been written. On a model with menu
// selection, the parameter is still selected.
func (s *Session) readBack(ctx context.Context, setting *Setting) error {
	words, err := s.ReadWords(ctx, setting.Address, len(setting.Registers))
	if isRefusal(err) {
		s.Print(setting.Code + " is written; the meter does not let it be read back.")
		return nil
	}
	if err != nil {
		return fmt.Errorf("it is written, but cannot be read back: %w", err)
	}

	if !slices.Equal(words, setting.Registers) {
		actual := decodeValue(&setting.Parameter, words)
		return fmt.Errorf("%s was written, but it reads back as %s", setting.displayValue(), actual)
	}
	s.Print(fmt.Sprintf("%s reads back as %s.", setting.Code, setting.displayValue()))
	return nil
}

// stateAfterFailure returns the end of the error for a setting that has failed. It says what has
// become of the settings that were written before that one.
func (s *Session) stateAfterFailure(alreadyWritten []Setting) string {
	if s.Model.Setup.Save != nil {
		return "; nothing has been saved"
	}
	if len(alreadyWritten) == 0 {
		return ""
	}

	last := alreadyWritten[len(alreadyWritten)-1]
	if last.Link {
		return "; the parameters before it are set, so connect with the new settings and run this again"
	}
	return "; the parameters before it are set"
}

// save makes the written settings outlast a restart, as far as the model is known to allow that.
func (s *Session) save(ctx context.Context) error {
	setup := &s.Model.Setup
	switch {
	case setup.Save != nil:
		if err := s.send(ctx, s.commandRequests(setup.Save), mayStaySilent); err != nil {
			return fmt.Errorf("the parameters are written, but not saved: %w", err)
		}
		s.Print("The save command is sent. The meter restarts, and does not confirm it.")
	case setup.SavesItself:
		s.Print("The meter saves them by itself.")
	default:
		s.Warn(fmt.Sprintf("no save command of the %s is known; "+
			"after its next restart, check with param get that the change has lasted", s.Model.Name))
	}
	return nil
}
