package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/wattline/wattline/internal/commission/capture"
	"github.com/wattline/wattline/internal/commission/check"
	"github.com/wattline/wattline/internal/commission/device"
	"github.com/wattline/wattline/internal/commission/inspect"
	"github.com/wattline/wattline/internal/shared/columns"
	"github.com/wattline/wattline/meter"
)

func (a *app) checkCommand() *cobra.Command {
	var link connection
	var path string
	c := &cobra.Command{
		Use:   "check",
		Short: "Hold a reading against physics, and name the likely cause of a fault",
		Long: `Hold a reading against physics, and name the likely cause of a fault: a reversed
CT, a missing phase, a scale that does not fit the model. It exits 1 on a fault.

--capture also reads every group, and saves the raw exchanges for simulate --replay.`,
		Example: `  wattline check --controller /dev/ttyUSB0 --slave-id 1
  wattline check --controller /dev/ttyUSB0 --capture capture.json`,
		Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			d, err := a.open(&link)
			if err != nil {
				return err
			}
			defer d.Bus.Close()
			if path == "" {
				return a.check(c.Context(), &link, d, nil)
			}
			file := capture.File{Time: time.Now().Truncate(time.Second), SlaveID: d.SlaveID}
			d.Bus.SetRecorder(file.Record)
			err = a.check(c.Context(), &link, d, &file)
			if len(file.Exchanges) == 0 {
				return err
			}
			// A failed check is the one most worth keeping.
			if saveErr := file.Save(path); saveErr != nil {
				a.log.Error(saveErr.Error())
				return errors.Join(err, errReported)
			}
			a.tell(fmt.Sprintf("Saved %d exchanges in %s.\n", len(file.Exchanges), path))
			return err
		},
	}
	link.addFlags(c.Flags())
	c.Flags().StringVar(&path, "capture", "", "save the raw exchanges in this file")
	return c
}

func (a *app) check(ctx context.Context, link *connection, stated *device.Device, file *capture.File) error {
	d, _, err := identify(ctx, stated)
	if err != nil {
		return err
	}
	if file != nil && d.Model != nil {
		file.Model = d.Model.Name
		if all, err := link.reader(d, meter.AllGroups()); err == nil {
			_, _ = inspect.Take(ctx, d, all) // only the exchanges matter; a failure shows again below
		}
	}
	reader, err := link.reader(d, nil)
	if err != nil {
		return err
	}
	// A load that switches between two requests looks like a fault, but not three times running.
	const readings = 3
	var findings []check.Finding
	for i := 0; i == 0 || i < readings && check.Faulty(findings); i++ {
		reading, err := reader.Read(ctx, time.Now(), nil)
		if err != nil {
			return err
		}
		for _, warning := range reading.Warnings {
			a.log.Warn(warning)
		}
		findings = check.Reading(reading)
	}
	var rows [][]string
	for _, f := range findings {
		rows = append(rows, []string{string(f.Verdict), f.Test + ": " + f.Detail})
	}
	if err := a.print(d.String() + "\n" + columns.Format("  ", "ll", rows)); err != nil || !check.Faulty(findings) {
		return err
	}
	return errReported
}
