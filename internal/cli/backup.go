package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/wattline/wattline/internal/commission/control"
	"github.com/wattline/wattline/internal/shared/safefile"
)

// stdoutPath stands for standard output where a command takes the name of a file.
const stdoutPath = "-"

// paramBackupOptions holds the flags of "wattline param backup".
type paramBackupOptions struct {
	*sessionOptions
	withPasswords bool
	furtherCodes  []string
}

func newParamBackupCommand(shared *sessionOptions) *cobra.Command {
	o := &paramBackupOptions{sessionOptions: shared}
	cmd := &cobra.Command{
		Use:     "backup [FILE]",
		Short:   "Save the parameters in a TOML file, or print them as one",
		Example: "  wattline param backup main.toml --controller /dev/ttyUSB0",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return o.run(cmd.Context(), stdoutPath)
			}
			return o.run(cmd.Context(), args[0])
		},
	}

	flags := cmd.Flags()
	flags.BoolVar(&o.withPasswords, "passwords", false, "save the passwords too")
	flags.StringSliceVar(&o.furtherCodes, "codes", nil, "on a DMED330, more codes to save")
	return cmd
}

// run reads the meter's parameters, and writes them to a file or to stdoutPath.
func (o *paramBackupOptions) run(ctx context.Context, path string) error {
	return o.withSession(ctx, meterRequired, func(session *control.Session) error {
		backup, err := o.readBackup(ctx, session)
		if err != nil {
			return err
		}

		if path == stdoutPath {
			return o.app.print(backup)
		}

		// An earlier file is kept, since it may be the only backup of another meter.
		keptAs, err := safefile.WriteKeeping(path, []byte(backup), 0o600)
		if err != nil {
			return fmt.Errorf("cannot save the backup: %w", err)
		}
		o.app.warnOfKeptFile(keptAs)
		session.Print(fmt.Sprintf("The known parameters of the %v are saved in %s.", session.Device, path))
		return nil
	})
}

// readBackup reads the meter's parameters, and returns the text of a backup file. It warns of what
// the backup does not hold.
func (o *paramBackupOptions) readBackup(ctx context.Context, session *control.Session) (string, error) {
	parameters, err := knownParametersAnd(session, o.furtherCodes)
	if err != nil {
		return "", err
	}
	settings, err := session.GetAll(ctx, parameters, o.withPasswords)
	if err != nil {
		return "", err
	}

	hasValue := func(setting control.Setting) bool { return setting.Registers != nil }
	if !slices.ContainsFunc(settings, hasValue) {
		return "", errors.New("the meter gives none of its parameters, so there is no backup")
	}

	for _, omission := range control.BackupOmissions(session.Model, settings) {
		session.Warn(omission)
	}
	return control.FormatBackup(session.Model, settings, time.Now()), nil
}

// warnOfKeptFile tells the user where an earlier file has gone. It does nothing if keptAs is "".
func (a *app) warnOfKeptFile(keptAs string) {
	if keptAs != "" {
		a.log.Warn("the earlier file is kept as " + keptAs)
	}
}

// paramRestoreOptions holds the flags of "wattline param restore".
type paramRestoreOptions struct {
	*sessionOptions
	withCommunication bool
}

func newParamRestoreCommand(shared *sessionOptions) *cobra.Command {
	o := &paramRestoreOptions{sessionOptions: shared}
	cmd := &cobra.Command{
		Use:     "restore FILE",
		Short:   "Write a backup's parameters to a meter of the same model",
		Example: "  wattline param restore main.toml --controller /dev/ttyUSB0",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return o.run(cmd.Context(), args[0])
		},
	}

	cmd.Flags().BoolVar(&o.withCommunication, "communication", false,
		"restore the slave address, the speed and the other communication settings too")
	return cmd
}

// run writes the parameters of a backup file to the meter.
func (o *paramRestoreOptions) run(ctx context.Context, path string) error {
	backup, err := control.LoadBackup(path)
	if err != nil {
		return usageError{err}
	}

	return o.withSession(ctx, o.needForWrites(), func(session *control.Session) error {
		return session.Restore(ctx, backup, o.withCommunication)
	})
}
