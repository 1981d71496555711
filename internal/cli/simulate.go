package cli

import (
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/commission/capture"
	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/protocol"
)

func (a *app) simulateCommand() *cobra.Command {
	var listen, meters, replays []string
	var modeName string
	var wire sim.Wire
	c := &cobra.Command{
		Use:   "simulate",
		Short: "Serve simulated meters, or a capture, on a socket or a pty",
		Long: fmt.Sprintf(`Serve simulated meters, or a capture, until interrupted. It prints the controller
to use: the socket's address, or the pty's path.

A meter is IDS=MODEL or IDS=MODEL:CONDITION. The conditions are
%v.`, strings.Trim(fmt.Sprint(sim.Conditions), "[]")),
		Example: `  wattline simulate --listen tcp://127.0.0.1:1502 --meter 1=DMED330 --meter 2=CONTOD4PD
  wattline simulate --listen pty --meter 1-8=DMG700:reversed-ct --baud-rate 9600 --latency 20ms
  wattline simulate --listen pty --replay capture.json`,
		Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			mode, err := protocol.ParseMode(modeName)
			if err != nil {
				return usage("--transmission-mode: %v", err)
			}
			if wire.Baud < 0 || wire.Latency < 0 {
				return usage("--baud-rate and --latency must not be negative")
			}
			for _, address := range listen {
				devices, err := simulatedDevices(meters, replays)
				if err != nil {
					return usageError{err}
				}
				server := slave.New(mode, sim.Bus(wire, devices...))
				defer server.Close()
				if err := serve(server, address); err != nil {
					return err
				}
				if err := a.print(server.Controller + "\n"); err != nil {
					return err
				}
			}
			<-c.Context().Done()
			return nil
		},
	}
	flags := c.Flags()
	flags.StringArrayVar(&listen, "listen", []string{"tcp://127.0.0.1:1502"}, "tcp://host:port or pty; repeat it for more lines with the same meters")
	flags.StringArrayVar(&meters, "meter", nil, "a meter to serve, such as 1=DMED330; may be repeated")
	flags.StringArrayVar(&replays, "replay", nil, "a file from check --capture to serve; may be repeated")
	flags.StringVar(&modeName, "transmission-mode", "auto", "the only framing to answer; auto answers each")
	flags.IntVar(&wire.Baud, "baud-rate", 0, "take the time that frames need at this speed")
	flags.DurationVar(&wire.Latency, "latency", 0, "the meters' time to answer")
	return c
}

func serve(server *slave.Server, address string) error {
	if strings.EqualFold(address, "pty") {
		return server.OpenPTY()
	}
	hostPort, isTCP := strings.CutPrefix(address, "tcp://")
	if _, _, err := net.SplitHostPort(hostPort); err != nil || !isTCP {
		return usage("--listen: expected tcp://host:port or pty, got %q", address)
	}
	return server.Listen(hostPort)
}

func simulatedDevices(meters, replays []string) ([]sim.Device, error) {
	var devices []sim.Device
	for _, spec := range meters {
		more, err := simulatedMeters(spec)
		if err != nil {
			return nil, fmt.Errorf("--meter %s: %w", spec, err)
		}
		devices = append(devices, more...)
	}
	for _, path := range replays {
		file, err := capture.Load(path)
		if err != nil {
			return nil, fmt.Errorf("--replay: %w", err)
		}
		devices = append(devices, capture.Replay{File: file})
	}
	if len(devices) == 0 {
		return nil, usage("there is nothing to serve: give --meter 1=DMED330, or --replay FILE")
	}
	var taken [256]bool
	for _, d := range devices {
		if taken[d.Address()] {
			return nil, fmt.Errorf("slave ID %d is used twice", d.Address())
		}
		taken[d.Address()] = true
	}
	return devices, nil
}

func simulatedMeters(spec string) ([]sim.Device, error) {
	idList, rest, found := strings.Cut(spec, "=")
	if !found {
		return nil, usage("expected ID=MODEL, such as 1=DMED330")
	}
	ids, err := parseIDs(idList)
	if err != nil {
		return nil, err
	}
	name, conditionName, _ := strings.Cut(rest, ":")
	vendor, model, err := catalog.Find(name)
	if err != nil {
		return nil, err
	}
	condition := sim.Condition(strings.ToLower(conditionName))
	if condition != sim.Healthy && !slices.Contains(sim.Conditions, condition) {
		return nil, fmt.Errorf("unknown condition %q; expected one of %v", conditionName, sim.Conditions)
	}
	var devices []sim.Device
	for _, id := range ids {
		devices = append(devices, sim.NewMeter(id, vendor, model, condition))
	}
	return devices, nil
}

// parseIDs reads a list such as "1-10,17", and returns it in order, each ID once.
func parseIDs(list string) ([]byte, error) {
	var ids []byte
	for part := range strings.SplitSeq(list, ",") {
		from, to, isRange := strings.Cut(part, "-")
		if !isRange {
			to = from
		}
		first, firstErr := strconv.Atoi(strings.TrimSpace(from))
		last, lastErr := strconv.Atoi(strings.TrimSpace(to))
		if firstErr != nil || lastErr != nil || first < 0 || last < first || last > 255 {
			return nil, fmt.Errorf("expected slave IDs up to 255, such as 1-10,17; got %q", list)
		}
		for id := first; id <= last; id++ {
			ids = append(ids, byte(id))
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids), nil
}
