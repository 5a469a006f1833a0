package cluster

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/cobnut-grid/cobnut/internal/coordinator"
	"github.com/cobnut-grid/cobnut/internal/link"
	"github.com/cobnut-grid/cobnut/internal/netaddr"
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
}

// seeds keeps the machine told of the addresses that the seeds resolve to.
type seeds struct {
	cluster *Cluster
	list    []Seed

	mu       sync.Mutex
	resolved map[string]Seed // by address
	// winners are the members of the side that this member last lost to.
	winners []string
	// foreign holds the guessed addresses at which something else was found.
	foreign map[string]bool
	// complaints holds what was last logged about each address.
	complaints map[string]string
}

func newSeeds(c *Cluster, list []Seed) *seeds {
	return &seeds{cluster: c, list: list, foreign: map[string]bool{}, complaints: map[string]string{}}
}

func (s *seeds) resolveForEver() {
	ctx := s.cluster.ctx
	for timeout := firstResolveTimeout; ; timeout = resolveInterval {
		resolved := s.resolve(ctx, timeout)
		s.mu.Lock()
		s.resolved = resolved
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

func (s *seeds) resolve(ctx context.Context, timeout time.Duration) map[string]Seed {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	found := make([][]netip.Addr, len(s.list))
	var lookups sync.WaitGroup
	for i, seed := range s.list {
		lookups.Go(func() {
			var err error
			if found[i], err = netaddr.Lookup(ctx, seed.Host); err != nil {
				s.cluster.log.Debug("a join address did not resolve", "host", seed.Host, "error", err)
			}
		})
	}
	lookups.Wait()
	resolved := map[string]Seed{}
	for i, seed := range s.list {
		for _, ip := range found[i] {
			if addr := netip.AddrPortFrom(ip, seed.Port); addr != s.cluster.place.Resolved {
				resolved[addr.String()] = seed
			}
		}
	}
	return resolved
}

// post needs mu.
func (s *seeds) post() {
	addrs := slices.DeleteFunc(slices.Sorted(maps.Keys(s.resolved)), func(addr string) bool { return s.foreign[addr] })
	s.cluster.node.Load().post(coordinator.Seeds(append(addrs, s.winners...)))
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

// dialled deals with a seed whose terms differ. That stops a member that has yet
// to join, for which it returns false; later it is only logged.
func (s *seeds) dialled(addr string, err error) (goOn bool) {
	mismatch, ok := errors.AsType[*link.MismatchError](err)
	s.mu.Lock()
	defer s.mu.Unlock()
	seed, isSeed := s.resolved[addr]
	if !ok || !isSeed {
		return true
	}
	c := s.cluster
	switch {
	case seed.Guessed && mismatch.OtherCluster():
		s.foreign[addr] = true
		s.post()
		c.log.Info("not joining the member on a neighbouring port", "address", addr, "reason", mismatch)
	case s.winners == nil && c.cfg.Engine.View() == nil:
		c.cancel(fmt.Errorf("the member at %s refused this one: %w", addr, mismatch))
		return false
	case s.complaints[addr] != mismatch.Error():
		s.complaints[addr] = mismatch.Error()
		c.log.Warn("a member on the join list cannot be part of this cluster", "address", addr, "reason", mismatch)
	}
	return true
}
