package cli

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/commission/capture"
	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/protocol"
)

// simulateOptions holds the flags of "wattline simulate".
type simulateOptions struct {
	app *app

	listenAddresses []string
	modeName        string
	wire            sim.Wire

	// meterSpecs holds texts such as "1-8=DMG700:reversed-ct".
	meterSpecs   []string
	capturePaths []string
}

func newSimulateCommand(a *app) *cobra.Command {
	o := &simulateOptions{app: a}
	cmd := &cobra.Command{
		Use:   "simulate",
		Short: "Serve simulated meters, or a capture, on a socket or a pty",
		Long: `Serve simulated meters, or a capture, until interrupted. It prints the controller
to use: the socket's address, or the pty's path.

A meter is IDS=MODEL or IDS=MODEL:CONDITION. The conditions are
` + conditionNames() + ".",
		Example: `  wattline simulate --listen tcp://127.0.0.1:1502 --meter 1=DMED330 --meter 2=CONTOD4PD
  wattline simulate --listen pty --meter 1-8=DMG700:reversed-ct --baud-rate 9600 --latency 20ms
  wattline simulate --listen pty --replay capture.json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return o.run(cmd.Context())
		},
	}

	flags := cmd.Flags()
	flags.StringArrayVar(&o.listenAddresses, "listen", []string{"tcp://127.0.0.1:1502"},
		"tcp://host:port or pty; repeat it for more lines with the same meters")
	flags.StringVar(&o.modeName, "transmission-mode", "auto", "the only framing to answer; auto answers each")
	flags.IntVar(&o.wire.Baud, "baud-rate", 0, "take the time that frames need at this speed")
	flags.DurationVar(&o.wire.Latency, "latency", 0, "the meters' time to answer")
	flags.StringArrayVar(&o.meterSpecs, "meter", nil, "a meter to serve, such as 1=DMED330; may be repeated")
	flags.StringArrayVar(&o.capturePaths, "replay", nil, "a file from check --capture to serve; may be repeated")
	return cmd
}

// conditionNames returns the names of the simulator's conditions, with spaces between them.
func conditionNames() string {
	names := make([]string, len(sim.Conditions))
	for i, condition := range sim.Conditions {
		names[i] = string(condition)
	}
	return strings.Join(names, " ")
}

// run serves a simulated bus at each address of --listen, until ctx ends.
func (o *simulateOptions) run(ctx context.Context) error {
	mode, err := protocol.ParseMode(o.modeName)
	if err != nil {
		return usage("--transmission-mode: %v", err)
	}
	if o.wire.Baud < 0 || o.wire.Latency < 0 {
		return usage("--baud-rate and --latency must not be negative")
	}

	for _, address := range o.listenAddresses {
		// Each bus has devices of its own, so that a write on one does not show on another.
		devices, err := o.newDevices()
		if err != nil {
			return usageError{err}
		}

		server := slave.New(mode, sim.Bus(o.wire, devices...))
		defer server.Close() // All servers run until the function returns.

		if err := listen(server, address); err != nil {
			return err
		}
		if err := o.app.print(server.Controller + "\n"); err != nil {
			return err
		}
	}

	<-ctx.Done()
	return nil
}

// listen starts a server at an address of --listen, which is tcp://host:port or "pty".
func listen(server *slave.Server, address string) error {
	if strings.EqualFold(address, "pty") {
		return server.OpenPTY()
	}

	hostPort, isTCP := strings.CutPrefix(address, "tcp://")
	_, _, err := net.SplitHostPort(hostPort)
	if !isTCP || err != nil {
		return usage("--listen: expected tcp://host:port or pty, got %q", address)
	}
	return server.Listen(hostPort)
}

// newDevices returns the devices of --meter and --replay for one bus.
func (o *simulateOptions) newDevices() ([]sim.Device, error) {
	var devices []sim.Device
	for _, spec := range o.meterSpecs {
		meters, err := newSimulatedMeters(spec)
		if err != nil {
			return nil, fmt.Errorf("--meter %s: %w", spec, err)
		}
		devices = append(devices, meters...)
	}
	for _, path := range o.capturePaths {
		file, err := capture.Load(path)
		if err != nil {
			return nil, fmt.Errorf("--replay: %w", err)
		}
		devices = append(devices, capture.Replay{File: file})
	}

	if len(devices) == 0 {
		return nil, errors.New("there is nothing to serve: give --meter 1=DMED330, or --replay FILE")
	}

	isTaken := map[byte]bool{}
	for _, device := range devices {
		slaveID := device.Address()
		if isTaken[slaveID] {
			return nil, fmt.Errorf("slave ID %d is used twice", slaveID)
		}
		isTaken[slaveID] = true
	}
	return devices, nil
}

// newSimulatedMeters returns a meter for each slave ID of a text of the form IDS=MODEL or
// IDS=MODEL:CONDITION.
func newSimulatedMeters(spec string) ([]sim.Device, error) {
	idList, modelAndCondition, hasModel := strings.Cut(spec, "=")
	if !hasModel {
		return nil, errors.New("expected ID=MODEL, such as 1=DMED330")
	}
	modelName, conditionName, _ := strings.Cut(modelAndCondition, ":")

	ids, err := parseSlaveIDs(idList)
	if err != nil {
		return nil, err
	}
	vendor, model, err := catalog.Find(modelName)
	if err != nil {
		return nil, err
	}
	condition := sim.Condition(strings.ToLower(conditionName))
	if condition != sim.Healthy && !slices.Contains(sim.Conditions, condition) {
		return nil, fmt.Errorf("unknown condition %q; expected one of [%s]", conditionName, conditionNames())
	}

	var meters []sim.Device
	for _, id := range ids {
		meters = append(meters, sim.NewMeter(id, vendor, model, condition))
	}
	return meters, nil
}
