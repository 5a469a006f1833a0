package coordinator

import (
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/partition"
)

// Event is an input: a [*Message], a local owner's [Report], an [Intent], or one of
// the types in this file.
type Event interface{ applyTo(m *Machine) }

// Seeds replaces the addresses at which other members are looked for. A machine
// neither joins nor founds a cluster before its first Seeds.
type Seeds []string

// Refused says that a dial, begun at Since, found nobody of this cluster at Addr.
type Refused struct {
	Addr  string
	Since time.Duration
}

// Gossip is the failure detector's opinion of a member.
type Gossip struct {
	Member uuid.UUID
	Alive  bool
}

// Unsynced says whether a backup of one of this member's partitions is behind.
type Unsynced bool

// Intent is a set of requests that a member makes for itself. None is taken back.
type Intent uint8

// The intents.
const (
	// Promote makes a lite member hold data.
	Promote Intent = 1 << iota
	// HandOver moves the member's partitions to others.
	HandOver
	// Depart takes the member off the roster.
	Depart
	// Warm ends the member's Warming.
	Warm
)

// Effect is an output: one of the types below.
type Effect interface{ effect() }

// Send delivers a message to whoever is at Addr, if it can.
type Send struct {
	Addr    string
	Message *Message
}

// Install makes State the member's own. It always lists the member.
type Install struct{ State *State }

// Rejoin ends the machine: its side has lost. The member is to join Winner
// under a new identity, and then merge what it holds.
type Rejoin struct {
	Winner *Side
	// Shared is a version that both sides had. It is zero only for different clusters.
	Shared partition.Version
}

// Expect replaces the addresses at which this member would call one that started.
// While there are any, the driver must keep to TickInterval.
type Expect []string

// Left ends the machine: the member is off the roster, as it asked.
type Left struct{}

func (Send) effect()    {}
func (Install) effect() {}
func (*Lease) effect()  {}
func (Rejoin) effect()  {}
func (Expect) effect()  {}
func (Left) effect()    {}
