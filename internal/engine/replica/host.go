package replica

import (
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/cobnut-grid/cobnut/internal/base/invariants"
	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/partition"
)

// Config is what a member's partitions share.
type Config struct {
	Host   Host
	Memory *nativemem.Pool
	// Labels is the length of [store.Registry.Labels].
	Labels int
	// CallTimeout bounds a call's wait for an owner, and BackupTimeout a write's for its backups.
	CallTimeout, BackupTimeout time.Duration
	// DigestInterval is how often an owner checks its backups. Zero is never.
	DigestInterval time.Duration
	// ChunkBytes is about the most that one message of a copy carries.
	ChunkBytes int
	// PartBytes is the same for a write. A larger one is sent in parts.
	PartBytes int
	// About one write in SyncWindow waits for its asynchronous backups. Zero is none.
	SyncWindow int
	// Waits bounds the calls that wait in lines.
	Waits *Allowance
	// Publish takes the events of one operation. It must not block, or keep them.
	Publish func(t *call.Thread, p partition.ID, object *store.Object, events store.Events)
	Logger  *slog.Logger
}

// Allowance is a number of bytes that partitions share.
type Allowance struct {
	LimitBytes int64
	usedBytes  atomic.Int64
}

// take succeeds if more than spareBytes are free.
func (a *Allowance) take(bytes, spareBytes int) bool {
	if a.usedBytes.Load()+int64(spareBytes) >= a.LimitBytes {
		return false
	}
	a.usedBytes.Add(int64(bytes))
	return true
}

func (a *Allowance) give(bytes int) {
	used := a.usedBytes.Add(-int64(bytes))
	invariants.Assert(used >= 0, "no more is given back than was taken")
}

// Host is the member. No method may block.
type Host interface {
	// Now is positive, and never steps.
	Now() time.Duration
	// TimeOfDay is the cluster's clock, which entries expire by.
	TimeOfDay() store.Millis
	// PreciseTimeOfDay is the same clock, not rounded.
	PreciseTimeOfDay() time.Duration
	// WakeAt asks for a call of Wake no later than at; 0 is at once. A Wake
	// cancels every earlier request. Any thread may call it.
	WakeAt(p partition.ID, at time.Duration)
	// View is nil while the member is in no cluster. When the roster, a link or
	// p's row changes, the host wakes p.
	View() *View
}

// View is the cluster as the member knows it. It never changes.
type View struct {
	*coordinator.State
	Self        partition.Member
	Incarnation call.Incarnation
	Peers       Peers
}

// Peers is the rest of the cluster. No method may block.
type Peers interface {
	// Link returns the present connection to a member, or nil.
	Link(to partition.Member) *Link
	// ClockOf returns a time that another member's [Host.TimeOfDay] has reached, if one is known.
	ClockOf(partition.Member) (store.Millis, bool)
	// Report passes an owner's report on to the coordinator.
	Report(coordinator.Report)
	// JustWoke reports whether the member stood still until a moment ago. The writes that were
	// forwarded to it meanwhile wait that moment, since their withdrawals may be behind them.
	JustWoke() bool
	// Ask passes a need on to the coordinator.
	Ask(coordinator.Need)
	// Covered is [coordinator.Lease.Covers] for the present lease and time.
	Covered(quorum int, failedAt partition.Version) bool
	// CountUnsynced changes the number of partitions whose backups are behind.
	CountUnsynced(delta int)
}

// Conn carries messages to one member. Any thread may use it.
type Conn interface {
	// Send queues head and body as one message. t flushes it.
	Send(t *call.Thread, head, body []byte)
	// Congested reports whether senders that can wait should.
	Congested() bool
	Closed() bool
}

// Link is one connection. Requests go from the member that dialled it, and their
// replies come back on it. What was in flight when it closed may have been lost.
type Link struct {
	Conn
	Peer partition.Member
}
