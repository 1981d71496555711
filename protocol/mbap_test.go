package protocol

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTransactionIDsSkipZero(t *testing.T) {
	shared := sharedBus{lastTransaction: math.MaxUint16 - 1}
	assert.EqualValues(t, math.MaxUint16, shared.nextTransaction())
	assert.EqualValues(t, 1, shared.nextTransaction())
}

func TestCheckHeader(t *testing.T) {
	tests := []struct {
		name  string
		frame Frame
		facts headerFacts
		want  headerVerdict
	}{
		{
			name:  "the right header on a normal reply",
			frame: Frame{Transaction: 7, Slave: 1, PDU: twoRegistersPDU},
			want:  headerProvesNumbering,
		},
		{
			name:  "the right header on an exception",
			frame: Frame{Transaction: 7, Slave: 1, PDU: illegalAddressPDU},
			want:  headerUnremarkable,
		},
		{
			name:  "a PDU that answers another request",
			frame: Frame{Transaction: 7, Slave: 9, PDU: fourRegistersPDU},
			want:  headerUnremarkable,
		},
		{
			name:  "unit 0",
			frame: Frame{Transaction: 7, Slave: 0, PDU: twoRegistersPDU},
			want:  headerRepairUnit,
		},
		{
			name:  "unit 255",
			frame: Frame{Transaction: 7, Slave: 255, PDU: twoRegistersPDU},
			want:  headerRepairUnit,
		},
		{
			name:  "unit 255, which a client has addressed",
			frame: Frame{Transaction: 7, Slave: 255, PDU: twoRegistersPDU},
			facts: headerFacts{unitIsInUse: true},
			want:  headerWrongUnit,
		},
		{
			name:  "another unit",
			frame: Frame{Transaction: 7, Slave: 9, PDU: twoRegistersPDU},
			want:  headerWrongUnit,
		},
		{
			name:  "transaction 0 on an exception",
			frame: Frame{Transaction: 0, Slave: 1, PDU: illegalAddressPDU},
			facts: headerFacts{numbering: numberingSound},
			want:  headerRepairTransaction,
		},
		{
			name:  "transaction 0 from a gateway that never numbers",
			frame: Frame{Transaction: 0, Slave: 1, PDU: twoRegistersPDU},
			facts: headerFacts{numbering: numberingAbsent},
			want:  headerRepairTransaction,
		},
		{
			name:  "transaction 0 from a gateway that is not known yet",
			frame: Frame{Transaction: 0, Slave: 1, PDU: twoRegistersPDU},
			facts: headerFacts{numbering: numberingUnknown},
			want:  headerWrongTransaction,
		},
		{
			name:  "another transaction",
			frame: Frame{Transaction: 5, Slave: 1, PDU: twoRegistersPDU},
			facts: headerFacts{overdueTransaction: 6},
			want:  headerWrongTransaction,
		},
		{
			name:  "the late reply to the overdue request",
			frame: Frame{Transaction: 6, Slave: 1, PDU: twoRegistersPDU},
			facts: headerFacts{overdueTransaction: 6},
			want:  headerUnremarkable,
		},
		{
			name:  "another transaction and another unit",
			frame: Frame{Transaction: 5, Slave: 9, PDU: twoRegistersPDU},
			want:  headerUnremarkable,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			assert.Equal(t, test.want, checkHeader(test.frame, awaitedVoltage, test.facts))
		})
	}
}

func TestJudgeMismatch(t *testing.T) {
	exceptionFromUnit9 := headerMismatch{field: unitField, got: 9, want: 1, exception: IllegalAddress}
	transactionZero := headerMismatch{field: transactionField, got: 0, want: 7}

	tests := []struct {
		name     string
		mismatch headerMismatch
		facts    mismatchFacts
		want     mismatchVerdict
	}{
		{
			name:     "an exception to a read",
			mismatch: exceptionFromUnit9,
			facts:    mismatchFacts{ownsExceptions: true},
			want:     mismatchIsException,
		},
		{
			name:     "an exception that an earlier request may have caused",
			mismatch: exceptionFromUnit9,
			want:     mismatchIsFault,
		},
		{
			name:     "an exception to a write",
			mismatch: exceptionFromUnit9,
			facts:    mismatchFacts{ownsExceptions: true, isWrite: true},
			want:     mismatchIsFault,
		},
		{
			name:     "transaction 0 from a gateway that is not known yet",
			mismatch: transactionZero,
			facts:    mismatchFacts{numbering: numberingUnknown, ownsExceptions: true},
			want:     mismatchIsUnnumbered,
		},
		{
			name:     "transaction 0 from a gateway that has numbered before",
			mismatch: transactionZero,
			facts:    mismatchFacts{numbering: numberingSound},
			want:     mismatchIsFault,
		},
		{
			name:     "another transaction",
			mismatch: headerMismatch{field: transactionField, got: 5, want: 7},
			want:     mismatchIsFault,
		},
		{
			name:     "unit 0 says nothing about numbering",
			mismatch: headerMismatch{field: unitField, got: 0, want: 1},
			want:     mismatchIsFault,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			assert.Equal(t, test.want, judgeMismatch(test.mismatch, test.facts))
		})
	}
}
