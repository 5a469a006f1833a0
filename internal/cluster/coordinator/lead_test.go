package coordinator

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestALeaverStaysUntilItsQuorumIsOnRecord(t *testing.T) {
	h := &hosts{at: map[string]*Machine{}, now: time.Second}
	for _, addr := range []string{"first", "leaver", "failed"} {
		h.start(addr, 0)
		h.at[addr].cfg.Quorum = 2
	}
	first, leaver := h.at["first"], h.at["leaver"]
	first.state.Rows[0].Replicas[1] = h.at["failed"].self // so that its failure takes a copy
	h.at["failed"].ended = true
	h.step("first", Refused{Addr: "failed", Since: h.now})
	require.Greater(t, first.state.FailedAt, first.state.Confirmed)

	h.step("leaver", Depart)
	for end := h.now + 2*grantDuration; h.now < end; h.now += TickInterval {
		h.step("first")
		h.step("leaver")
	}
	require.True(t, leaver.ended)
	require.Equal(t, first.state.FailedAt, first.state.Confirmed)
}
