// Package scan finds the meters on a bus, and writes a config for them. It only reads.
package scan

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/commission/device"
	"github.com/wattline/wattline/protocol"
)

// QuickTimeout lets two probes of 247 addresses take under a minute at 9600 baud.
// A slower meter is still found, since its late reply is noticed.
const QuickTimeout = 90 * time.Millisecond

// Found is a device, and the options at which it answered.
type Found struct {
	*device.Device
	Options protocol.Options
}

// Sweep is one scan.
type Sweep struct {
	IDs []byte
	// Settings are tried in turn. Their timeout is for a second look at an address that showed life.
	Settings []protocol.Options
	// Timeout is that of the first look. If it is 0, one is chosen.
	Timeout time.Duration
	Trace   func(message string)
	// Progress is called before each address, and Report for each find.
	Progress func(done, total int, at *protocol.Options, id byte)
	Report   func(Found)

	found []Found
}

// Run returns what it has found, in order of address, even when it fails or ctx ends.
func (s *Sweep) Run(ctx context.Context) (found []Found, err error) {
	for i := 0; i < len(s.Settings) && err == nil; i++ {
		err = s.sweep(ctx, i)
	}
	slices.SortStableFunc(s.found, func(a, b Found) int { return int(a.SlaveID) - int(b.SlaveID) })
	return s.found, err
}

func (s *Sweep) open(o protocol.Options) (*protocol.Bus, error) {
	bus, err := protocol.Open(o)
	if err == nil {
		bus.SetTrace(s.Trace)
	}
	return bus, err
}

func (s *Sweep) sweep(ctx context.Context, setting int) error {
	options := s.Settings[setting]
	patient, err := s.open(options)
	if err != nil {
		return err
	}
	defer patient.Close()
	hasty := options
	hasty.Retries, hasty.Timeout = 0, protocol.Duration(s.timeout(ctx, patient, options))
	quick, err := s.open(hasty)
	if err != nil {
		return err
	}
	defer quick.Close()

	var silent []byte
	for i, id := range s.IDs {
		if slices.ContainsFunc(s.found, func(f Found) bool { return f.SlaveID == id }) {
			continue
		}
		s.Progress(setting*len(s.IDs)+i, len(s.Settings)*len(s.IDs), &options, id)
		switch _, err := device.Identify(ctx, quick, id); {
		case fatal(ctx, err):
			return err
		case err == nil || !errors.Is(err, protocol.ErrTimeout) && !fromGateway(err):
			s.look(ctx, patient, options, id)
		default:
			silent = append(silent, id)
		}
		silent = s.lookAtLateOnes(ctx, patient, options, silent)
	}
	// No later probe would hear the last address answer late.
	if last := s.IDs[len(s.IDs)-1]; s.Timeout == 0 && slices.Contains(silent, last) {
		once := options
		once.Retries, once.Timeout = 0, options.Timeout/4
		if bus, err := s.open(once); err == nil {
			_, _ = device.Identify(ctx, bus, last) // only whether anything is heard matters
			bus.Close()
		}
		s.lookAtLateOnes(ctx, patient, options, silent)
	}
	return ctx.Err()
}

// lookAtLateOnes returns the addresses that are still silent.
func (s *Sweep) lookAtLateOnes(ctx context.Context, bus *protocol.Bus, options protocol.Options, silent []byte) []byte {
	const recent = 16 // a reply later than this many probes is beyond any timeout
	return slices.DeleteFunc(silent[max(0, len(silent)-recent):], func(id byte) bool {
		heard := bus.Client(id).Heard(ctx)
		if heard {
			s.look(ctx, bus, options, id)
		}
		return heard
	})
}

// look identifies a device with the ordinary timeout and retries.
func (s *Sweep) look(ctx context.Context, bus *protocol.Bus, options protocol.Options, id byte) {
	d, err := device.Identify(ctx, bus, id)
	if errors.Is(err, protocol.ErrChecksum) {
		d, err = &device.Device{Bus: bus, SlaveID: id, Refusals: []string{"its replies are damaged: do two devices share the address?"}}, nil
	}
	if err != nil {
		return
	}
	if !bus.Serial() {
		options.TransmissionMode = map[protocol.Mode]string{
			protocol.Auto: "auto", protocol.TCP: "TCP", protocol.RTU: "RTUoverTCP", protocol.ASCII: "ASCIIoverTCP",
		}[bus.Timing().Mode]
	}
	s.found = append(s.found, Found{d, options})
	s.Report(Found{d, options})
}

// timeout chooses that of the first look. A gateway that waits out a timeout of
// its own would queue quicker probes, so the scan keeps to its pace.
func (s *Sweep) timeout(ctx context.Context, bus *protocol.Bus, options protocol.Options) time.Duration {
	if s.Timeout != 0 {
		return s.Timeout
	}
	if !bus.Serial() {
		client, began := bus.Client(s.IDs[len(s.IDs)-1]), time.Now()
		client.Retries = 0
		if _, _, err := catalog.Vendors()[0].Identify(ctx, client); fromGateway(err) {
			return min(time.Since(began)+QuickTimeout, 2*time.Duration(options.Timeout))
		}
	}
	return QuickTimeout
}

func fromGateway(err error) bool {
	code, _ := errors.AsType[protocol.Exception](err)
	return code.FromGateway()
}

func fatal(ctx context.Context, err error) bool {
	return err != nil && (ctx.Err() != nil || errors.Is(err, protocol.ErrConnect))
}
