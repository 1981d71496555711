// Package scan finds the meters on a bus, and writes a config for them. It only reads.
//
// Start reading at [Sweep.Run]. A scan works at three levels:
//
//   - A [Sweep] is the whole scan. It decides which serial settings and framings to try, and on
//     which slave addresses.
//   - A pass goes over a range of addresses with one serial setting and one framing (pass.go).
//   - A probe asks one address for its identity, with a short timeout and no retries. An address
//     that shows any sign of life is then examined with the ordinary timeout and retries.
//
// A bus that is being logged is scanned through the logger's Modbus proxy, by other rules (proxy.go).
//
// [Config] turns what was found into a config file, and [Ports] lists the serial ports.
package scan

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/wattline/wattline/internal/commission/device"
	"github.com/wattline/wattline/protocol"
)

// QuickTimeout is the default timeout of a probe. With it, two identity requests to each of 247
// addresses take under a minute at 9600 baud. A slower meter is still found, since its late reply
// is noticed.
const QuickTimeout = 90 * time.Millisecond

// FirstIDs is how many addresses are tried in every framing, before the others are tried in any.
// Most buses have a meter at a low address, which then shows the framing.
const FirstIDs = 16

// Found is a device that a scan has found.
type Found struct {
	*device.Device

	// Options are the connection options with which the device answered.
	Options protocol.Options

	// Fits names the models that a device of an unknown model might be. See [device.Device.Fits].
	Fits []string
}

// Sweep is one scan. Fill in its exported fields other than Clue, and call [Sweep.Run] once.
type Sweep struct {
	// IDs are the slave addresses to try.
	IDs []byte

	// Settings are the connection options to try in turn, one for each serial setting. Their
	// timeout and retries apply to an address that has shown a sign of life.
	Settings []protocol.Options

	// Timeout is the timeout of a probe. If it is 0, the scan starts with [QuickTimeout], and slows
	// down for a gateway that needs more.
	Timeout time.Duration

	// Proxy, if it is not nil, carries all requests. Settings must then hold only the options of the
	// bus behind it, and Timeout is not used.
	Proxy *Proxy

	// Trace gets every frame, and Warn gets the warnings of the connection. Either may be nil.
	Trace func(message string)
	Warn  func(message string)

	// Progress is called before each probe, with the options and the address of that probe. The
	// total is the number of addresses times the number of settings.
	Progress func(done, total int, at *protocol.Options, id byte)

	// Report is called for each device as soon as it is found.
	Report func(Found)

	// Clue is set by Run. It is the first failure in which bytes came back that were no valid reply,
	// or nil. It can explain why a scan has found nothing.
	Clue error

	found []Found

	// hasReply is set once a valid reply has come, if only a gateway's exception. That shows the
	// framing to be right.
	hasReply bool

	// isGuessing is set while the rare framings are tried. They are expected to fail, so what goes
	// wrong in them gives neither a warning nor a clue.
	isGuessing bool

	// probeTimeout is the timeout that probes have at present.
	probeTimeout time.Duration
}

// Run scans the bus. It returns the devices in the order of their addresses. If it fails, or ctx
// ends, it returns the error together with the devices found so far.
func (s *Sweep) Run(ctx context.Context) ([]Found, error) {
	s.probeTimeout = s.Timeout
	if s.choosesTimeout() {
		s.probeTimeout = QuickTimeout
	}

	var err error
	if s.Proxy != nil {
		err = s.scanThroughProxy(ctx)
	} else {
		err = s.tryAllSettings(ctx)
	}

	slices.SortStableFunc(s.found, func(a, b Found) int {
		return cmp.Compare(a.SlaveID, b.SlaveID)
	})
	return s.found, err
}

// tryAllSettings tries every setting in its usual framings. If nothing has replied by then, it
// tries the rare framings, until something does.
func (s *Sweep) tryAllSettings(ctx context.Context) error {
	for settingIndex, setting := range s.Settings {
		usual, _ := framingsToTry(setting)
		if err := s.tryUsualFramings(ctx, settingIndex, usual); err != nil {
			return err
		}
	}

	s.isGuessing = true
	for settingIndex, setting := range s.Settings {
		if s.hasReply {
			break
		}
		_, rare := framingsToTry(setting)
		if err := s.tryOnFirstAddresses(ctx, settingIndex, rare); err != nil {
			return err
		}
	}
	return nil
}

// tryUsualFramings scans all addresses with one setting. Of several framings, it looks for the right
// one on the first addresses. If those are all silent, it tries each framing on the other addresses,
// until one has had a reply.
func (s *Sweep) tryUsualFramings(ctx context.Context, settingIndex int, framings []protocol.Options) error {
	if len(framings) == 1 {
		return s.runPass(ctx, settingIndex, framings[0], s.allAddresses())
	}

	if err := s.tryOnFirstAddresses(ctx, settingIndex, framings); err != nil {
		return err
	}

	for _, options := range framings {
		if s.hasReply {
			break
		}
		if err := s.runPass(ctx, settingIndex, options, s.otherAddresses()); err != nil {
			return err
		}
	}
	return nil
}

// tryOnFirstAddresses tries each framing on the first addresses. As soon as one has had a reply, it
// scans the other addresses in that framing, and tries no more.
func (s *Sweep) tryOnFirstAddresses(ctx context.Context, settingIndex int, framings []protocol.Options) error {
	for _, options := range framings {
		if err := s.runPass(ctx, settingIndex, options, s.firstAddresses()); err != nil {
			return err
		}
		if s.hasReply {
			return s.runPass(ctx, settingIndex, options, s.otherAddresses())
		}
	}
	return nil
}

// addressRange is the part of [Sweep.IDs] from the index start up to, but not including, end.
type addressRange struct {
	start, end int
}

func (s *Sweep) allAddresses() addressRange {
	return addressRange{start: 0, end: len(s.IDs)}
}

func (s *Sweep) firstAddresses() addressRange {
	return addressRange{start: 0, end: min(FirstIDs, len(s.IDs))}
}

func (s *Sweep) otherAddresses() addressRange {
	return addressRange{start: s.firstAddresses().end, end: len(s.IDs)}
}

// choosesTimeout reports whether the user has left the timeout of a probe to the scan.
func (s *Sweep) choosesTimeout() bool {
	return s.Timeout == 0
}

// add puts a device into the result, and reports it.
func (s *Sweep) add(found Found) {
	s.found = append(s.found, found)
	s.Report(found)
}

// hasFound reports whether a device has been found at the address.
func (s *Sweep) hasFound(id byte) bool {
	return slices.ContainsFunc(s.found, func(found Found) bool {
		return found.SlaveID == id
	})
}

// open returns a handle on the bus that passes its frames and warnings on.
func (s *Sweep) open(options protocol.Options) (*protocol.Bus, error) {
	bus, err := protocol.Open(options)
	if err != nil {
		return nil, err
	}

	bus.SetTrace(s.Trace)
	if !s.isGuessing {
		bus.SetWarn(s.Warn)
	}
	return bus, nil
}
