package cobnut

import (
	"cmp"
	"context"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/member"
	"github.com/cobnut-grid/cobnut/internal/services/handler"
)

// Member is a running member.
type Member struct{ inner *member.Member }

// Start starts a member, and returns once it has joined a cluster, or founded one,
// and serves. ctx bounds only the start.
// Start leaves GOMAXPROCS alone, and warns if it is too low for cfg.
//
// The handlers are the processors and tasks that the member can run. Give every
// member the same ones.
func Start(ctx context.Context, cfg config.Config, handlers ...Handler) (*Member, error) {
	m := &Member{new(member.Member)}
	var bindings []handler.Binding
	for _, h := range handlers {
		bindings = append(bindings, h.bind(m))
	}
	if err := m.inner.Start(ctx, cfg, bindings); err != nil {
		return nil, err
	}
	return m, nil
}

// Addr returns the host:port at which clients reach the member.
func (m *Member) Addr() string { return m.inner.Addr }

// AdminAddr returns the host:port of the status page and the metrics, or "" if
// the member has no admin port.
func (m *Member) AdminAddr() string { return m.inner.AdminAddr }

// Shutdown hands the member's partitions to the others, finishes the calls in
// flight, fails later ones with [ErrShutdown], and releases every goroutine,
// thread, descriptor and mapping. It may be called again.
//
// Once ctx has ended, Shutdown waits for nobody, still releases everything, and
// returns an error. So with a cancelled context it is a crash to the others.
func (m *Member) Shutdown(ctx context.Context) error {
	return cmp.Or(m.inner.Stop(ctx), ctx.Err())
}
