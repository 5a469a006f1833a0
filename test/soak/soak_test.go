package soak

import (
	"context"
	"flag"
	"fmt"
	"log/slog"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/test/internal/server"
)

var (
	duration = flag.Duration("duration", 0, "how long to soak; 0 skips it")
	every    = flag.Duration("every", time.Minute, "the time between faults")
)

const (
	// waitTimeout bounds every wait. It is shorter than a near cache's reconciliation, which would hide a lost invalidation.
	waitTimeout  = 30 * time.Second
	pollInterval = 50 * time.Millisecond
)

// workload is one kind of load, and the check of what it has left.
type workload interface {
	// start adds its workers to a round.
	start(*round)
	// audit runs on a settled cluster, while no worker does.
	audit(*testing.T)
	// String gives its totals.
	fmt.Stringer
}

// clients are the ways into the cluster.
type clients struct {
	// plain has no near cache. single has one connection, so members forward its calls.
	plain, smart, single *cobnut.Client
}

func (c clients) all() []*cobnut.Client { return []*cobnut.Client{c.plain, c.smart, c.single} }

func mapsOf[K, V any](c clients, name string) (maps []*cobnut.Map[K, V]) {
	for _, client := range c.all() {
		maps = append(maps, cobnut.MapOf[K, V](client, name))
	}
	return maps
}

type soak struct {
	t       *testing.T
	members []*server.Server
	// survivor starts as the youngest, so that the first faults take the coordinator.
	survivor  *server.Server
	clients   clients
	workloads []workload
	calls     tally
	skew      skew

	kills, stops  int
	slowestSettle time.Duration
}

func TestSoak(t *testing.T) {
	if *duration == 0 {
		t.Skip("run by `make soak`")
	}
	require.Positive(t, *every, "-every")
	rounds := int(*duration / *every)
	require.GreaterOrEqual(t, rounds, fewestSamples, "too few faults fit in DURATION: lower EVERY")

	s := startSoak(t)
	began := time.Now()
	var member, own footprints
	for i := 0; i < rounds && !t.Failed(); i++ {
		fault := s.play(i, began.Add(time.Duration(i+1)**every))
		s.audit()
		member, own = append(member, memberFootprint(t, s.survivor)), append(own, ownFootprint(t))
		fmt.Printf("%7v %s\n        survivor: %v\n        clients:  %v\n", time.Since(began).Round(time.Second), fault, member[i], own[i])
	}

	fmt.Printf("\n%v, %d kills and %d graceful restarts; safe again after %v at most\n%v\n",
		time.Since(began).Round(time.Second), s.kills, s.stops, s.slowestSettle.Round(100*time.Millisecond), &s.calls)
	for _, w := range s.workloads {
		fmt.Println(w)
	}
	if len(member) == rounds {
		fmt.Printf("\n| | Second quarter | Last quarter | Highest |\n|---|---|---|---|\n%s%s\n", member.rows("Member"), own.rows("Clients"))
		assert.Empty(t, member.grown(), "what has grown in the member that stayed")
		assert.Empty(t, own.grown(), "what has grown in the clients")
	}
}

func startSoak(t *testing.T) *soak {
	s, program := &soak{t: t}, server.Cobnut(t)
	s.members = append(s.members, program.Start(t, "cobnut.memory.max.bytes=512M", "cobnut.admin.pprof.enabled=true"))
	for len(s.members) < 3 {
		s.skew.watch(func() { s.members = append(s.members, s.members[0].StartPeer(t)) })
	}
	server.AwaitSettled(t, s.members...)
	s.survivor = s.members[2]
	cached := func(format config.NearCacheFormat) map[string]config.NearCache {
		near := config.DefaultNearCache()
		near.Format = format
		return map[string]config.NearCache{watchedMap: near}
	}
	s.clients = clients{s.connect(true, nil), s.connect(true, cached(config.FormatObject)), s.connect(false, cached(config.FormatNative))}
	s.workloads = []workload{newWatched(t, s.clients), newLedger(t, s.clients), newLocks(s.clients), newExpiry(s.clients, s.survivor, &s.skew)}
	return s
}

func (s *soak) connect(smart bool, nearCaches map[string]config.NearCache) *cobnut.Client {
	cfg := config.DefaultClient()
	cfg.Network.SmartRouting, cfg.NearCaches, cfg.Network.Addresses = smart, nearCaches, nil
	cfg.Logger = slog.New(slog.NewTextHandler(s.t.Output(), &slog.HandlerOptions{Level: slog.LevelError}))
	for _, m := range s.members {
		if smart || m != s.survivor { // or a single connection would come to rest there
			cfg.Network.Addresses = append(cfg.Network.Addresses, m.Addr())
		}
	}
	client, err := cobnut.Connect(s.t.Context(), cfg)
	require.NoError(s.t, err)
	s.t.Cleanup(func() { assert.NoError(s.t, client.Shutdown(context.Background())) })
	return client
}

// play loads the cluster until a fault at that time is over, and describes the fault.
func (s *soak) play(index int, faultAt time.Time) string {
	r := newRound(s.t, &s.calls)
	defer r.stop()
	for _, w := range s.workloads {
		w.start(r)
	}
	time.Sleep(max(time.Until(faultAt), time.Second))

	// Each victim has each fault, and comes back both before and after the others have settled.
	victim, graceful, atOnce := s.members[index%2], index%4 == 1 || index%4 == 2, index%8 >= 4
	require.False(s.t, victim.Exited(), "%s has ended by itself", victim.Addr())
	r.faulted.Store(true)
	began, fault := time.Now(), "killed"
	if graceful {
		victim.Stop(s.t)
		s.stops, fault = s.stops+1, "stopped"
	} else {
		victim.Kill(s.t)
		s.kills++
	}
	if !atOnce {
		server.AwaitSettled(s.t, s.members[1-index%2], s.survivor)
	}
	s.skew.watch(func() { victim.Rejoin(s.t, s.survivor) })
	server.AwaitSettled(s.t, s.members...)
	took := time.Since(began)
	s.slowestSettle = max(s.slowestSettle, took)
	return fmt.Sprintf("%s %s; three members and safe after %v", fault, victim.Addr(), took.Round(100*time.Millisecond))
}

func (s *soak) audit() {
	require.Eventually(s.t, func() bool {
		return !slices.ContainsFunc(s.clients.all(), func(c *cobnut.Client) bool { return len(c.Members()) != len(s.members) })
	}, waitTimeout, pollInterval, "a client does not list every member")
	for _, w := range s.workloads {
		w.audit(s.t)
	}
}
