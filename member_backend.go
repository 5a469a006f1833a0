package cobnut

import (
	"context"

	"github.com/cobnut-grid/cobnut/internal/engine/local"
	"github.com/cobnut-grid/cobnut/internal/member"
	"github.com/cobnut-grid/cobnut/internal/services/event"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/internal/services/listen"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// memberBackend is the backend of a member, whether lite or not.
type memberBackend struct{ *member.Member }

func (m *Member) backend() backend { return memberBackend{m.inner} }

func (b memberBackend) calls() *local.Pool     { return &b.Engine.Local }
func (memberBackend) canWithdraw() bool        { return true }
func (b memberBackend) events() *event.Stripes { return b.Events }

func (b memberBackend) open(o grid.Object) (*store.Object, error) {
	_ = b.Grid.Create(o, b.Engine.Self()) // an object works though it is not listed
	return b.Engine.Objects.OpenService(o.Service, []byte(o.Name))
}

func (b memberBackend) destroy(ctx context.Context, o grid.Object) error {
	return b.Grid.Destroy(ctx, o, b.Engine.Self())
}

func (b memberBackend) objects(ctx context.Context) ([]grid.Object, error) {
	return b.Grid.Objects(ctx)
}

func (b memberBackend) watchObjects(ctx context.Context, listener func(grid.ObjectEvent)) (cancel func(), _ error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := b.Grid.Flush(ctx); err != nil { // which fails once the member has stopped
		return nil, err
	}
	return event.Listen(b.Events, &b.Grid.ObjectEvents, listener), nil
}

func (b memberBackend) subscribe(ctx context.Context, m *store.Object, s listen.Subscription) (cancel func(), _ error) {
	cancel = b.Grid.Subscribe(m, s)
	if err := b.Grid.Flush(ctx); err != nil {
		cancel()
		return nil, err
	}
	return cancel, nil
}

func (b memberBackend) locate(hash int32) Partition {
	view := b.View()
	id := partition.Of(hash, len(view.Rows))
	replicas := view.Rows[id].Replicas
	p := Partition{ID: int(id), Owner: infoOf(view.Roster.Member(replicas.Owner()))}
	for _, backup := range replicas[1:] {
		if backup != 0 {
			p.Backups = append(p.Backups, infoOf(view.Roster.Member(backup)))
		}
	}
	return p
}

func (b memberBackend) submit(s grid.Submission, done func([]byte, error)) { b.Grid.Submit(s, done) }

func (b memberBackend) cancelTask(ctx context.Context, s grid.Submission) error {
	_, err := b.Grid.Cancel(ctx, s.ID, true)
	return err
}

func (b memberBackend) shutdownExecutor(ctx context.Context, name string) error {
	return b.Grid.ShutdownExecutor(ctx, name)
}

func (b memberBackend) isShutdown(ctx context.Context, name string) (bool, error) {
	return b.Grid.IsShutdown(ctx, name)
}
