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

func (a *app) checkCommand() *cobra.Command {
	var link connection
	var path string
	c := &cobra.Command{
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
		RunE: func(c *cobra.Command, _ []string) error {
			if link.config != "" && link.meter == "" && path == "" {
				return a.checkAll(c.Context(), &link)
			}
			if err := link.resolve(); err != nil {
				return err
			}
			d, err := a.open(c.Context(), &link)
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

func (a *app) checkAll(ctx context.Context, link *connection) error {
	if err := link.checkConfigFlags(); err != nil {
		return err
	}
	meters, err := link.meters()
	if err != nil {
		return err
	}
	var faulty, unread []string
	for _, m := range meters {
		if err := a.print(m.meter + ": "); err != nil {
			return err
		}
		d, err := a.open(ctx, m)
		if err == nil {
			err = a.check(ctx, m, d, nil)
			defer d.Bus.Close() // its neighbours go on with the same connection
		}
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.Is(err, errReported):
			faulty = append(faulty, m.meter)
		case err != nil:
			unread = append(unread, m.meter)
			_ = a.print(fmt.Sprintf("not read\n  %s  %s\n", check.Fault, logging.OneLine(err.Error()))) // the next print fails too
		}
	}
	summary := fmt.Sprintf("\nOf %d meters, %d pass.\n", len(meters), len(meters)-len(faulty)-len(unread))
	if faulty != nil {
		summary += "With a fault: " + strings.Join(faulty, ", ") + "\n"
	}
	if unread != nil {
		summary += "Not read: " + strings.Join(unread, ", ") + "\n"
	}
	if err := a.print(summary); err != nil || faulty == nil && unread == nil {
		return err
	}
	return errReported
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
