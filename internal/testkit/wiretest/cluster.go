package wiretest

import (
	"context"
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
)

// Host returns an address of loopback that no other test uses. Members look for
// ever where others were, and would merge with a test that reused a port.
func Host() string {
	return netip.AddrFrom4([4]byte{127, 1 + rand.N[byte](254), rand.N[byte](255), 1 + rand.N[byte](254)}).String()
}

// FreeAddrs returns n different addresses on host at which nothing listens.
func FreeAddrs(tb testing.TB, host string, n int) (addrs []string) {
	tb.Helper()
	for range n {
		listener, err := net.Listen("tcp", net.JoinHostPort(host, "0"))
		require.NoError(tb, err)
		defer listener.Close()
		addrs = append(addrs, listener.Addr().String())
	}
	return addrs
}

// At makes a member listen at addr, and nowhere else.
func At(addr string) Option {
	at := netip.MustParseAddrPort(addr)
	return func(cfg *config.Config) {
		cfg.Network.Bind, cfg.Network.Port, cfg.Network.AutoIncrement = at.Addr().String(), int(at.Port()), false
	}
}

// Join gives a member its join list.
func Join(addrs ...string) Option {
	return func(cfg *config.Config) { cfg.Network.Join = addrs }
}

// Lite makes a lite member.
func Lite(cfg *config.Config) { cfg.Lite = true }

// Cluster is some members in this process, on a [Host] of their own.
type Cluster struct {
	Host string
	// Members are those that run, the oldest first.
	Members []Member

	tb       testing.TB
	handlers []cobnut.Handler
	options  []Option
}

// StartCluster starts size members, and waits until the cluster is safe. options
// apply to them and to those that are added.
func StartCluster(tb testing.TB, size int, options ...Option) *Cluster {
	tb.Helper()
	return StartClusterWith(tb, size, nil, options...)
}

// StartClusterWith is StartCluster for members that run processors or tasks.
func StartClusterWith(tb testing.TB, size int, handlers []cobnut.Handler, options ...Option) *Cluster {
	tb.Helper()
	c := &Cluster{Host: Host(), tb: tb, handlers: handlers, options: options}
	for range size {
		c.Add()
	}
	c.AwaitSafe()
	return c
}

// Add starts a member, and returns once it has joined. It crashes when the test ends.
func (c *Cluster) Add(options ...Option) Member {
	c.tb.Helper()
	place := func(cfg *config.Config) {
		cfg.Network.Bind = c.Host
		for _, m := range c.Members {
			cfg.Network.Join = append(cfg.Network.Join, m.Addr())
		}
	}
	m, err := start(c.tb, c.handlers, slices.Concat([]Option{place}, c.options, options))
	require.NoError(c.tb, err)
	c.tb.Cleanup(m.Crash)
	if len(c.Members) > 0 {
		// On a busy machine it may hear from nobody in time, start alone and merge.
		require.Eventually(c.tb, func() bool { return m.Members()[0] != m.Self() }, Timeout, Tick)
	}
	c.Members = append(c.Members, m)
	return m
}

// Stop shuts members down gracefully, all at once.
func (c *Cluster) Stop(members ...Member) {
	c.tb.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), Timeout)
	defer cancel()
	c.end(members, func(m Member) { assert.NoError(c.tb, m.Shutdown(ctx), "stopping %s", m.Addr()) })
}

// Crash crashes members, all at once.
func (c *Cluster) Crash(members ...Member) { c.end(members, Member.Crash) }

func (c *Cluster) end(members []Member, how func(Member)) {
	ended := make(chan Member)
	for _, m := range members {
		go func() {
			how(m)
			ended <- m
		}()
	}
	for range members {
		m := <-ended
		c.Members = slices.DeleteFunc(slices.Clone(c.Members), func(other Member) bool { return other == m })
	}
}

// AwaitSafe waits until every member lists just the cluster's members, and says that it is safe.
func (c *Cluster) AwaitSafe() {
	c.tb.Helper()
	AwaitSafe(c.tb, c.Members...)
}

// AwaitSafe waits until members are one cluster, with no others, and each says that it is safe.
func AwaitSafe(tb testing.TB, members ...Member) {
	tb.Helper()
	require.EventuallyWithT(tb, func(t *assert.CollectT) {
		var all []cobnut.MemberInfo
		for _, m := range members {
			all = append(all, m.Self())
		}
		for _, m := range members {
			require.ElementsMatch(t, all, m.Members(), "the members that %s lists", m.Addr())
			require.True(t, m.Safe(), "%s says that the cluster is safe", m.Addr())
		}
	}, Timeout, 5*Tick)
}
