package coordinator

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
)

// hosts holds the machine at each address. Messages between them take no time.
type hosts struct {
	at  map[string]*Machine
	now time.Duration
}

// start replaces whatever ran at addr, without a word to the others.
func (h *hosts) start(addr string, wallClock time.Duration) Identity {
	self := Identity{UUID: uuid.New(), Addr: addr, Started: int64(wallClock)}
	h.at[addr] = New(Config{
		Self: Member{Identity: self, Replicas: 2}, Partitions: 1, Cluster: uuid.New(),
		MovesPerMember: 1, TableInterval: time.Minute, MaxSilence: time.Minute,
	})
	h.step(addr, Seeds{"first"})
	h.now += retryInterval
	h.step(addr)
	return self
}

func (h *hosts) step(addr string, events ...Event) {
	for _, effect := range h.at[addr].Step(h.now, events, nil) {
		if send, ok := effect.(Send); ok {
			h.step(send.Addr, send.Message)
		}
	}
}

func TestAnUpdateWelcomesOnlyThoseThatItLists(t *testing.T) {
	machines, sent := talk()
	welcomes := func(m *Machine) bool {
		return slices.ContainsFunc(sent, func(msg *Message) bool {
			return msg.Update != nil && msg.Update.Welcomes(m.cfg.Self.UUID, fuzzPartitions)
		})
	}
	require.True(t, welcomes(machines[1]))
	require.False(t, welcomes(machines[2]), "which was never heard from")
}

func TestSuccessorIsKnownWhateverItsWallClock(t *testing.T) {
	const today = 50 * 365 * 24 * time.Hour
	for _, step := range []time.Duration{time.Hour, -time.Hour} {
		t.Run(fmt.Sprint(step), func(t *testing.T) {
			h := &hosts{at: map[string]*Machine{}, now: time.Second}
			first, earlier := h.start("first", today), h.start("second", today)
			listed := func() []Identity { return h.at["first"].side().Members }
			require.Equal(t, []Identity{first, earlier}, listed())

			later := h.start("second", today+step)
			require.Equal(t, []Identity{first, later}, listed(), "long before the earlier run has been silent for too long")

			h.step("first", &Message{From: earlier, Heartbeat: &Heartbeat{To: first.UUID}})
			require.Equal(t, []Identity{first, later}, listed(), "after a late message of the earlier run")
		})
	}
}
