package cluster

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/cobnut-grid/cobnut/internal/base/netaddr"
	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/cluster/link"
)

const (
	resolveInterval = 2 * time.Second
	// firstResolveTimeout is short because the start waits for it. A name that
	// resolves later leads to a merge.
	firstResolveTimeout = 250 * time.Millisecond
)

// Seed is a place where a member may be.
type Seed struct {
	Host string
	Port uint16
	// Guessed means that the user did not name the port, so another cluster there is no mistake.
	Guessed bool
	// Entry is the item of the join list that it comes from, if any.
	Entry string
}

// seeds keeps the machine told of the addresses that the seeds resolve to.
type seeds struct {
	cluster *Cluster
	list    []Seed

	mu       sync.Mutex
	resolved map[string]Seed // by address
	// others describes the join list without this member.
	others string
	// winners are the members of the side that this member last lost to.
	winners []string
	// complaints holds what was last logged about each address.
	complaints map[string]string
	// refusal takes the error that stops a first join. It is nil once that is over.
	refusal chan<- error
}

func newSeeds(c *Cluster, list []Seed, refusal chan<- error) *seeds {
	return &seeds{cluster: c, list: list, complaints: map[string]string{}, refusal: refusal}
}

func (s *seeds) resolveForEver() {
	ctx := s.cluster.ctx
	for timeout := firstResolveTimeout; ; timeout = resolveInterval {
		resolved, others := s.resolve(ctx, timeout)
		s.mu.Lock()
		s.resolved, s.others = resolved, others
		maps.DeleteFunc(s.complaints, func(addr, _ string) bool { return resolved[addr] == Seed{} })
		s.post()
		s.mu.Unlock()
		if len(s.list) == 0 {
			return
		}
		select {
		case <-time.After(resolveInterval):
		case <-ctx.Done():
			return
		}
	}
}

func (s *seeds) resolve(ctx context.Context, timeout time.Duration) (resolved map[string]Seed, others string) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	found := make([][]netip.Addr, len(s.list))
	var lookups sync.WaitGroup
	for i, seed := range s.list {
		lookups.Go(func() {
			var err error
			found[i], err = netaddr.Lookup(ctx, seed.Host)
			if err != nil {
				s.cluster.log.Debug("a join address did not resolve", "host", seed.Host, "error", err)
			}
		})
	}
	lookups.Wait()
	resolved = map[string]Seed{}
	for i, seed := range s.list {
		for _, ip := range found[i] {
			if addr := netip.AddrPortFrom(ip, seed.Port); addr != s.cluster.place.Resolved {
				resolved[addr.String()] = seed
			}
		}
	}
	return resolved, s.describeOthers(found)
}

// describeOthers lists the entries of the join list, less those that stand for this
// member alone. found has the addresses of each seed.
func (s *seeds) describeOthers(found [][]netip.Addr) string {
	const mostListed = 8
	skip := map[string]bool{"": true}
	for i, seed := range s.list {
		isOther := func(ip netip.Addr) bool { return !s.cluster.place.isOwn(netip.AddrPortFrom(ip, seed.Port)) }
		if len(found[i]) > 0 && !slices.ContainsFunc(found[i], isOther) {
			skip[seed.Entry] = true
		}
	}
	var entries []string
	for i, seed := range s.list {
		switch {
		case skip[seed.Entry]:
		case len(found[i]) == 0:
			entries = append(entries, seed.Entry+" (does not resolve)")
		default:
			entries = append(entries, seed.Entry)
		}
		skip[seed.Entry] = true
	}
	if more := len(entries) - mostListed; more > 0 {
		entries = append(entries[:mostListed], fmt.Sprintf("and %d more", more))
	}
	return strings.Join(entries, ", ")
}

// Unanswered describes the join list of a member that is alone though the list names
// others. Otherwise it returns "".
func (c *Cluster) Unanswered() string {
	if view := c.cfg.Engine.View(); view == nil || len(view.Roster.Members) > 1 {
		return ""
	}
	c.seeds.mu.Lock()
	defer c.seeds.mu.Unlock()
	return c.seeds.others
}

// post needs mu.
func (s *seeds) post() {
	s.cluster.node.Load().post(coordinator.Seeds(append(slices.Sorted(maps.Keys(s.resolved)), s.winners...)))
}

// restart starts a node, whose first seeds include the winner.
func (s *seeds) restart(winner *coordinator.Side, start func() *node) *node {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.winners = nil
	for _, member := range winner.Members {
		s.winners = append(s.winners, member.Addr)
	}
	n := start()
	s.post()
	return n
}

// joined ends the time in which a mismatch stops the member.
func (s *seeds) joined() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.refusal = nil
}

// dialled deals with a seed whose terms differ. That stops a member that has yet
// to join, for which it returns false. Later it is logged once, and the seed is
// still tried: another member may take its place.
func (s *seeds) dialled(addr string, err error) (goOn bool) {
	mismatch, ok := errors.AsType[*link.MismatchError](err)
	s.mu.Lock()
	defer s.mu.Unlock()
	seed, isSeed := s.resolved[addr]
	if !ok || !isSeed {
		return true
	}
	neighbour := seed.Guessed && mismatch.OtherCluster()
	switch log := s.cluster.log; {
	case !neighbour && s.refusal != nil:
		select {
		case s.refusal <- fmt.Errorf("the member at %s refused this one: %w", addr, mismatch):
		default:
		}
		return false
	case s.complaints[addr] == mismatch.Error():
	case neighbour:
		log.Info("not joining the member on a neighbouring port", "address", addr, "reason", mismatch)
	default:
		log.Warn("a member on the join list cannot be part of this cluster", "address", addr, "reason", mismatch)
	}
	s.complaints[addr] = mismatch.Error()
	return true
}
