package meter_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"regexp"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/lovato"
	"github.com/wattline/wattline/protocol"
)

// The tests in this file run a reader on real ptys and sockets.

// patientTimeout is the timeout of a test in which every request is answered, however busy the
// machine is.
const patientTimeout = protocol.Duration(time.Minute)

// retryWithLongerTimeouts runs a scenario that has to wait out timeouts, so its timeout is short.
// On a busy machine a sound reply can miss that timeout, and a poll is lost. The scenario returns
// such a loss as an error, and then runs again with a longer timeout. A fault in the reader loses
// the poll at any timeout. A wrong value is never excused, so the scenario itself must fail on one.
func retryWithLongerTimeouts(t *testing.T, timeout time.Duration, scenario func(timeout time.Duration) error) {
	t.Helper()
	const longestTimeout = 4 * time.Second

	err := scenario(timeout)
	for err != nil && timeout < longestTimeout {
		t.Logf("with a timeout of %v: %v", timeout, err)
		timeout = min(4*timeout, longestTimeout)
		err = scenario(timeout)
	}
	require.NoError(t, err)
}

// isSkippedWhenShort thins out a grid of cases under -short. Each row keeps one of its columns, and
// the rows take turns, so that every row and every column is still tested.
func isSkippedWhenShort(row, column, columnCount int) bool {
	return testing.Short() && column != row%columnCount
}

func TestEveryModelOnEveryTransport(t *testing.T) {
	rig.Together(t, func(group *rig.Group) {
		for _, vendor := range catalog.Vendors() {
			for i, model := range vendor.Models {
				for j, transport := range rig.Transports {
					if isSkippedWhenShort(i, j, len(rig.Transports)) {
						continue
					}
					group.Run(model.Name+"/"+transport.Name, func(t *testing.T) {
						checkEveryFieldIsRead(t, transport, vendor, model)
					})
				}
			}
		}
	})
}

func checkEveryFieldIsRead(t *testing.T, transport rig.Transport, vendor *meter.Vendor, model *meter.Model) {
	socket := rig.NewSocket(rig.Meter(t, 1, model.Name))
	busOptions := transport.Serve(t, sim.Bus(sim.Wire{}, socket))
	busOptions.Timeout = patientTimeout
	bus := rig.Open(t, busOptions)
	reader, err := meter.NewReader(bus, 1, vendor, meter.Options{Model: model, Groups: meter.AllGroups()})
	require.NoError(t, err)

	reading, err := reader.Read(t.Context(), time.Now(), nil)
	require.NoError(t, err)

	fields := map[string]bool{}
	for _, value := range reading.Values {
		fields[value.Field] = true
	}
	require.Len(t, fields, len(model.Rows))
	require.Empty(t, reading.Warnings)
	require.Empty(t, socket.Writes())

	// Only a model that is read by name may refuse anything, and that is its identity.
	allowedExceptions := int64(len(model.ByName))
	require.LessOrEqual(t, reader.Stats().Exceptions, allowedExceptions, "a read is beyond the model's limits")
}

func TestFailedStatusReadCountsAsARequestButNotAsAnError(t *testing.T) {
	socket := rig.NewSocket(rig.Meter(t, 1, "DMED330"))
	socket.Override(func(pdu []byte) ([]byte, bool) {
		return sim.Refusal(pdu, protocol.IllegalFunction), functionOf(pdu) == protocol.ReadStatus
	})
	options := rig.TCP.Serve(t, sim.Bus(sim.Wire{}, socket))
	options.Timeout = patientTimeout
	reader, err := meter.NewReader(rig.Open(t, options), 1, lovato.Vendor(), meter.Options{})
	require.NoError(t, err)

	_, err = reader.Read(t.Context(), time.Now(), nil)
	require.NoError(t, err)

	// The requests are the identity, the instant values, the energies and the status.
	require.Equal(t, protocol.Stats{Requests: 4}, reader.Stats())
}

func TestVendorIdentifiesASlave(t *testing.T) {
	options := rig.TCP.Serve(t, sim.Bus(sim.Wire{}, rig.Meter(t, 1, "DMG700")))
	options.Timeout = patientTimeout
	client := rig.Open(t, options).Client(1)

	identity, model, err := lovato.Vendor().Identify(t.Context(), client)

	require.NoError(t, err)
	require.Equal(t, 0xAA, identity.Code)
	require.Equal(t, "DMG700", model.Name)
}

// Each fault strikes each request of a first poll: the identity, and then three reads.
func TestEveryFaultAtEveryRequest(t *testing.T) {
	t.Parallel()

	const requestsPerPoll = 4

	rig.Together(t, func(group *rig.Group) {
		for i, transport := range rig.Transports {
			for j, fault := range transport.Faults() {
				for position := range requestsPerPoll {
					if isSkippedWhenShort(i+j, position, requestsPerPoll) {
						continue
					}
					group.Run(fmt.Sprintf("%s/%s/%d", transport.Name, fault, position), func(t *testing.T) {
						retryWithLongerTimeouts(t, rig.Timeout, func(timeout time.Duration) error {
							return pollThroughFault(t, transport, timeout, fault, position)
						})
					})
				}
			}
		}
	})
}

// pollThroughFault lets the fault strike the request at the given position, from 0. It fails the
// test on a wrong value. It returns an error if the reader loses a poll that the fault does not
// excuse, or does not soon give three good readings.
func pollThroughFault(
	t *testing.T, transport rig.Transport, timeout time.Duration, fault rig.Fault, position int,
) error {
	const (
		maxRounds       = 7
		wantedGoodPolls = 3
	)

	var round atomic.Uint32
	line := &rig.Line{
		Devices: []sim.Device{rig.Coded{Device: rig.Meter(t, 1, "DMED330"), Round: &round}},
		Timeout: timeout,
		Echo:    transport.Mode != protocol.TCP && position%2 == 1,
		Random:  rand.New(rand.NewPCG(1, uint64(position))),
		Choose:  faultAt(position, fault),
	}
	t.Cleanup(line.Wait)
	busOptions := transport.Serve(t, line.Handle)
	busOptions.Timeout = protocol.Duration(timeout)

	vendor := lovato.Vendor()
	options := meter.Options{Groups: []meter.Group{meter.Custom}, Custom: codedRows(vendor)}
	reader, err := meter.NewReader(rig.Open(t, busOptions), 1, vendor, options)
	require.NoError(t, err)

	mayLosePoll := slices.Contains([]rig.Fault{rig.VeryLate, rig.NoPath, rig.Deaf}, fault)
	goodPolls := 0
	for range maxRounds {
		currentRound := round.Add(1)
		reading, err := reader.Read(t.Context(), time.Now(), nil)
		if err != nil {
			require.Empty(t, reading.Values)
			if !mayLosePoll {
				return fmt.Errorf("a poll is lost: %w", err)
			}
			continue
		}

		require.Len(t, reading.Values, len(options.Custom))
		requireRightValues(t, reading.Values, 1, currentRound)
		require.Empty(t, reading.Warnings)

		goodPolls++
		if goodPolls == wantedGoodPolls {
			return nil
		}
	}
	return errors.New("the meter is not back in service")
}

// faultAt returns a function that chooses the fault for the request at position, and for no other.
func faultAt(position int, fault rig.Fault) func(*slave.Request) rig.Fault {
	var requests atomic.Int32
	return func(*slave.Request) rig.Fault {
		if int(requests.Add(1)) == position+1 {
			return fault
		}
		return rig.None
	}
}

// function17Fault is one way in which a gateway fails to pass function 17.
type function17Fault struct {
	name string

	// react is what the gateway does with the request. If it is nil, the gateway stays silent.
	react func(request *slave.Request)

	// hangs is set if the gateway answers nothing more on that connection.
	hangs bool
}

// handler returns a gateway with the fault, which passes every other request on to next.
func (f function17Fault) handler(next slave.Handler) slave.Handler {
	var hungConnection io.Closer
	return func(ctx context.Context, request *slave.Request) {
		if functionOf(request.PDU) != protocol.ReportID {
			if request.Conn != hungConnection {
				next(ctx, request)
			}
			return
		}

		if f.hangs {
			hungConnection = request.Conn
		}
		if f.react != nil {
			f.react(request)
		}
	}
}

func refuseWith(code protocol.Exception) func(*slave.Request) {
	return func(request *slave.Request) {
		request.Send(request.Frames(sim.Refusal(request.PDU, code)))
	}
}

func TestGatewayThatDoesNotPassFunction17(t *testing.T) {
	t.Parallel()

	faults := []function17Fault{
		{name: "silence"},
		{name: "hang", hangs: true},
		{name: "01", react: refuseWith(protocol.IllegalFunction)},
		{name: "06", react: refuseWith(protocol.DeviceBusy)},
		{name: "0B", react: refuseWith(protocol.GatewayNoReply)},
		{name: "close", react: func(request *slave.Request) { rig.HangUp(request.Conn, true) }},
		{name: "garbage", react: func(request *slave.Request) { request.Send([]byte{1, 17, 200, 7}) }},
	}
	transports := []rig.Transport{rig.TCP, {Name: "auto", Mode: protocol.RTU}}

	rig.Together(t, func(group *rig.Group) {
		for _, fault := range faults {
			for _, transport := range transports {
				group.Run(fault.name+"/"+transport.Name, func(t *testing.T) {
					retryWithLongerTimeouts(t, rig.Timeout, func(timeout time.Duration) error {
						line := sim.Bus(sim.Wire{}, rig.Meter(t, 1, "DMED330"))
						busOptions := transport.Serve(t, fault.handler(line))
						busOptions.Timeout = protocol.Duration(timeout)

						if err := readByNameBehindGateway(t, busOptions); err != nil {
							return err
						}
						return detectBehindGateway(t, busOptions, fault)
					})
				})
			}
		}
	})
}

// readByNameBehindGateway returns an error unless a reader whose model is configured succeeds in
// each of two polls.
func readByNameBehindGateway(t *testing.T, busOptions protocol.Options) error {
	bus := rig.Open(t, busOptions)
	defer bus.Close()
	reader, err := meter.NewReader(bus, 1, lovato.Vendor(), meter.Options{Model: modelNamed(t, "DMED330")})
	require.NoError(t, err)

	for range 2 {
		reading, err := reader.Read(t.Context(), time.Now(), nil)
		if err != nil {
			return err
		}
		require.Len(t, reading.Values, dmed330Fields)
	}
	return nil
}

// detectBehindGateway returns an error unless a reader without a model tells the user to set one,
// in each of two polls.
func detectBehindGateway(t *testing.T, busOptions protocol.Options, fault function17Fault) error {
	bus := rig.Open(t, busOptions)
	defer bus.Close()
	reader, err := meter.NewReader(bus, 1, lovato.Vendor(), meter.Options{})
	require.NoError(t, err)

	advice := regexp.MustCompile("reads work.*set model")
	for range 2 {
		_, err := reader.Read(t.Context(), time.Now(), nil)
		require.Error(t, err)

		// If the gateway hangs, so may the test read, and then the reader cannot tell what is wrong.
		if !fault.hangs && !advice.MatchString(err.Error()) {
			return fmt.Errorf("the error lacks the advice: %w", err)
		}
	}
	return nil
}
