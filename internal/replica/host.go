package replica

import (
	"log/slog"
	"time"

	"github.com/cobnut-grid/cobnut/internal/call"
	"github.com/cobnut-grid/cobnut/internal/coordinator"
	"github.com/cobnut-grid/cobnut/internal/maps"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/partition"
)

// Config is what a member's partitions share.
type Config struct {
	Host   Host
	Memory *nativemem.Pool
	// CallTimeout bounds a call's wait for an owner, and BackupTimeout a write's for its backups.
	CallTimeout, BackupTimeout time.Duration
	// DigestInterval is how often an owner checks its backups. Zero is never.
	DigestInterval time.Duration
	// ChunkBytes is about the most that one message of a copy carries.
	ChunkBytes int
	Logger     *slog.Logger
}

// Host is the member. No method may block.
type Host interface {
	// Now is positive, and never steps.
	Now() time.Duration
	// TimeOfDay is the wall clock.
	TimeOfDay() maps.Millis
	// WakeAt asks for a call of Wake no later than at; 0 is at once. A Wake
	// cancels every earlier request.
	WakeAt(p partition.ID, at time.Duration)
	// View is nil while the member is in no cluster. When the roster, a link or
	// p's row changes, the host wakes p.
	View() *View
}

// View is the cluster as the member knows it. It never changes.
type View struct {
	*coordinator.State
	Self  partition.Member
	Peers Peers
}

// Peers is the rest of the cluster. No method may block.
type Peers interface {
	// Link returns the present connection to a member, or nil.
	Link(to partition.Member) *Link
	// Report passes an owner's report on to the coordinator.
	Report(coordinator.Report)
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
