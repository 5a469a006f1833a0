package cobnut

import (
	"context"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/invoke"
	"github.com/cobnut-grid/cobnut/internal/member"
)

// Grid is a way into a cluster's data. [*Member] implements it, and only this
// package can.
type Grid interface {
	engine() *invoke.Engine
}

// Member is a running member.
type Member struct{ inner *member.Member }

// Start starts a member and returns once it serves. ctx bounds only the start.
// Start leaves GOMAXPROCS alone, and warns if it is too low for cfg.
func Start(ctx context.Context, cfg config.Config) (*Member, error) {
	inner, err := member.Start(ctx, cfg)
	if err != nil {
		return nil, err
	}
	return &Member{inner}, nil
}

// Addr returns the host:port at which clients reach the member.
func (m *Member) Addr() string { return m.inner.Addr.String() }

// Shutdown finishes the calls in flight, fails later ones with [ErrShutdown],
// and releases every goroutine, thread, descriptor and mapping. If ctx ends
// first, Shutdown stops waiting for clients, still releases everything, and
// returns the context's error. It may be called again.
func (m *Member) Shutdown(ctx context.Context) error {
	m.inner.Stop(ctx)
	return ctx.Err()
}

func (m *Member) engine() *invoke.Engine { return m.inner.Engine }
