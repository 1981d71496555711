package device_test

import (
	"context"
	"errors"
	"net"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/commission/device"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/fakegateway"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// These are the function codes of Lovato's and IME's identity requests.
const (
	askLovato = byte(protocol.ReportID)
	askIME    = byte(protocol.ReadHolding)
)

// functionsAsked returns the function code of each request that the slave has had.
func functionsAsked(slave *rig.Socket) []byte {
	var functions []byte
	for _, request := range slave.Asked() {
		functions = append(functions, request[0])
	}
	return functions
}

// scriptedSlave returns a slave that has one fixed reply, in hexadecimal, for each function code. It
// ignores the other functions.
func scriptedSlave(t *testing.T, replies map[byte]string) *rig.Socket {
	slave := rig.NewSocket(rig.Meter(t, 1, "DMED330"))
	slave.Override(func(request []byte) ([]byte, bool) {
		reply, found := replies[request[0]]
		if !found {
			return nil, true
		}
		return rig.Bytes(t, reply), true
	})
	return slave
}

func TestIdentifyKnowsEveryModelThatHasATypeCode(t *testing.T) {
	for _, vendor := range catalog.Vendors() {
		for _, model := range vendor.Models {
			if model.Code == 0 {
				continue
			}
			t.Run(model.Name, func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					found, err := identify(t, rig.Meter(t, 5, model.Name))
					require.NoError(t, err)

					require.Same(t, vendor, found.Vendor)
					require.Same(t, model, found.Model)
					require.EqualValues(t, model.Code, found.Identity.Code)
					require.Equal(t, vendor.Gap, found.Client.Gap)
					require.Equal(t, protocol.DefaultOptions().Retries, found.Client.Retries)
				})
			})
		}
	}
}

func TestIdentifyAsksTheNextVendorBeforeItRetries(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slave := scriptedSlave(t, map[byte]string{askIME: "03 02 0077"})

		found, err := identify(t, slave)
		require.NoError(t, err)
		require.Equal(t, "CONTOD4PD", found.Model.Name)
		require.Equal(t, []byte{askLovato, askIME}, functionsAsked(slave))
	})
}

func TestIdentifyDescribesAnUnknownDevice(t *testing.T) {
	const (
		lovatoRefused = "function 17: exception 01 (the device lacks this function)"
		imeRefused    = "reading the register at wire address 0x0300: exception 02 (the device lacks this address)"
	)

	tests := []struct {
		name         string
		replies      map[byte]string
		wantAsked    []byte
		wantReported string
		wantHint     string
	}{
		{
			name:         "unknown type code",
			replies:      map[byte]string{askLovato: "11 04 33 01 00 00"},
			wantAsked:    []byte{askLovato},
			wantReported: "type 0x33, in reply to function 17",
			wantHint:     "since siblings differ in scale$",
		},
		{
			name:         "every request refused",
			replies:      map[byte]string{askLovato: "91 01", askIME: "83 02"},
			wantAsked:    []byte{askLovato, askIME},
			wantReported: "no identity (" + lovatoRefused + "; " + imeRefused + ")",
			wantHint:     "some gateways do not pass function 17$",
		},
		{
			name:         "one request refused and one ignored",
			replies:      map[byte]string{askIME: "83 02"},
			wantAsked:    []byte{askLovato, askIME, askLovato, askIME},
			wantReported: "no identity (" + imeRefused + ")",
			wantHint:     "some gateways do not pass function 17$",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				slave := scriptedSlave(t, test.replies)
				found, err := identify(t, slave)
				require.NoError(t, err)

				require.Nil(t, found.Model)
				require.Equal(t, test.wantAsked, functionsAsked(slave))
				require.Equal(t, test.wantReported, found.Reported())
				require.ErrorIs(t, found.UnknownModelError(), meter.ErrUnknownModel)
				require.ErrorContains(t, found.UnknownModelError(), test.wantReported)
				require.Regexp(t, test.wantHint, found.UnknownModelError().Error())
			})
		})
	}
}

func TestIdentifyFailsIfNoSlaveAnswers(t *testing.T) {
	tests := []struct {
		name    string
		replies map[byte]string
		want    error
	}{
		{name: "silence", want: protocol.ErrTimeout},
		{
			name:    "gateway's exception",
			replies: map[byte]string{askLovato: "91 0B", askIME: "83 0B"},
			want:    protocol.GatewayNoReply,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				slave := scriptedSlave(t, test.replies)
				_, err := identify(t, slave)

				require.ErrorIs(t, err, test.want)
				require.ErrorContains(t, err, "function 17", "the first failure is the one to report")
				require.Equal(t, []byte{askLovato, askIME, askLovato, askIME}, functionsAsked(slave))
			})
		})
	}
}

func TestIdentifyReportsADamagedReplyBeforeSilence(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slave := scriptedSlave(t, map[byte]string{askIME: "03 02 0077"})
		bus := fakegateway.Gateway{Mode: protocol.RTU, Devices: []sim.Device{slave}, Damaged: 1}.Open(t)

		_, err := device.Identify(t.Context(), bus, 1)
		require.ErrorIs(t, err, protocol.ErrChecksum)
	})
}

func TestIdentifyAsksNoOtherVendorWithoutAConnection(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dials := 0
		options := fakegateway.Gateway{}.Start(t)
		options.Retries = 0
		options.Dial = func(context.Context, string) (net.Conn, error) {
			dials++
			return nil, errors.New("the gateway is off")
		}

		_, err := device.Identify(t.Context(), rig.Open(t, options), 1)
		require.ErrorIs(t, err, protocol.ErrConnect)
		require.Equal(t, 1, dials)
	})
}

func TestIdentifyStopsWhenInterrupted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, interrupt := context.WithCancel(t.Context())
		slave := rig.NewSocket(rig.Meter(t, 1, "DMED330"))
		slave.Override(func([]byte) ([]byte, bool) {
			interrupt()
			return nil, true
		})
		bus := fakegateway.Gateway{Devices: []sim.Device{slave}}.Open(t)

		_, err := device.Identify(ctx, bus, 1)
		require.ErrorIs(t, err, context.Canceled)
		require.Equal(t, []byte{askLovato}, functionsAsked(slave))
	})
}

func TestDeviceFailureIsNoUnknownModel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		found, err := identify(t, scriptedSlave(t, map[byte]string{askLovato: "91 04", askIME: "83 04"}))
		require.NoError(t, err)

		require.ErrorContains(t, found.UnknownModelError(), "the device or its gateway reports a failure")
		require.NotErrorIs(t, found.UnknownModelError(), meter.ErrUnknownModel)
	})
}
