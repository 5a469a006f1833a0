package gossip

import (
	"fmt"
	"net/netip"
	"runtime/debug"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
)

// These tests run the real timings on a fake clock. memberlist draws from the
// global random source, so they cannot be seeded.

func forSizes(t *testing.T, sizes []int, body func(t *testing.T, n *network, peers []*peer)) {
	for _, size := range sizes {
		t.Run(fmt.Sprint(size), func(t *testing.T) {
			simulate(t, func(t *testing.T, n *network) { body(t, n, n.form(size)) })
		})
	}
}

func TestStallIsForgivenAndSilenceIsDeath(t *testing.T) {
	sizes := []int{2, 3, 10, 100}
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		sizes = sizes[:3] // a hundred members are too slow under the race detector
	}
	forSizes(t, sizes, func(t *testing.T, n *network, peers []*peer) {
		victim, rest := peers[:1], peers[1:]
		resume := time.Now().Add(2 * time.Second)
		n.impair(victim, func() (time.Duration, bool) { return max(time.Until(resume), time.Millisecond), true })
		time.Sleep(8 * time.Second)
		require.True(t, allReported(peers, peers, true), "a stall was reported as a death")

		n.cut(victim)
		t.Log("dead after", n.within(7*time.Second, func() bool { return allReported(rest, victim, true, false) }))
		require.True(t, allReported(rest, rest, true))
	})
}

func TestSlowMemberStaysAlive(t *testing.T) {
	forSizes(t, []int{2, 5}, func(t *testing.T, n *network, peers []*peer) {
		n.impair(peers[:1], func() (time.Duration, bool) { return 700 * time.Millisecond, true })
		time.Sleep(30 * time.Second)
		require.True(t, allReported(peers, peers, true))
	})
}

func TestDeadMembersThatReturnAreAliveAgain(t *testing.T) {
	for _, apart := range []time.Duration{9 * time.Second, time.Minute} { // remembered, and forgotten, by memberlist
		t.Run(apart.String(), func(t *testing.T) {
			forSizes(t, []int{2, 3, 8}, func(t *testing.T, n *network, peers []*peer) {
				left, right := peers[:len(peers)/2], peers[len(peers)/2:]
				n.cut(left)
				time.Sleep(apart)
				require.True(t, allReported(left, right, true, false) && allReported(right, left, true, false))
				n.heal()
				t.Log("alive after", n.within(15*time.Second, func() bool {
					return allReported(left, right, true, false, true) && allReported(right, left, true, false, true)
				}))
				time.Sleep(5 * time.Second)
				require.True(t, allReported(left, left, true) && allReported(right, right, true), "healing cost a healthy member")
			})
		})
	}
}

func TestSuccessorAtTheSameAddress(t *testing.T) {
	for _, gap := range []time.Duration{0, time.Second, 8 * time.Second} { // alive, suspected, dead
		t.Run(gap.String(), func(t *testing.T) {
			forSizes(t, []int{3}, func(t *testing.T, n *network, peers []*peer) {
				old, rest := peers[0], peers[1:]
				old.Close()
				time.Sleep(gap)
				next := startPeer(t, old.transport, old.addr, n.cluster)
				next.Introduce(rest[0].addr)
				living := append([]*peer{next}, rest...)
				n.within(max(7*time.Second-gap, time.Second), func() bool {
					return allReported(living, living, true) && allReported(rest, peers[:1], true, false)
				})
				time.Sleep(time.Minute)
				require.True(t, allReported(living, living, true) && allReported(rest, peers[:1], true, false))
				require.Empty(t, old.history(next))
				require.True(t, allReported(peers[:1], rest, true), "OnChange was called after Close")
			})
		})
	}
}

func TestClustersDoNotMix(t *testing.T) {
	forSizes(t, []int{2}, func(t *testing.T, _ *network, peers []*peer) {
		peers[0].Close()
		stranger := startPeer(t, peers[0].transport, peers[0].addr, uuid.New())
		stranger.Introduce(peers[1].addr)
		peers[1].Introduce(stranger.addr)
		time.Sleep(10 * time.Second)
		require.Empty(t, stranger.history(peers[1]))
		require.Empty(t, peers[1].history(stranger))
		require.Equal(t, []bool{true, false}, peers[1].history(peers[0]))
	})
}

func TestLoneMemberDoesNothing(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		p := n.add()
		for _, addr := range []netip.AddrPort{p.addr, {}, netip.MustParseAddrPort("0.0.0.0:1")} {
			p.Introduce(addr)
		}
		time.Sleep(time.Hour)
		dials, sends := n.traffic()
		require.Zero(t, dials+sends)
		require.Nil(t, p.list.Load())
	})
}

func TestIntroductionWaitsForALateDetector(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		early, late := n.add(), n.add()
		late.Close()
		early.Introduce(late.addr)
		time.Sleep(time.Second)
		pair := []*peer{early, startPeer(t, late.transport, late.addr, n.cluster)}
		n.within(2*time.Second, func() bool { return allReported(pair, pair, true) })
	})
}

func TestIntroductionsAreBoundedAndCloseCancelsThem(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		p, start := n.add(), time.Now()
		for range 100 {
			p.Introduce(simulatedAddr(1))
		}
		synctest.Wait()
		dials, _ := n.traffic()
		require.Equal(t, 1, dials)

		for i := range 2 * maxPending {
			p.Introduce(simulatedAddr(2 + i))
		}
		synctest.Wait()
		dials, _ = n.traffic()
		require.Equal(t, maxJoins, dials)
		require.Len(t, p.introducer.pending, maxPending)

		p.Close()
		p.Introduce(simulatedAddr(1))
		require.Zero(t, time.Since(start))
	})
}

func TestCloseAnnouncesNothing(t *testing.T) {
	forSizes(t, []int{2}, func(t *testing.T, _ *network, peers []*peer) {
		start := time.Now()
		peers[0].Close()
		require.Zero(t, time.Since(start))
		time.Sleep(2 * time.Second)
		require.Equal(t, []bool{true}, peers[1].history(peers[0]))
	})
}

func TestBlockedUDPIsSurvivedAndRarelyLogged(t *testing.T) {
	simulate(t, func(t *testing.T, n *network) {
		var log logBuffer
		n.log = log.logger()
		peers := n.form(2)
		n.setRoutes(func(_, _ netip.AddrPort) (time.Duration, bool) { return 0, false }, clearRoute)
		time.Sleep(150 * time.Second)
		require.True(t, allReported(peers, peers, true))
		require.Equal(t, 2*len(peers), log.count("level=WARN"), "at once, and after a minute")
		require.Equal(t, 2*len(peers), log.count(string(faultNoUDP)))
	})
}

// A member that is cut off takes the others for dead, and says so on its return.
func TestReturningMemberCannotCondemnTheHealthy(t *testing.T) {
	forSizes(t, []int{20}, func(t *testing.T, n *network, peers []*peer) {
		outcast, rest := peers[0], peers[1:]
		n.cut(peers[:1])
		n.within(7*time.Second, func() bool { return outcast.list.Load().NumMembers() < len(peers)-3 })
		n.heal()
		time.Sleep(8 * time.Second)
		require.True(t, allReported(rest, rest, true))
	})
}
