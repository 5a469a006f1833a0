package cobnut

import (
	"cmp"
	"context"
	"log/slog"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/client"
	"github.com/cobnut-grid/cobnut/internal/nearcache"
	"github.com/cobnut-grid/cobnut/internal/services/event"
)

// Client is a way into a cluster from outside it. It holds no data and runs no handlers.
type Client struct {
	inner      *client.Client
	cfg        config.Client
	nearCaches *nearcache.Set
}

// Connect connects to a cluster of Cobnut's or Hazelcast's members, and returns once
// it knows them all. It keeps trying until ctx ends or cfg's time is up, unless a
// member refuses the client. ctx bounds only the connecting.
//
// From then on the client mends its connections by itself. Calls wait meanwhile, up
// to cfg.Calls.Timeout, and a write that was lost on its way gives [ErrIndeterminate].
func Connect(ctx context.Context, cfg config.Client) (*Client, error) {
	inner, err := client.Connect(ctx, cfg)
	if err != nil {
		return nil, err
	}
	return &Client{inner, cfg.Clone(), nearcache.NewSet(cfg.NearCacheUpkeep, cmp.Or(cfg.Logger, slog.Default()))}, nil
}

// Members lists the cluster's members as the client last heard of them, the oldest first.
func (c *Client) Members() []MemberInfo { return clientInfosOf(c.inner.Members()) }

// OnMembership is [Member.OnMembership]. When the cluster is replaced, all of the
// old members leave and the new ones join.
func (c *Client) OnMembership(listener func(MembershipEvent)) (cancel func()) {
	return event.Listen(c.inner.Events, &c.inner.Memberships, func(e client.Membership) {
		listener(MembershipEvent{clientInfoOf(e.Member), e.Joined, clientInfosOf(e.Members)})
	})
}

// Shutdown fails later calls with [ErrShutdown], gives those in flight five seconds
// to finish, and releases every goroutine, thread and descriptor. It may be called again.
//
// Once ctx has ended, Shutdown waits for nobody, still releases everything, and returns an error.
func (c *Client) Shutdown(ctx context.Context) error {
	c.nearCaches.Close()
	c.inner.Stop(ctx)
	return ctx.Err()
}

func clientInfoOf(m client.Member) MemberInfo {
	if m.UUID == uuid.Nil {
		return MemberInfo{}
	}
	return MemberInfo{UUID: m.UUID.String(), Addr: m.Addr, Lite: m.Lite}
}

func clientInfosOf(members []client.Member) (infos []MemberInfo) {
	for _, m := range members {
		infos = append(infos, clientInfoOf(m))
	}
	return infos
}
