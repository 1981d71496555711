// Package scan finds the meters on a bus, and writes a config for them. It only reads.
package scan

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/commission/device"
	"github.com/wattline/wattline/protocol"
)

// QuickTimeout lets two probes of 247 addresses take under a minute at 9600 baud.
// A slower meter is still found, since its late reply is noticed.
const QuickTimeout = 90 * time.Millisecond

// FirstIDs is the number of addresses that get every framing before the others get any.
const FirstIDs = 16

// Found is a device, and the options at which it answered.
type Found struct {
	*device.Device
	Options protocol.Options
	// Fits are the names, of models with no known identity, whose registers an unknown device has.
	Fits []string
}

// Sweep is one scan.
type Sweep struct {
	IDs []byte
	// Settings are tried in turn. Their timeout is for a second look at an address that showed life.
	Settings []protocol.Options
	// Timeout is that of the first look. If it is 0, one is chosen.
	Timeout     time.Duration
	Trace, Warn func(message string)
	// Progress is called before each address, and Report for each find.
	Progress func(done, total int, at *protocol.Options, id byte)
	Report   func(Found)

	// Clue is the first failure in which something came that was no reply, or nil.
	Clue error

	found []Found
	// alive is set once a framing has had a reply, if only a gateway's.
	alive bool
	// pace is the timeout of the first look.
	pace time.Duration
}

// Run returns what it has found, in order of address, even when it fails or ctx ends.
func (s *Sweep) Run(ctx context.Context) (found []Found, err error) {
	first := min(FirstIDs, len(s.IDs))
	for i := 0; i < len(s.Settings) && err == nil; i++ {
		usual, _ := framings(s.Settings[i])
		err = s.try(ctx, i, usual, first, true)
	}
	clue := s.Clue
	s.Warn = nil // what befalls a mere guess is no news
	for i := 0; i < len(s.Settings) && err == nil && !s.alive; i++ {
		_, rare := framings(s.Settings[i])
		err = s.try(ctx, i, rare, first, false)
	}
	s.Clue = clue
	slices.SortStableFunc(s.found, func(a, b Found) int { return int(a.SlaveID) - int(b.SlaveID) })
	return s.found, err
}

// framings spells out what auto leaves open. One framing at a time keeps the socket open, so that a late reply is heard.
func framings(o protocol.Options) (usual, rare []protocol.Options) {
	in := func(mode string) protocol.Options {
		framed := o
		framed.TransmissionMode = mode
		return framed
	}
	switch scheme, _, _ := strings.Cut(strings.ToLower(strings.TrimSpace(o.Controller)), "://"); {
	case !strings.EqualFold(o.TransmissionMode, "auto"), scheme == "listen":
		return []protocol.Options{o}, nil
	case scheme != "tcp" && scheme != "udp":
		usual, rare = []protocol.Options{o}, []protocol.Options{in("ASCII")}
		if Line(&o) == Line(&protocol.Options{BaudRate: o.BaudRate, DataBits: 8, Parity: "N", StopBits: 1}) {
			o.DataBits, o.Parity = 7, "E" // the standard's default for ASCII
			rare = append(rare, in("ASCII"))
		}
		return usual, rare
	case strings.HasSuffix(o.Controller, ":1001"):
		return []protocol.Options{in("RTUoverTCP"), in("TCP")}, []protocol.Options{in("ASCIIoverTCP")}
	default:
		return []protocol.Options{in("TCP"), in("RTUoverTCP")}, []protocol.Options{in("ASCIIoverTCP")}
	}
}

// try sweeps the first addresses in each framing, and the rest in the one that has had a reply. If none has and all is set, it sweeps the rest in each.
func (s *Sweep) try(ctx context.Context, setting int, framings []protocol.Options, first int, all bool) error {
	if all && len(framings) == 1 {
		return s.sweep(ctx, setting, framings[0], 0, len(s.IDs))
	}
	for _, o := range framings {
		if err := s.sweep(ctx, setting, o, 0, first); err != nil {
			return err
		}
		if s.alive {
			return s.sweep(ctx, setting, o, first, len(s.IDs))
		}
	}
	for i := 0; all && i < len(framings) && !s.alive; i++ {
		if err := s.sweep(ctx, setting, framings[i], first, len(s.IDs)); err != nil {
			return err
		}
	}
	return nil
}

func (s *Sweep) open(o protocol.Options) (*protocol.Bus, error) {
	bus, err := protocol.Open(o)
	if err == nil {
		bus.SetTrace(s.Trace)
		bus.SetWarn(s.Warn)
	}
	return bus, err
}

// glance asks an address once, with the given timeout. The bus must be open already.
func (s *Sweep) glance(ctx context.Context, o protocol.Options, timeout time.Duration, id byte) error {
	o.Retries, o.Timeout = 0, protocol.Duration(timeout)
	bus, err := s.open(o)
	if err != nil {
		return err
	}
	defer bus.Close()
	_, err = device.Identify(ctx, bus, id)
	if s.alive = s.alive || fromGateway(err); s.Clue == nil && protocol.Garbled(err) {
		s.Clue = err
	}
	return err
}

func (s *Sweep) sweep(ctx context.Context, setting int, options protocol.Options, from, end int) error {
	if from == end {
		return nil
	}
	bus, err := s.open(options)
	if err != nil {
		return err
	}
	defer bus.Close()
	if s.pace = cmp.Or(s.pace, s.Timeout, QuickTimeout); from == 0 && s.Timeout == 0 && !bus.Serial() {
		s.keepPace(ctx, bus, options, s.IDs[0])
		s.keepPace(ctx, bus, options, s.IDs[len(s.IDs)-1])
	}
	var silent []byte
	for i := from; i < end; i++ {
		id, pace := s.IDs[i], s.pace
		if bus.CheckSlave(id) != nil || slices.ContainsFunc(s.found, func(f Found) bool { return f.SlaveID == id }) {
			continue
		}
		s.Progress(setting*len(s.IDs)+i, len(s.Settings)*len(s.IDs), &options, id)
		switch err := s.glance(ctx, options, s.pace, id); {
		case err != nil && (ctx.Err() != nil || errors.Is(err, protocol.ErrConnect)):
			return err
		case err == nil || !errors.Is(err, protocol.ErrTimeout) && !fromGateway(err):
			s.look(ctx, bus, options, id)
		default:
			if silent = append(silent, id); i == end-1 && s.Timeout == 0 { // no later probe would hear it answer late
				_ = s.glance(ctx, options, time.Duration(options.Timeout)/4, id)
			}
		}
		if silent = s.lookAtLateOnes(ctx, bus, options, silent); s.pace > pace { // the gateway may have missed the quicker probes
			i = max(from, i-FirstIDs) - 1
		}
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
	if slices.ContainsFunc(s.found, func(f Found) bool { return f.SlaveID == id }) {
		return
	}
	d, err := device.Identify(ctx, bus, id)
	if errors.Is(err, protocol.ErrChecksum) {
		d, err = &device.Device{Bus: bus, SlaveID: id, Refusals: []string{"its replies are damaged: do two devices share the address?"}}, nil
	}
	if err != nil {
		return
	}
	f := Found{Device: d, Options: options}
	if !bus.Serial() {
		f.Options.TransmissionMode = bus.Timing().Mode.Option(false)
	}
	if d.Client != nil && d.Model == nil {
		f.Fits = d.Fits(ctx)
	}
	if d.Model != nil && s.Timeout == 0 && !bus.Serial() {
		s.keepPace(ctx, bus, options, id)
	}
	s.found, s.alive = append(s.found, f), s.alive || d.Client != nil
	s.Report(f)
}

// keepPace times an address's answer. A gateway that is slow, or waits out a timeout of its own, would queue or drop quicker probes.
func (s *Sweep) keepPace(ctx context.Context, bus *protocol.Bus, options protocol.Options, id byte) {
	client, began := bus.Client(id), time.Now()
	client.Retries = 0
	_, _, err := catalog.Vendors()[0].Identify(ctx, client)
	if _, refused := errors.AsType[protocol.Exception](err); err != nil && !refused {
		return
	}
	if took := time.Since(began); took > s.pace*3/4 {
		s.pace = min(took*4/3+QuickTimeout, 2*time.Duration(options.Timeout))
	}
}

func fromGateway(err error) bool {
	code, _ := errors.AsType[protocol.Exception](err)
	return code.FromGateway()
}
