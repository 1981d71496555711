package slave

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// nobody stands for no client in the tables below, which name clients by their index.
const nobody = -1

func TestWhichIdleClientLosesItsPlace(t *testing.T) {
	type occupant struct {
		lastAnswered time.Duration // This is the time since its last reply.
		isWaiting    bool
	}
	tests := []struct {
		name         string
		idleWhenFull time.Duration
		occupants    []occupant
		want         int
	}{
		{
			name:         "none has been idle for long enough",
			idleWhenFull: time.Minute,
			occupants:    []occupant{{lastAnswered: 0}, {lastAnswered: 59 * time.Second}},
			want:         nobody,
		},
		{
			name:         "the one that has been idle for longest",
			idleWhenFull: time.Minute,
			occupants:    []occupant{{lastAnswered: time.Minute}, {lastAnswered: time.Hour}, {lastAnswered: 0}},
			want:         1,
		},
		{
			name:         "one that waits for a reply is not idle",
			idleWhenFull: time.Minute,
			occupants:    []occupant{{lastAnswered: time.Hour, isWaiting: true}, {lastAnswered: time.Minute}},
			want:         1,
		},
		{
			name:      "the rule is off",
			occupants: []occupant{{lastAnswered: time.Hour}},
			want:      nobody,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			now := time.Now()
			r := newRoster(Guard{Clients: len(test.occupants), IdleWhenFull: test.idleWhenFull})
			indexOf := map[*client]int{nil: nobody}
			for i, occupant := range test.occupants {
				c := &client{}
				indexOf[c] = i
				r.add(c, now.Add(-24*time.Hour))
				r.noteRequest(c)
				r.noteAnswer(c, now.Add(-occupant.lastAnswered))
				if occupant.isWaiting {
					r.noteRequest(c)
				}
			}

			require.Equal(t, test.want, indexOf[r.removeLongestIdle(now)])
			require.Equal(t, test.want != nobody, r.hasFreePlace())
		})
	}
}

func TestWhichHalfClosedClientIsClosed(t *testing.T) {
	// In each step a new client connects, and its input ends.
	steps := []struct {
		name        string
		sendsNone   bool
		leavesLater bool
		want        int
	}{
		{name: "the first", want: nobody},
		{name: "one that is answered and leaves", leavesLater: true, want: nobody},
		{name: "the second", want: nobody},
		{name: "one that has sent no request", sendsNone: true, want: nobody},
		{name: "one too many", want: 0},
		{name: "another one too many", want: 2},
	}

	r := newRoster(Guard{Clients: 1, HalfClosed: 2})
	indexOf := map[*client]int{nil: nobody}
	for i, step := range steps {
		c := &client{}
		indexOf[c] = i
		r.add(c, time.Now())
		if !step.sendsNone {
			r.noteRequest(c)
		}
		require.False(t, r.hasFreePlace(), step.name)

		require.Equal(t, step.want, indexOf[r.endInput(c)], step.name)
		require.True(t, r.hasFreePlace(), step.name)
		if step.leavesLater {
			r.remove(c)
		}
	}
}
