package capture_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/commission/capture"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

func TestReplayAnswersFromTheCapture(t *testing.T) {
	file := capture.File{SlaveID: 9}
	record := func(request, reply string) {
		file.Record(rig.Bytes(t, request), rig.Bytes(t, reply))
	}
	record("11", "11 01 E7")
	record("04 0010 0002", "04 04 AAAA BBBB")
	record("04 0012 0002", "04 04 CCCC DDDD")
	record("04 0010 0002", "04 04 1111 2222")
	record("04 0020 0001", "84 03")

	replay := capture.Replay{File: file}
	require.EqualValues(t, 9, replay.Address())

	tests := []struct {
		name    string
		request string
		want    string
	}{
		{name: "captured request that is no read", request: "11", want: "11 01 E7"},
		{name: "request that was captured twice", request: "04 0010 0002", want: "04 04 1111 2222"},
		{name: "captured exception", request: "04 0020 0001", want: "84 03"},
		{name: "part of a captured read", request: "04 0013 0001", want: "04 02 DDDD"},
		{name: "read across two captured ones", request: "04 0011 0002", want: "04 04 2222 CCCC"},
		{name: "read past the captured registers", request: "04 0013 0002", want: "84 02"},
		{name: "read of a register that was refused", request: "04 0020 0002", want: "84 02"},
		{name: "read with another function", request: "03 0010 0002", want: "83 01"},
		{name: "write", request: "06 0010 0001", want: "86 01"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			reply := replay.Answer(rig.Bytes(t, test.request), protocol.RTU)
			require.Equal(t, rig.Bytes(t, test.want), reply)
		})
	}
}
