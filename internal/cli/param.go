package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/wattline/wattline/internal/commission/control"
	"github.com/wattline/wattline/meter"
)

func (a *app) paramCommand() *cobra.Command {
	var f writeFlags
	c := &cobra.Command{
		Use:   "param",
		Short: "List, get, set, back up and restore setup parameters",
		Long: `Work on a meter's setup parameters, by the codes of its manual. Give a choice by its
name, such as 9600, or by its position.

On a DMED330 any code can be selected. Write one of two words as P01.03/2, and a
text as P10.1.05/8; the lengths are not in its Modbus manual.`,
		Example: `  wattline param list --controller /dev/ttyUSB0 --slave-id 1
  wattline param set P01.01 200 --controller /dev/ttyUSB0 --slave-id 1`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return usage("expected param list, get, set, backup or restore") },
	}
	f.addFlags(c.PersistentFlags())
	c.AddCommand(a.paramList(&f), a.paramGet(&f), a.paramSet(&f), a.paramBackup(&f), a.paramRestore(&f))
	return c
}

// parameters returns those of the codes, after all that are known if withKnown is set.
func parameters(s *control.Session, withKnown bool, codes []string) ([]meter.Parameter, error) {
	var list []meter.Parameter
	if withKnown {
		list = slices.Clone(s.Model.Setup.Parameters)
	}
	for _, code := range codes {
		p, err := control.FindParameter(s.Model, code)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(list, p) {
			list = append(list, p)
		}
	}
	switch {
	case len(list) == 0:
		return nil, usage("no setup parameter of the %s is known", s.Model.Name)
	case s.DryRun && s.Bus != nil && s.Model.Setup.Selection != 0:
		return nil, usage("a %s has to be told which parameter to give, which --dry-run forbids", s.Model.Name)
	case withKnown && s.Model.Setup.Selection != 0:
		s.Warn(fmt.Sprintf("the Modbus manual has no table of the %s's parameters, so these rest on its siblings'; name any other by the code on its display", s.Model.Name))
	}
	return list, nil
}

func (a *app) paramList(f *writeFlags) *cobra.Command {
	var passwords bool
	c := &cobra.Command{
		Use: "list", Short: "Show the parameters with their ranges and values", Args: cobra.NoArgs,
		Example: "  wattline param list --controller /dev/ttyUSB0\n  wattline param list --model DMED320",
		RunE: func(c *cobra.Command, _ []string) error {
			return a.session(c.Context(), f, true, func(s *control.Session) error {
				list, err := parameters(s, true, nil)
				var settings []control.Setting
				for _, p := range list {
					settings = append(settings, control.Setting{Parameter: p})
				}
				if err == nil && s.Bus != nil {
					settings, err = s.GetAll(c.Context(), list, passwords)
				}
				if err != nil {
					return err
				}
				return a.print(control.Table(settings))
			})
		},
	}
	c.Flags().BoolVar(&passwords, "passwords", false, "show the passwords too")
	return c
}

func (a *app) paramGet(f *writeFlags) *cobra.Command {
	return &cobra.Command{
		Use: "get CODE...", Short: "Read parameters", Args: cobra.MinimumNArgs(1),
		Example: "  wattline param get P01.01 P08.2.03 --controller /dev/ttyUSB0",
		RunE: func(c *cobra.Command, codes []string) error {
			return a.session(c.Context(), f, false, func(s *control.Session) error {
				list, err := parameters(s, false, codes)
				for i := 0; i < len(list) && err == nil; i++ {
					var setting control.Setting
					if setting, err = s.Get(c.Context(), list[i]); err == nil {
						s.Print(setting.String())
					}
				}
				return err
			})
		},
	}
}

func (a *app) paramSet(f *writeFlags) *cobra.Command {
	return &cobra.Command{
		Use: "set CODE VALUE [CODE VALUE]...", Short: "Check, write, read back and save parameters",
		Example: "  wattline param set P01.01 200 --controller /dev/ttyUSB0\n  wattline param set P08.2.03 -500 P10.1.05 Water --model DMED310T2 --dry-run",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 || len(args)%2 != 0 {
				return errors.New("expected a value for each code")
			}
			return nil
		},
		RunE: func(c *cobra.Command, args []string) error {
			return a.session(c.Context(), f, f.dryRun, func(s *control.Session) error {
				var settings []control.Setting
				for pair := range slices.Chunk(args, 2) {
					setting, err := control.NewSetting(s.Model, pair[0], strings.Replace(pair[1], minusStandIn, "-", 1))
					if err != nil {
						return err
					}
					settings = append(settings, setting)
				}
				return s.Set(c.Context(), settings)
			})
		},
	}
}

func (a *app) paramBackup(f *writeFlags) *cobra.Command {
	var passwords bool
	var codes []string
	c := &cobra.Command{
		Use: "backup [FILE]", Short: "Save the parameters in a TOML file, or print them as one", Args: cobra.MaximumNArgs(1),
		Example: "  wattline param backup main.toml --controller /dev/ttyUSB0",
		RunE: func(c *cobra.Command, args []string) error {
			return a.session(c.Context(), f, false, func(s *control.Session) error {
				list, err := parameters(s, true, codes)
				if err != nil {
					return err
				}
				settings, err := s.GetAll(c.Context(), list, passwords)
				if err != nil {
					return err
				}
				if !slices.ContainsFunc(settings, func(s control.Setting) bool { return s.Words != nil }) {
					return errors.New("the meter gives none of its parameters, so there is no backup")
				}
				text := control.FormatBackup(s.Model, settings, time.Now())
				for _, lack := range control.Lacks(s.Model, settings) {
					s.Warn(lack)
				}
				if len(args) == 0 || args[0] == "-" {
					return a.print(text)
				}
				if old, err := os.Stat(args[0]); err == nil && old.Mode().IsRegular() && old.Size() > 0 { // it may be another meter's only backup
					if err := os.Rename(args[0], args[0]+".old"); err != nil {
						return fmt.Errorf("cannot keep the earlier file: %w", err)
					}
					s.Warn(fmt.Sprintf("the earlier file is kept as %s.old", args[0]))
				}
				if err := os.WriteFile(args[0], []byte(text), 0o600); err != nil {
					return fmt.Errorf("cannot save the backup: %w", err)
				}
				s.Print(fmt.Sprintf("The known parameters of the %v are saved in %s.", s.Device, args[0]))
				return nil
			})
		},
	}
	c.Flags().BoolVar(&passwords, "passwords", false, "save the passwords too")
	c.Flags().StringSliceVar(&codes, "codes", nil, "on a DMED330, more codes to save")
	return c
}

func (a *app) paramRestore(f *writeFlags) *cobra.Command {
	var communication bool
	c := &cobra.Command{
		Use: "restore FILE", Short: "Write a backup's parameters to a meter of the same model", Args: cobra.ExactArgs(1),
		Example: "  wattline param restore main.toml --controller /dev/ttyUSB0",
		RunE: func(c *cobra.Command, args []string) error {
			backup, err := control.LoadBackup(args[0])
			if err != nil {
				return usageError{err}
			}
			return a.session(c.Context(), f, f.dryRun, func(s *control.Session) error { return s.Restore(c.Context(), backup, communication) })
		},
	}
	c.Flags().BoolVar(&communication, "communication", false, "restore the slave address, the speed and the other communication settings too")
	return c
}
