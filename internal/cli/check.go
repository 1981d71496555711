package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/wattline/wattline/internal/commission/capture"
	"github.com/wattline/wattline/internal/commission/check"
	"github.com/wattline/wattline/internal/commission/device"
	"github.com/wattline/wattline/internal/commission/inspect"
	"github.com/wattline/wattline/internal/shared/columns"
	"github.com/wattline/wattline/internal/shared/logging"
	"github.com/wattline/wattline/meter"
)

// errFaultFound means that a meter was read, and that the printed findings include a fault.
var errFaultFound = fmt.Errorf("the check has found a fault: %w", errReported)

// checkOptions holds the flags of "wattline check".
type checkOptions struct {
	app *app

	meterFlags
	capturePath string
}

func newCheckCommand(a *app) *cobra.Command {
	o := &checkOptions{app: a}
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Hold a reading against physics, and name the likely cause of a fault",
		Long: `Hold a reading against physics, and name the likely cause of a fault: a reversed
CT, a missing phase, a scale that does not fit the model. It exits 1 on a fault.
With --config and no --meter it checks every meter, and sums up.

--capture also reads every group, and saves the raw exchanges for simulate --replay.`,
		Example: `  wattline check --controller /dev/ttyUSB0 --slave-id 1
  wattline check --config wattline.conf
  wattline check --controller /dev/ttyUSB0 --capture capture.json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return o.run(cmd.Context())
		},
	}

	flags := cmd.Flags()
	o.addFlags(flags)
	flags.StringVar(&o.capturePath, "capture", "", "save the raw exchanges in this file")
	return cmd
}

// run checks one meter, or every meter of a config file.
func (o *checkOptions) run(ctx context.Context) error {
	wantsOneMeter := o.meterName != "" || o.capturePath != ""
	if o.configPath != "" && !wantsOneMeter {
		return o.checkAllMeters(ctx)
	}

	t, err := o.target()
	if err != nil {
		return err
	}
	conn, err := o.app.open(ctx, t)
	if err != nil {
		return err
	}
	defer conn.close()

	if o.capturePath != "" {
		return o.checkAndCapture(ctx, conn)
	}
	return o.checkMeter(ctx, conn, nil)
}

// checkAllMeters checks each meter of the config file, and prints a summary. A meter that cannot be
// read does not stop it.
func (o *checkOptions) checkAllMeters(ctx context.Context) error {
	targets, err := o.targetsFromConfig()
	if err != nil {
		return err
	}

	summary := checkSummary{meterCount: len(targets)}
	for _, t := range targets {
		if err := o.app.print(t.name + ": "); err != nil {
			return err
		}

		conn, err := o.app.open(ctx, t)
		if err == nil {
			// The bus stays open to the end, so that the meters on it share one connection.
			defer conn.close()
			err = o.checkMeter(ctx, conn, nil)
		}

		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.Is(err, errFaultFound):
			summary.faulty = append(summary.faulty, t.name)
		case err != nil:
			summary.unread = append(summary.unread, t.name)
			text := fmt.Sprintf("not read\n  %s  %s\n", check.Fault, logging.OneLine(err.Error()))
			_ = o.app.print(text) // If the output has failed, the next print reports that.
		}
	}

	if err := o.app.print(summary.String()); err != nil {
		return err
	}
	if summary.passCount() < summary.meterCount {
		return errReported
	}
	return nil
}

// checkSummary is the outcome of checking several meters.
type checkSummary struct {
	meterCount int

	// faulty and unread hold the names of the meters that did not pass.
	faulty []string
	unread []string
}

func (s checkSummary) passCount() int {
	return s.meterCount - len(s.faulty) - len(s.unread)
}

func (s checkSummary) String() string {
	text := fmt.Sprintf("\nOf %d meters, %d pass.\n", s.meterCount, s.passCount())
	if len(s.faulty) > 0 {
		text += "With a fault: " + strings.Join(s.faulty, ", ") + "\n"
	}
	if len(s.unread) > 0 {
		text += "Not read: " + strings.Join(s.unread, ", ") + "\n"
	}
	return text
}

// checkAndCapture checks a meter, and saves all exchanges with it in the file of --capture. It saves
// them after a failed check too, since that is the capture most worth keeping.
func (o *checkOptions) checkAndCapture(ctx context.Context, conn *connection) error {
	file := &capture.File{Time: time.Now().Truncate(time.Second), SlaveID: conn.stated.SlaveID}
	conn.stated.Bus.SetRecorder(file.Record)

	checkErr := o.checkMeter(ctx, conn, file)
	if len(file.Exchanges) == 0 {
		return checkErr
	}

	keptAs, err := file.SaveKeeping(o.capturePath)
	if err != nil {
		o.app.log.Error(err.Error())
		if checkErr != nil {
			return checkErr
		}
		return errReported
	}
	o.app.warnOfKeptFile(keptAs)
	o.app.tell(fmt.Sprintf("Saved %d exchanges in %s.\n", len(file.Exchanges), o.capturePath))
	return checkErr
}

// checkMeter identifies and reads a meter, and prints the findings. It returns errFaultFound if one
// of them is a fault. The file is the capture that is being recorded, or nil.
func (o *checkOptions) checkMeter(ctx context.Context, conn *connection, file *capture.File) error {
	d, _, err := conn.identify(ctx)
	if err != nil {
		return err
	}

	if file != nil && d.Model != nil {
		file.Model = d.Model.Name
		readAllGroups(ctx, conn, d)
	}

	reader, err := conn.newReader(d, nil)
	if err != nil {
		return err
	}
	findings, err := o.readFindings(ctx, reader)
	if err != nil {
		return err
	}

	if err := o.app.print(formatFindings(d, findings)); err != nil {
		return err
	}
	if check.Faulty(findings) {
		return errFaultFound
	}
	return nil
}

// readAllGroups reads everything that the meter has, only so that the exchanges are captured. It
// ignores a failure, because the check that follows meets that failure again.
func readAllGroups(ctx context.Context, conn *connection, d *device.Device) {
	reader, err := conn.newReader(d, meter.AllGroups())
	if err != nil {
		return
	}
	_, _ = inspect.Take(ctx, d, reader)
}

// readFindings reads the meter, and returns the findings about the reading. It reads again while
// they include a fault: a load that switches between two requests looks like a fault, but not three
// times in a row.
func (o *checkOptions) readFindings(ctx context.Context, reader *meter.Reader) ([]check.Finding, error) {
	const maxReadings = 3

	var findings []check.Finding
	for range maxReadings {
		reading, err := reader.Read(ctx, time.Now(), nil)
		if err != nil {
			return nil, err
		}
		for _, warning := range reading.Warnings {
			o.app.log.Warn(warning)
		}

		findings = check.Reading(reading)
		if !check.Faulty(findings) {
			break
		}
	}
	return findings, nil
}

// formatFindings returns a heading that names the device, and a row for each finding.
func formatFindings(d *device.Device, findings []check.Finding) string {
	const (
		indent    = "  "
		alignLeft = "ll" // There is one letter for each column.
	)

	var rows [][]string
	for _, finding := range findings {
		rows = append(rows, []string{string(finding.Verdict), finding.Test + ": " + finding.Detail})
	}
	return d.String() + "\n" + columns.Format(indent, alignLeft, rows)
}
