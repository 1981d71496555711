package protocol

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAnsweredBy(t *testing.T) {
	nineCoils := Request{Function: ReadCoils, Count: 9}
	writeOne := Request{Function: WriteSingle, Address: 0x2001, Values: []uint16{10}}
	writeTwo := Request{Function: WriteMultiple, Address: 0x2001, Values: []uint16{0, 0}}

	tests := []struct {
		name    string
		request Request
		pdu     []byte
		want    bool
	}{
		{name: "two registers", request: readVoltage, pdu: twoRegistersPDU, want: true},
		{name: "too many registers", request: readVoltage, pdu: fourRegistersPDU},
		{name: "less data than the byte count", request: readVoltage, pdu: []byte{4, 4, 0, 0}},
		{name: "another function", request: readVoltage, pdu: []byte{3, 4, 0, 0, 0, 0}},
		{name: "an exception", request: readVoltage, pdu: illegalAddressPDU},
		{name: "only a function code", request: readVoltage, pdu: []byte{4}},
		{name: "nine coils in two bytes", request: nineCoils, pdu: []byte{1, 2, 0xFF, 1}, want: true},
		{name: "nine coils in one byte", request: nineCoils, pdu: []byte{1, 1, 0xFF}},
		{name: "a status", request: Request{Function: ReadStatus}, pdu: []byte{7, 0x80}, want: true},
		{name: "an identity of any size", request: Request{Function: ReportID}, pdu: []byte{17, 1, 9}, want: true},
		{name: "a write's value", request: writeOne, pdu: []byte{6, 0x20, 0x01, 0, 10}, want: true},
		{name: "0 for a write's value", request: writeOne, pdu: []byte{6, 0x20, 0x01, 0, 0}},
		{name: "another address", request: writeOne, pdu: []byte{6, 0x20, 0x02, 0, 10}},
		{name: "a write's register count", request: writeTwo, pdu: []byte{16, 0x20, 0x01, 0, 2}, want: true},
		{name: "a write's byte count", request: writeTwo, pdu: []byte{16, 0x20, 0x01, 0, 4}, want: true},
		{name: "0 for a write's count", request: writeTwo, pdu: []byte{16, 0x20, 0x01, 0, 0}, want: true},
		{name: "another count", request: writeTwo, pdu: []byte{16, 0x20, 0x01, 0, 3}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			assert.Equal(t, test.want, test.request.requestKey().answeredBy(test.pdu))
		})
	}
}

func TestSameShape(t *testing.T) {
	coils := func(count uint16) requestKey { return requestKey{function: ReadCoils, quantity: count} }
	write := func(address, value uint16) requestKey {
		return requestKey{function: WriteSingle, address: address, quantity: value}
	}

	tests := []struct {
		name string
		a, b requestKey
		want bool
	}{
		{name: "reads of one length", a: readVoltage.requestKey(), b: readCurrent.requestKey(), want: true},
		{name: "reads of two lengths", a: readVoltage.requestKey(), b: readEnergy.requestKey()},
		{name: "two functions", a: readVoltage.requestKey(), b: requestKey{function: ReadHolding, quantity: 2}},
		{name: "coils that fit one byte", a: coils(1), b: coils(8), want: true},
		{name: "coils in one byte and in two", a: coils(8), b: coils(9)},
		{name: "writes to one address", a: write(5, 1), b: write(5, 2), want: true},
		{name: "writes to two addresses", a: write(5, 1), b: write(6, 1)},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			assert.Equal(t, test.want, test.a.sameShape(test.b))
		})
	}
}
