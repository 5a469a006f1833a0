package coordinator

import (
	"fmt"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
)

func starter(addr string, awaitCall bool) *Machine {
	return New(Config{
		Self: Member{Identity: Identity{UUID: uuid.New(), Addr: addr}, Replicas: 2}, Partitions: 1, Cluster: uuid.New(),
		AwaitCall: awaitCall, MovesPerMember: 1, TableInterval: time.Minute, MaxSilence: time.Minute,
	})
}

// survivor returns the oldest member of a cluster that the others have left.
func survivor(others ...string) (*hosts, *Machine) {
	h := &hosts{at: map[string]*Machine{}, now: time.Second}
	h.start("first", 0)
	for _, addr := range others {
		h.start(addr, 0)
		h.step(addr, Depart)
	}
	return h, h.at["first"]
}

// calls steps a machine for a while, and counts what it sends to each address.
func calls(h *hosts, m *Machine, span time.Duration) map[string]int {
	sent := map[string]int{}
	for end := h.now + span; h.now < end; h.now += TickInterval {
		for _, effect := range m.Step(h.now, nil, nil) {
			if send, ok := effect.(Send); ok {
				sent[send.Addr]++
			}
		}
	}
	return sent
}

func TestOnlyAStarterThatMayBeCalledWaits(t *testing.T) {
	plain, waiting := starter("a", false), starter("a", true)
	plain.Step(0, []Event{Seeds{}}, nil)
	require.NotNil(t, plain.state)
	waiting.Step(0, []Event{Seeds{}}, nil)
	waiting.Step(seedTimeout-1, nil, nil)
	require.Nil(t, waiting.state)
	waiting.Step(seedTimeout, nil, nil)
	require.NotNil(t, waiting.state)
}

func TestAStarterWithNoSeedsIsCalledBackAfterAGracefulLeave(t *testing.T) {
	for away := time.Minute; away < time.Minute+longestSurveyGap; away += TickInterval {
		h, first := survivor("second")
		calls(h, first, away)
		again := starter("second", true)
		h.at["second"] = again
		for h.step("second", Seeds{}); again.state == nil; h.step("second") {
			h.now += TickInterval
			h.step("first")
		}
		require.Equal(t, first.state.Cluster, again.state.Cluster, "after %v", away)
		require.Empty(t, first.recalls.lost)
	}
}

func TestLostAddressesAreCalledForAWhileAndSeedsForEver(t *testing.T) {
	h, first := survivor("listed", "unlisted")
	h.step("first", Seeds{"listed"})
	require.Equal(t, Expect{"listed", "unlisted"}, first.recalls.expected)
	require.Contains(t, calls(h, first, recallLife+time.Second), "unlisted")
	later := calls(h, first, time.Second)
	require.NotContains(t, later, "unlisted")
	require.GreaterOrEqual(t, later["listed"], int(time.Second/recallInterval))
	require.Equal(t, Expect{"listed"}, first.recalls.expected)
}

func TestOnlyTheLatestLostAddressesAreCalled(t *testing.T) {
	var addrs []string
	for i := range 10 * maxRecalls {
		addrs = append(addrs, fmt.Sprint("m", i))
	}
	h, first := survivor(addrs...)
	sent := calls(h, first, time.Second)
	delete(sent, "first")
	require.Len(t, sent, maxRecalls)
	require.Contains(t, sent, addrs[len(addrs)-1])
}
