package grid

import (
	"bytes"
	"context"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/cluster"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/services/directory"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// Submission is a task on its way to an executor.
type Submission struct {
	Executor string
	ID       uuid.UUID
	Task     serial.Data
	// It goes to Member or, if that is nil, to the owner of Partition.
	Member    uuid.UUID
	Partition partition.ID
}

// The requests of the executor service.
const (
	submitRequest = iota
	cancelRequest
	interruptRequest
)

func stoppedKey(executor string) directory.Key {
	return directory.Key{Kind: directory.StoppedExecutor, Name: executor}
}

// Submit calls done once, with a view of the task's result. A task runs at most once.
func (g *Grid) Submit(s Submission, done cluster.Reply) {
	view := g.cfg.Engine.View()
	to, err := g.targetOf(view, &s)
	if err != nil {
		done(nil, err)
		return
	}
	request := wire.AppendBytes(append([]byte{submitRequest}, s.ID[:]...), s.Executor)
	g.cfg.Cluster.Send(view, to, cluster.ExecutorService, append(request, s.Task...), done)
}

func (g *Grid) targetOf(view *replica.View, s *Submission) (partition.Member, error) {
	if err := store.CheckName([]byte(s.Executor)); err != nil {
		return 0, err
	}
	if err := g.checkSize("task", s.Task); err != nil {
		return 0, err
	}
	switch {
	case view == nil:
		return 0, fault.Shutdown.New("the member is between clusters")
	case s.Member != uuid.Nil:
		if m := view.Roster.Find(s.Member); m != nil {
			return m.Ordinal, nil
		}
		return 0, fault.NotMember.Errorf("%v is not a member of the cluster", s.Member)
	case s.Partition < 0 || int(s.Partition) >= len(view.Rows):
		return 0, fault.Invalid.Errorf("partition %d is not between 0 and %d", s.Partition, len(view.Rows)-1)
	case view.Rows[s.Partition].Replicas.Owner() == 0:
		return 0, fault.NoDataMember
	default:
		return view.Rows[s.Partition].Replicas.Owner(), nil
	}
}

func (g *Grid) checkSize(what string, d serial.Data) error {
	if limit := g.cfg.Settings.Limits.ValueBytes; int64(len(d)) > limit {
		return fault.TooLarge.Errorf("a %s of %d bytes is over the limit of %d (cobnut.value.max.bytes)", what, len(d), limit)
	}
	return nil
}

// Cancel reports whether the task was queued or running on some member.
func (g *Grid) Cancel(ctx context.Context, id uuid.UUID, interrupt bool) (cancelled bool, _ error) {
	request := append([]byte{cancelRequest}, id[:]...)
	if interrupt {
		request[0] = interruptRequest
	}
	answers, err := g.cfg.Cluster.AskAll(ctx, cluster.ExecutorService, request)
	for _, answer := range answers {
		r := wire.NewReader(answer.Result)
		cancelled = cancelled || r.Bool()
	}
	return cancelled, err
}

// ShutdownExecutor makes an executor reject new tasks on every member. Those that it has still run.
func (g *Grid) ShutdownExecutor(ctx context.Context, name string) error {
	if err := store.CheckName([]byte(name)); err != nil {
		return err
	}
	if err := g.directory.Add(stoppedKey(name), nil, uuid.Nil); err != nil {
		return err
	}
	defer g.changed.raise()
	return g.directory.Push(ctx)
}

// IsShutdown reports whether an executor has been shut down.
func (g *Grid) IsShutdown(ctx context.Context, name string) (bool, error) {
	err := g.catchUp(ctx)
	_, stopped := g.directory.Get(stoppedKey(name))
	return stopped, err
}

func (g *Grid) serveExecutor(from partition.Member, request []byte, reply cluster.Reply) {
	if view := g.cfg.Engine.View(); view == nil || !g.isBehind(view) {
		g.serveTask(request, reply)
		return
	}
	// A newcomer has yet to learn the schemas, and which executors are shut down.
	request = bytes.Clone(request)
	catchUp := g.cfg.Cluster.Slow(func(partition.Member, []byte) ([]byte, error) { return nil, g.catchUp(g.ctx) })
	catchUp(from, nil, func(_ []byte, err error) {
		if err != nil {
			reply(nil, fault.Shutdown.Errorf("the member has yet to finish joining: %v", err))
		} else {
			g.serveTask(request, reply)
		}
	})
}

func (g *Grid) serveTask(request []byte, reply cluster.Reply) {
	r := wire.NewReader(request)
	if kind, id := r.Byte(), r.UUID(); kind != submitRequest {
		reply(wire.AppendBool(nil, g.executors.Cancel(id, kind == interruptRequest)), nil)
	} else if err := g.enqueue(string(r.Bytes()), id, bytes.Clone(r.Rest()), reply); err != nil {
		reply(nil, err)
	}
}

func (g *Grid) enqueue(name string, id uuid.UUID, object serial.Data, reply cluster.Reply) error {
	if _, stopped := g.directory.Get(stoppedKey(name)); stopped {
		return fault.Rejected.Errorf("executor %q is shut down", name)
	}
	task, err := g.Handlers.Task(object)
	if err != nil {
		return err
	}
	return g.executors.Submit(name, id, task, len(object), func(result serial.Data, err error) {
		if tooLarge := g.checkSize("task's result", result); tooLarge != nil {
			result, err = nil, tooLarge
		}
		reply(result, err)
	})
}
