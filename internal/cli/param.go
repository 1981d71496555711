package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/wattline/wattline/internal/commission/control"
	"github.com/wattline/wattline/meter"
)

// newParamCommand returns "wattline param", which only groups its subcommands. They all share its
// flags. Those for backups are in backup.go.
func newParamCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "param",
		Short: "List, get, set, back up and restore setup parameters",
		Long: `Work on a meter's setup parameters, by the codes of its manual. Give a choice by its
name, such as 9600, or by its position.

On a DMED330 any code can be selected. Write one of two words as P01.03/2, and a
text as P10.1.05/8; the lengths are not in its Modbus manual.`,
		Example: `  wattline param list --controller /dev/ttyUSB0 --slave-id 1
  wattline param set P01.01 200 --controller /dev/ttyUSB0 --slave-id 1`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usage("expected param list, get, set, backup or restore")
		},
	}

	shared := &sessionOptions{app: a}
	shared.addFlags(cmd.PersistentFlags())

	cmd.AddCommand(
		newParamListCommand(shared),
		newParamGetCommand(shared),
		newParamSetCommand(shared),
		newParamBackupCommand(shared),
		newParamRestoreCommand(shared),
	)
	return cmd
}

// paramListOptions holds the flags of "wattline param list".
type paramListOptions struct {
	*sessionOptions
	withPasswords bool
}

func newParamListCommand(shared *sessionOptions) *cobra.Command {
	o := &paramListOptions{sessionOptions: shared}
	cmd := &cobra.Command{
		Use:   "list",
		Short: "Show the parameters with their ranges and values",
		Example: `  wattline param list --controller /dev/ttyUSB0
  wattline param list --model DMED320`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return o.run(cmd.Context())
		},
	}

	cmd.Flags().BoolVar(&o.withPasswords, "passwords", false, "show the passwords too")
	return cmd
}

// run prints the table of the model's parameters. It has their values if there is a meter to ask.
func (o *paramListOptions) run(ctx context.Context) error {
	return o.withSession(ctx, meterOptional, func(session *control.Session) error {
		parameters, err := knownParametersAnd(session, nil)
		if err != nil {
			return err
		}

		if session.Bus == nil {
			return o.app.print(control.Table(withoutValues(parameters)))
		}

		settings, err := session.GetAll(ctx, parameters, o.withPasswords)
		if err != nil {
			return err
		}
		return o.app.print(control.Table(settings))
	})
}

// withoutValues returns a setting that has no value for each parameter.
func withoutValues(parameters []meter.Parameter) []control.Setting {
	settings := make([]control.Setting, len(parameters))
	for i, parameter := range parameters {
		settings[i] = control.Setting{Parameter: parameter}
	}
	return settings
}

// paramGetOptions holds the flags of "wattline param get".
type paramGetOptions struct {
	*sessionOptions
}

func newParamGetCommand(shared *sessionOptions) *cobra.Command {
	o := &paramGetOptions{sessionOptions: shared}
	return &cobra.Command{
		Use:     "get CODE...",
		Short:   "Read parameters",
		Example: "  wattline param get P01.01 P08.2.03 --controller /dev/ttyUSB0",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, codes []string) error {
			return o.run(cmd.Context(), codes)
		},
	}
}

// run reads and prints the parameters one by one, and stops at the first that fails.
func (o *paramGetOptions) run(ctx context.Context, codes []string) error {
	return o.withSession(ctx, meterRequired, func(session *control.Session) error {
		parameters, err := appendParameters(nil, session.Model, codes)
		if err != nil {
			return err
		}
		if err := checkReadable(session); err != nil {
			return err
		}

		for _, parameter := range parameters {
			setting, err := session.Get(ctx, parameter)
			if err != nil {
				return err
			}
			session.Print(setting.String())
		}
		return nil
	})
}

// paramSetOptions holds the flags of "wattline param set".
type paramSetOptions struct {
	*sessionOptions
}

func newParamSetCommand(shared *sessionOptions) *cobra.Command {
	o := &paramSetOptions{sessionOptions: shared}
	return &cobra.Command{
		Use:   "set CODE VALUE [CODE VALUE]...",
		Short: "Check, write, read back and save parameters",
		Example: `  wattline param set P01.01 200 --controller /dev/ttyUSB0
  wattline param set P08.2.03 -500 P10.1.05 Water --model DMED310T2 --dry-run`,
		Args: requirePairs,
		RunE: func(cmd *cobra.Command, args []string) error {
			return o.run(cmd.Context(), args)
		},
	}
}

// requirePairs accepts the arguments if they are one or more pairs of a code and a value.
func requirePairs(_ *cobra.Command, args []string) error {
	if len(args) == 0 || len(args)%2 != 0 {
		return errors.New("expected a value for each code")
	}
	return nil
}

// run checks all pairs of a code and a value, and only then writes them.
func (o *paramSetOptions) run(ctx context.Context, args []string) error {
	return o.withSession(ctx, o.needForWrites(), func(session *control.Session) error {
		var settings []control.Setting
		for pair := range slices.Chunk(args, 2) {
			code := pair[0]
			value := restoreMinus(pair[1])

			setting, err := control.NewSetting(session.Model, code, value)
			if err != nil {
				return err
			}
			settings = append(settings, setting)
		}
		return session.Set(ctx, settings)
	})
}

// knownParametersAnd returns all parameters in the table of the session's model, followed by those
// of the further codes. It fails if there are none, or if the session cannot read them.
func knownParametersAnd(session *control.Session, furtherCodes []string) ([]meter.Parameter, error) {
	model := session.Model

	known := slices.Clone(model.Setup.Parameters)
	parameters, err := appendParameters(known, model, furtherCodes)
	if err != nil {
		return nil, err
	}
	if len(parameters) == 0 {
		return nil, usage("no setup parameter of the %s is known", model.Name)
	}
	if err := checkReadable(session); err != nil {
		return nil, err
	}

	if hasSelectionRegisters(model) {
		session.Warn(fmt.Sprintf("the Modbus manual has no table of the %s's parameters, "+
			"so these rest on its siblings'; name any other by the code on its display", model.Name))
	}
	return parameters, nil
}

// appendParameters appends the model's parameter of each code, unless the list has it already.
func appendParameters(list []meter.Parameter, model *meter.Model, codes []string) ([]meter.Parameter, error) {
	for _, code := range codes {
		parameter, err := control.FindParameter(model, code)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(list, parameter) {
			list = append(list, parameter)
		}
	}
	return list, nil
}

// checkReadable fails if reading a parameter from the meter would take a write, and this is a dry
// run.
func checkReadable(session *control.Session) error {
	readingWrites := session.Bus != nil && hasSelectionRegisters(session.Model)
	if session.DryRun && readingWrites {
		return usage("a %s has to be told which parameter to give, which --dry-run forbids", session.Model.Name)
	}
	return nil
}

// hasSelectionRegisters reports whether the model has all its parameters at one address, so that
// the code of a parameter must be written to it before that parameter can be read.
func hasSelectionRegisters(model *meter.Model) bool {
	return model.Setup.Selection != 0
}
