package control

import (
	"context"
	"errors"
	"fmt"
	"slices"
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

// testSession is a session whose user agrees to everything, with a record of what the user saw.
type testSession struct {
	*Session
	printed  []string
	warnings []string

	// slave is the simulated meter. It is nil in an offline session.
	slave *rig.Socket
}

// newOfflineSession returns a session for a dry run without a connection.
func newOfflineSession(t *testing.T, modelName string) *testSession {
	vendor, model, err := catalog.Find(modelName)
	require.NoError(t, err)

	s := &testSession{}
	s.Session = &Session{
		Device:  &device.Device{SlaveID: 1, Vendor: vendor, Model: model},
		DryRun:  true,
		Confirm: func(context.Context) error { return nil },
		Print:   func(line string) { s.printed = append(s.printed, line) },
		Warn:    func(line string) { s.warnings = append(s.warnings, line) },
	}
	return s
}

// newSession returns a session with a simulated meter at slave 1, over Modbus TCP.
func newSession(t *testing.T, modelName string) *testSession {
	s := newOfflineSession(t, modelName)
	s.DryRun = false
	s.slave = rig.NewSocket(rig.Meter(t, 1, modelName))
	s.Bus = fakegateway.Gateway{Devices: []sim.Device{s.slave}}.Open(t)
	s.Client = s.Bus.Client(1)
	return s
}

// writes returns the PDUs of the writes that the meter has had since the last call, in hexadecimal.
func (s *testSession) writes() []string {
	var pdus []string
	for _, pdu := range s.slave.Writes() {
		pdus = append(pdus, fmt.Sprintf("%X", pdu))
	}
	return pdus
}

// silence is the reply with which answerWith has the meter ignore a request.
const silence = ""

// answerWith gives the meter fixed replies to some requests. The keys and values are PDUs in
// hexadecimal.
func (s *testSession) answerWith(t *testing.T, replies map[string]string) {
	s.slave.Override(func(request []byte) ([]byte, bool) {
		reply, found := replies[fmt.Sprintf("%X", request)]
		if reply == silence {
			return nil, found
		}
		return rig.Bytes(t, reply), true
	})
}

func (s *testSession) lastPrinted() string {
	return s.printed[len(s.printed)-1]
}

func findModel(t *testing.T, name string) *meter.Model {
	_, model, err := catalog.Find(name)
	require.NoError(t, err)
	return model
}

// newSettings returns the settings for a list in which each code is followed by its value.
func newSettings(t *testing.T, model *meter.Model, codesAndValues ...string) []Setting {
	var settings []Setting
	for pair := range slices.Chunk(codesAndValues, 2) {
		setting, err := NewSetting(model, pair[0], pair[1])
		require.NoError(t, err)
		settings = append(settings, setting)
	}
	return settings
}

// requireInvalid checks that err is an InvalidError that holds the text.
func requireInvalid(t *testing.T, err error, text string) {
	t.Helper()
	require.ErrorContains(t, err, text)
	require.ErrorAs(t, err, new(InvalidError))
}

func TestNothingIsWrittenWithoutApproval(t *testing.T) {
	changes := map[string]func(*testing.T, *testSession) error{
		"command": func(t *testing.T, s *testSession) error {
			return s.Command(t.Context(), "reset-hi-lo", nil)
		},
		"setting": func(t *testing.T, s *testSession) error {
			return s.Set(t.Context(), newSettings(t, s.Model, "P02.01", "1"))
		},
	}

	tests := []struct {
		name    string
		prepare func(*testing.T, *testSession)
		wantErr string // It is empty if there is no error.
	}{
		{
			name:    "dry run",
			prepare: func(_ *testing.T, s *testSession) { s.DryRun = true },
		},
		{
			name:    "read-only session",
			prepare: func(_ *testing.T, s *testSession) { s.ReadOnly = errors.New("the bus is being logged") },
			wantErr: "the bus is being logged",
		},
		{
			name: "user declines",
			prepare: func(_ *testing.T, s *testSession) {
				s.Confirm = func(context.Context) error { return errors.New("declined") }
			},
			wantErr: "declined",
		},
		{
			name: "meter is swapped during the question",
			prepare: func(t *testing.T, s *testSession) {
				s.Confirm = func(context.Context) error {
					s.slave.Plug(rig.Meter(t, 1, "DMED320"))
					return nil
				}
			},
			wantErr: "nothing was written: the meter is no longer a DMED330",
		},
		{
			name:    "meter has gone",
			prepare: func(_ *testing.T, s *testSession) { s.slave.Plug(nil) },
			wantErr: "nothing was written: ",
		},
	}
	for _, test := range tests {
		for kind, change := range changes {
			t.Run(test.name+"/"+kind, func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					s := newSession(t, "DMED330")
					test.prepare(t, s)

					err := change(t, s)
					if test.wantErr == "" {
						require.NoError(t, err)
					} else {
						require.ErrorContains(t, err, test.wantErr)
					}
					require.Empty(t, s.writes())
				})
			})
		}
	}
}

func TestDryRunPrintsFramesInTheFramingOfTheMetersBus(t *testing.T) {
	const (
		asciiFrame = "  :01062F000001C9"
		tcpFrame   = "  00 01 00 00 00 06 01 06 2F 00 00 01"
	)

	tests := []struct {
		name    string
		prepare func(*testSession)
		want    string
	}{
		{name: "no connection", prepare: func(s *testSession) { s.Bus = nil }, want: asciiFrame},
		{name: "direct connection", prepare: func(*testSession) {}, want: tcpFrame},
		{name: "through a proxy", prepare: func(s *testSession) { s.ReadOnly = errors.New("proxy") }, want: asciiFrame},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			s := newSession(t, "DMED330")
			s.DryRun = true
			s.Mode = protocol.ASCII
			test.prepare(s)

			require.NoError(t, s.Command(t.Context(), "reboot", nil))
			require.Equal(t, test.want, s.lastPrinted())
		})
	}
}
