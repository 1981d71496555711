package protocol

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// The requests and replies that the tests of the decisions share.
var (
	readVoltage = Request{Function: ReadInput, Address: 0x01, Count: 2}
	// readCurrent has the shape of readVoltage.
	readCurrent = Request{Function: ReadInput, Address: 0x07, Count: 2}
	readEnergy  = Request{Function: ReadInput, Address: 0x1B1F, Count: 4}

	twoRegistersPDU   = []byte{0x04, 4, 0x00, 0x01, 0xFB, 0x00}
	fourRegistersPDU  = []byte{0x04, 8, 0, 0, 0, 0, 0, 0, 0, 1}
	illegalAddressPDU = []byte{0x84, 0x02}
	gatewayNoReplyPDU = []byte{0x84, 0x0B}

	// awaitedVoltage is the reply to readVoltage, sent to slave 1 as transaction 7.
	awaitedVoltage = awaitedReply{transaction: 7, slave: 1, key: readVoltage.requestKey()}
)

func TestClassifyFrame(t *testing.T) {
	tests := []struct {
		name  string
		frame Frame
		facts frameFacts
		want  exchangeEvent
	}{
		{
			name:  "the answer in RTU has no transaction ID",
			frame: Frame{Slave: 1, PDU: twoRegistersPDU},
			facts: frameFacts{mode: RTU},
			want:  eventAnswer,
		},
		{
			name:  "the answer in Modbus TCP",
			frame: Frame{Transaction: 7, Slave: 1, PDU: twoRegistersPDU},
			facts: frameFacts{mode: TCP, repliesAreNumbered: true},
			want:  eventAnswer,
		},
		{
			name:  "another transaction",
			frame: Frame{Transaction: 6, Slave: 1, PDU: twoRegistersPDU},
			facts: frameFacts{mode: TCP, repliesAreNumbered: true},
			want:  eventOtherFrame,
		},
		{
			name:  "another slave",
			frame: Frame{Slave: 2, PDU: twoRegistersPDU},
			facts: frameFacts{mode: RTU},
			want:  eventOtherFrame,
		},
		{
			name:  "another length",
			frame: Frame{Slave: 1, PDU: fourRegistersPDU},
			facts: frameFacts{mode: RTU},
			want:  eventOtherFrame,
		},
		{
			name:  "an exception to another function",
			frame: Frame{Slave: 1, PDU: []byte{0x83, 0x02}},
			facts: frameFacts{mode: RTU, ownsExceptions: true},
			want:  eventOtherFrame,
		},
		{
			name:  "an exception that no other request can have caused",
			frame: Frame{Slave: 1, PDU: illegalAddressPDU},
			facts: frameFacts{mode: RTU, ownsExceptions: true},
			want:  eventException,
		},
		{
			name:  "any exception will do for a probe",
			frame: Frame{Slave: 1, PDU: illegalAddressPDU},
			facts: frameFacts{mode: RTU, isProbe: true},
			want:  eventException,
		},
		{
			name:  "an exception that an earlier request may have caused",
			frame: Frame{Slave: 1, PDU: illegalAddressPDU},
			facts: frameFacts{mode: RTU},
			want:  eventAmbiguousException,
		},
		{
			name:  "such an exception with the right transaction ID",
			frame: Frame{Transaction: 7, Slave: 1, PDU: illegalAddressPDU},
			facts: frameFacts{mode: TCP, repliesAreNumbered: true},
			want:  eventAmbiguousNumberedException,
		},
		{
			name:  "a gateway's exception is never ambiguous",
			frame: Frame{Slave: 1, PDU: gatewayNoReplyPDU},
			facts: frameFacts{mode: RTU},
			want:  eventGatewayException,
		},
		{
			name:  "a gateway's exception will not do for a probe",
			frame: Frame{Slave: 1, PDU: gatewayNoReplyPDU},
			facts: frameFacts{mode: RTU, isProbe: true, ownsExceptions: true},
			want:  eventGatewayException,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			assert.Equal(t, test.want, classifyFrame(test.frame, awaitedVoltage, test.facts))
		})
	}
}
