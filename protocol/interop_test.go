package protocol_test

import (
	"io"
	"log"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/simonvetter/modbus"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// This file tests against a Modbus library that others wrote.

// registerBank backs that library's server. Its holding and input registers are the same.
type registerBank struct {
	modbus.RequestHandler // It is nil, since the tests use no coils.

	mu        sync.Mutex
	registers [200]uint16
}

func (b *registerBank) HandleHoldingRegisters(r *modbus.HoldingRegistersRequest) ([]uint16, error) {
	b.mu.Lock()
	defer b.mu.Unlock()

	end := int(r.Addr) + int(r.Quantity)
	if end > len(b.registers) {
		return nil, modbus.ErrIllegalDataAddress
	}
	registers := b.registers[r.Addr:end]
	copy(registers, r.Args) // A read has no arguments.
	return slices.Clone(registers), nil
}

func (b *registerBank) HandleInputRegisters(r *modbus.InputRegistersRequest) ([]uint16, error) {
	return b.HandleHoldingRegisters(&modbus.HoldingRegistersRequest{Addr: r.Addr, Quantity: r.Quantity})
}

func TestClientReadsAnIndependentServer(t *testing.T) {
	controller := "tcp://" + rig.FreeAddress(t)
	config := &modbus.ServerConfiguration{URL: controller, Logger: log.New(io.Discard, "", 0)}
	server, err := modbus.NewServer(config, &registerBank{})
	require.NoError(t, err)
	require.NoError(t, server.Start())
	defer func() { require.NoError(t, server.Stop()) }()

	client := rig.Open(t, patient(autoTCP.Options(controller))).Client(1)
	require.NoError(t, client.Write(t.Context(), write(10, 0x1234, 0x5678)))
	require.NoError(t, client.Write(t.Context(), write(12, 0x9ABC)))

	for _, function := range []protocol.Function{protocol.ReadHolding, protocol.ReadInput} {
		longest := protocol.Request{Function: function, Address: 9, Count: protocol.MaxRegisters}
		data, err := client.Read(t.Context(), nil, longest)
		require.NoError(t, err)
		require.Equal(t, []uint16{0, 0x1234, 0x5678, 0x9ABC, 0}, protocol.Words(data)[:5])
	}
	require.ErrorIs(t, readError(t, client, 199), protocol.IllegalAddress)
}

func TestIndependentClientReadsTheSimulator(t *testing.T) {
	options := rig.RTUOverTCP.Serve(t, sim.Bus(sim.Wire{}, rig.Meter(t, 1, "DMED330")))
	config := &modbus.ClientConfiguration{URL: "rtuover" + options.Controller, Timeout: 30 * time.Second}
	client, err := modbus.NewClient(config)
	require.NoError(t, err)
	require.NoError(t, client.Open())
	defer func() { require.NoError(t, client.Close()) }()

	centivolts, err := client.ReadUint32(1, modbus.INPUT_REGISTER)
	require.NoError(t, err)
	require.InDelta(t, 23000, centivolts, 500)

	// The meter takes reads of up to 80 registers.
	_, err = client.ReadRegisters(1, 81, modbus.INPUT_REGISTER)
	require.ErrorIs(t, err, modbus.ErrIllegalDataValue)
}
