package protocol_test

import (
	"errors"
	"io"
	"log"
	"sync"
	"testing"

	"github.com/simonvetter/modbus"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// memory is the registers of a server that others wrote.
type memory struct {
	modbus.RequestHandler
	mu        sync.Mutex
	registers [200]uint16
}

func (m *memory) HandleHoldingRegisters(r *modbus.HoldingRegistersRequest) ([]uint16, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if int(r.Addr)+int(r.Quantity) > len(m.registers) {
		return nil, modbus.ErrIllegalDataAddress
	}
	copy(m.registers[r.Addr:], r.Args)
	return append([]uint16{}, m.registers[r.Addr:r.Addr+r.Quantity]...), nil
}

func (m *memory) HandleInputRegisters(r *modbus.InputRegistersRequest) ([]uint16, error) {
	return m.HandleHoldingRegisters(&modbus.HoldingRegistersRequest{Addr: r.Addr, Quantity: r.Quantity})
}

func TestClientReadsAnIndependentServer(t *testing.T) {
	free := rig.TCP.Start(t, nil)
	free.Close()
	server, err := modbus.NewServer(&modbus.ServerConfiguration{URL: free.Controller, Logger: log.New(io.Discard, "", 0)}, &memory{})
	require.NoError(t, err)
	require.NoError(t, server.Start())
	defer func() { require.NoError(t, server.Stop()) }()

	o := rig.TCP.Options(free.Controller)
	o.TransmissionMode = "auto"
	client := rig.Open(t, o).Client(1)
	require.NoError(t, client.Write(t.Context(), write(10, 0x1234, 0x5678)))
	require.NoError(t, client.Write(t.Context(), write(12, 0x9ABC)))
	for _, function := range []protocol.Function{protocol.ReadHolding, protocol.ReadInput} {
		data, err := client.Read(t.Context(), nil, protocol.Request{Function: function, Address: 9, Count: protocol.MaxRegisters})
		require.NoError(t, err)
		require.Equal(t, []uint16{0, 0x1234, 0x5678, 0x9ABC, 0}, protocol.Words(data)[:5])
	}
	_, err = client.Read(t.Context(), nil, read(199, 2))
	require.ErrorIs(t, err, protocol.IllegalAddress)
}

func TestIndependentClientReadsTheSimulator(t *testing.T) {
	o := rig.RTUOverTCP.Serve(t, sim.Bus(sim.Wire{}, rig.Meter(t, 1, "DMED330")))
	client, err := modbus.NewClient(&modbus.ClientConfiguration{URL: "rtuover" + o.Controller})
	require.NoError(t, err)
	require.NoError(t, client.Open())
	centivolts, err := client.ReadUint32(1, modbus.INPUT_REGISTER)
	require.NoError(t, err)
	require.InDelta(t, 23000, centivolts, 500)
	_, err = client.ReadRegisters(1, 81, modbus.INPUT_REGISTER)
	require.ErrorIs(t, errors.Join(err, client.Close()), modbus.ErrIllegalDataValue)
}
