package coordinator

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/partition"
)

// Message passes between machines. One of its pointers is set. Nobody may
// change it once it is sent.
type Message struct {
	From Identity
	// Clock is the sender's time of day, in Unix milliseconds. Only drivers use it.
	Clock int64 `json:",omitzero"`

	Survey    *Survey    `json:",omitzero"`
	Join      *Join      `json:",omitzero"`
	Heartbeat *Heartbeat `json:",omitzero"`
	Update    *Update    `json:",omitzero"`
	Claim     *Claim     `json:",omitzero"`
	Promise   *Promise   `json:",omitzero"`
	Report    *Report    `json:",omitzero"`
	// Abandon tells the sender's side that it has lost to this one.
	Abandon *Side `json:",omitzero"`
}

// Survey tells a stranger of the sender's side, which is nil while it is joining.
type Survey struct {
	Side *Side
	// To is nil when the sender does not know who is at the address.
	To uuid.UUID `json:",omitzero"`
	// Succeeds is a member whose heartbeat the sender got in its place.
	Succeeds uuid.UUID `json:",omitzero"`
	// Asked is the address that the question was sent to.
	Asked  string
	Answer bool
}

// Side is a cluster as one of its members sees it.
type Side struct {
	Cluster            uuid.UUID
	Founded            int64
	Version, Confirmed partition.Version
	Members            []Identity // oldest first
	// DisownsYou means that the sender has given the receiver up for good.
	DisownsYou bool
}

// Join asks the coordinator for a place.
type Join struct {
	Member Member
	// ListVersion is the highest that the joiner's clients have seen.
	ListVersion int32
}

// Heartbeat says that the sender is alive, and repeats all that it wants known.
type Heartbeat struct {
	To      uuid.UUID
	Version partition.Version
	Intent  Intent `json:"Wish"`
	Level   Level  `json:",omitzero"`
	Need    Need   `json:",omitzero"`
	// Unsynced means that a backup of one of the sender's partitions is behind.
	Unsynced bool `json:",omitzero"`
	// Unreachable lists members that the sender has given up on.
	Unreachable []partition.Member `json:",omitzero"`

	// Sent is on the sender's clock. Echo returns the receiver's last Sent, and
	// so grants it a lease from that moment.
	Sent, Echo time.Duration
	// Cleared is a version up to which the sender's grants to removed members have run out.
	Cleared partition.Version
	// Confirmed is what the sender knows of [Header.Confirmed].
	Confirmed partition.Version `json:",omitzero"`
}

// Update takes a state of version Base, or any later one, to Version.
type Update struct {
	Header
	Base, Version partition.Version
	Roster        *Roster `json:",omitzero"` // nil if it has not changed
	Rows          []ChangedRow
}

// ChangedRow is one row of an Update.
type ChangedRow struct {
	Partition partition.ID
	Row       *partition.Row
}

// Claim asks a member to take the sender for the coordinator.
type Claim struct {
	Version partition.Version
	// Binding is false while the sender only asks who would agree.
	Binding bool `json:",omitzero"`
}

// Promise agrees to a Claim. Newer is set if it is binding, and the sender's state is newer.
type Promise struct {
	Binding bool    `json:",omitzero"`
	Newer   *Update `json:",omitzero"`
}

// Report is an owner's word on the move in one version of a row.
type Report struct {
	Partition partition.ID
	Version   partition.Version
	// Ready means that every member of the target holds what it should, and will
	// go on doing so. Otherwise the move cannot be made for now.
	Ready bool
}

// updateSince returns what has changed after base.
func (s *State) updateSince(base partition.Version) *Update {
	u := &Update{Header: s.Header, Base: base, Version: s.Version}
	if s.Roster.Version > base {
		u.Roster = s.Roster
	}
	for p, row := range s.Rows {
		if row.Version > base {
			u.Rows = append(u.Rows, ChangedRow{partition.ID(p), row})
		}
	}
	return u
}

// Welcomes reports whether u would admit a member that has no state yet.
func (u *Update) Welcomes(member uuid.UUID, partitions int) bool {
	state := u.apply(nil, partitions)
	return state != nil && state.Roster.Find(member) != nil
}

// apply returns old, which may be nil, brought up to date. It returns nil if u
// is not news, or does not fit.
func (u *Update) apply(old *State, partitions int) *State {
	next := &State{Header: u.Header, Roster: u.Roster, Table: partition.Table{Version: u.Version, Rows: make([]*partition.Row, partitions)}}
	if old != nil {
		if u.Cluster != old.Cluster || u.Base > old.Version || u.Version <= old.Version {
			return nil
		}
		copy(next.Rows, old.Rows)
		if u.Roster == nil || u.Roster.Version == old.Roster.Version {
			next.Roster = old.Roster
		}
	}
	for _, changed := range u.Rows {
		// An unchanged row keeps its address, by which others see that it is.
		if row := &next.Rows[changed.Partition]; *row == nil || (*row).Version != changed.Row.Version {
			*row = changed.Row
		}
	}
	if next.Roster == nil || slices.Contains(next.Rows, nil) {
		return nil
	}
	return next
}

// Encode returns m as JSON, which lets later versions add fields.
func (m *Message) Encode() []byte {
	data, err := json.Marshal(m)
	if err != nil {
		panic(err) // every field is plain data
	}
	return data
}

// Decode parses a message, and checks all that a Machine takes on trust.
func Decode(data []byte, partitions int) (*Message, error) {
	m := new(Message)
	if err := json.Unmarshal(data, m); err != nil {
		return nil, fmt.Errorf("a control message: %w", err)
	}
	var errs []error
	if m.Join != nil {
		errs = append(errs, m.Join.Member.check())
	}
	if m.Heartbeat != nil {
		errs = append(errs, m.Heartbeat.Need.check())
	}
	if m.Report != nil {
		errs = append(errs, checkPartition(m.Report.Partition, partitions))
	}
	if m.Promise != nil {
		errs = append(errs, m.Promise.Newer.check(partitions))
	}
	if m.Survey != nil {
		errs = append(errs, m.Survey.Side.check())
	}
	return m, errors.Join(append(errs, m.Update.check(partitions), m.Abandon.check())...)
}

func checkPartition(p partition.ID, partitions int) error {
	if p < 0 || int(p) >= partitions {
		return fmt.Errorf("partition %d is not between 0 and %d", p, partitions-1)
	}
	return nil
}

func (m *Member) check() error {
	if m.Replicas < 1 || m.Replicas > partition.MaxReplicas {
		return fmt.Errorf("member %v wants %d copies", m.UUID, m.Replicas)
	}
	return nil
}

func (s *Side) check() error {
	if s != nil && len(s.Members) == 0 {
		return errors.New("a side has no members")
	}
	return nil
}

func (u *Update) check(partitions int) error {
	if u == nil {
		return nil
	}
	if err := u.Planned.check(); err != nil {
		return err
	}
	for _, changed := range u.Rows {
		if changed.Row == nil {
			return errors.New("an update has an empty row")
		}
		if err := checkPartition(changed.Partition, partitions); err != nil {
			return err
		}
	}
	if u.Roster == nil {
		return nil
	}
	var last partition.Member
	for _, m := range u.Roster.Members {
		if m.Ordinal <= last || m.Ordinal > u.Roster.LastOrdinal {
			return errors.New("a roster is out of order")
		}
		if err := m.check(); err != nil {
			return err
		}
		last = m.Ordinal
	}
	return nil
}
