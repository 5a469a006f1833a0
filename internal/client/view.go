package client

import (
	"bytes"
	"errors"
	"net"
	"slices"
	"strconv"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/partition"
)

var errLeft = errors.New("the member has left the cluster")

// Member is a member as clients know it. The zero value is nobody.
type Member struct {
	UUID uuid.UUID
	Addr string
	Lite bool
}

// Membership says that a member has joined or left.
type Membership struct {
	Member  Member
	Joined  bool
	Members []Member // afterwards
}

// view is what the client knows of the cluster. It starts afresh whenever every
// connection has been lost, except for the members, which are where to look.
type view struct {
	id      uuid.UUID
	members []Member    // never changed in place
	owners  []uuid.UUID // the same; by partition, or nil
	// source is the connection that tells of changes, and current says that it has begun to.
	source    *conn
	current   bool
	notBefore time.Time // of the next request for a source
	// A version means something only on the connection that it came by.
	membersVersion, ownersVersion int32
	membersSource, ownersSource   *conn
}

// routes is a snapshot for those who send.
type routes struct {
	members []Member
	owners  []uuid.UUID
	conns   []*conn // in use, in a lasting order
	byID    map[uuid.UUID]*conn
	owning  []*conn // by partition; nil where there is no connection to the owner
}

// to returns v's best connection, or nil if there is none at all.
func (r *routes) to(v *invocation) *conn {
	switch {
	case len(r.conns) == 0:
		return nil
	case v.partition == noPartition:
		if n := r.byID[v.member]; n != nil {
			return n
		}
		return r.conns[v.id%int64(len(r.conns))]
	case r.owning != nil && r.owning[v.partition] != nil:
		return r.owning[v.partition]
	default:
		return r.conns[int(v.partition)%len(r.conns)]
	}
}

// reroute follows each change of the connections or the view. It needs mu.
func (c *Client) reroute() {
	r := &routes{members: c.cluster.members, owners: c.cluster.owners, byID: map[uuid.UUID]*conn{}}
	for id, n := range c.conns {
		if n.retiredAt.IsZero() {
			r.conns, r.byID[id] = append(r.conns, n), n
		}
	}
	slices.SortFunc(r.conns, func(a, b *conn) int { return bytes.Compare(a.member[:], b.member[:]) })
	for _, owner := range r.owners {
		r.owning = append(r.owning, r.byID[owner])
	}
	c.routes.Store(r)
	c.notify()
	c.wakeMaintenance.raise()
	c.wakeSender.raise()
}

// Members lists the members last known, the oldest first. The caller must not change the list.
func (c *Client) Members() []Member { return c.routes.Load().members }

// Owner returns a partition's owner, or nobody.
func (c *Client) Owner(p partition.ID) Member {
	r := c.routes.Load()
	if r.owners == nil {
		return Member{}
	}
	return find(r.members, r.owners[p])
}

func find(members []Member, id uuid.UUID) Member {
	if i := slices.IndexFunc(members, func(m Member) bool { return m.UUID == id }); i >= 0 {
		return members[i]
	}
	return Member{}
}

// settled reports whether the client knows the members, and has tried each. It needs mu.
func (c *Client) settled() bool {
	if v := &c.cluster; v.source == nil || !v.current || v.membersVersion == 0 {
		return false
	}
	return !c.cfg.Network.SmartRouting || !slices.ContainsFunc(c.cluster.members, func(m Member) bool {
		d := c.dials[m.UUID]
		return c.conns[m.UUID] == nil && (d == nil || !d.tried)
	})
}

// watch makes n the view's source if there is none, and reports whether that has
// to wait. It needs mu.
func (c *Client) watch(n *conn, now time.Time) (later bool) {
	cluster := &c.cluster
	if cluster.source != nil || now.Before(cluster.notBefore) {
		return cluster.source == nil
	}
	v := &invocation{request: &protocol.ClientAddClusterViewListenerRequest{}}
	v.done = func(_ protocol.Message, err error) {
		c.mu.Lock()
		defer c.mu.Unlock()
		if cluster.source != n {
			return
		}
		cluster.current = err == nil
		if err != nil {
			n.dropHandler(v.id)
			cluster.source, cluster.notBefore = nil, time.Now().Add(c.cfg.Calls.RetryPause)
			c.wakeMaintenance.raise()
		}
		c.notify()
	}
	if n.sendDirect(v, func(_ *call.Thread, m protocol.Message) error { return c.onView(n, m) }) {
		cluster.source, cluster.current = n, false
	}
	return false
}

func (c *Client) onView(from *conn, m protocol.Message) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.cluster.source != from {
		return nil
	}
	switch m.Type() {
	case protocol.MembersViewEventType:
		var e protocol.MembersViewEvent
		if err := e.Decode(m); err != nil || c.cluster.membersSource == from && e.Version <= c.cluster.membersVersion {
			return err
		}
		c.setMembers(from, &e)
	case protocol.PartitionsViewEventType:
		var e protocol.PartitionsViewEvent
		if err := e.Decode(m); err != nil || c.cluster.ownersSource == from && e.Version <= c.cluster.ownersVersion {
			return err
		}
		return c.setOwners(from, &e)
	}
	return nil
}

func (c *Client) setMembers(from *conn, e *protocol.MembersViewEvent) {
	before, members := c.cluster.members, []Member(nil)
	for _, m := range e.MemberInfos {
		members = append(members, Member{m.UUID, net.JoinHostPort(m.Address.Host, strconv.Itoa(int(m.Address.Port))), m.LiteMember})
	}
	c.cluster.members, c.cluster.membersVersion, c.cluster.membersSource = members, e.Version, from
	for id, n := range c.conns {
		if find(members, id) == (Member{}) && n.retiredAt.IsZero() {
			n.retire(errLeft)
		}
	}
	c.reroute()
	for _, m := range before {
		if find(members, m.UUID) == (Member{}) {
			delete(c.dials, m.UUID)
			c.Memberships.Publish(Membership{m, false, members})
		}
	}
	for _, m := range members {
		if find(before, m.UUID) == (Member{}) {
			c.Memberships.Publish(Membership{m, true, members})
		}
	}
}

func (c *Client) setOwners(from *conn, e *protocol.PartitionsViewEvent) error {
	owners := make([]uuid.UUID, c.Local.Partitions)
	for _, share := range e.Partitions {
		for _, p := range share.Partitions {
			if err := c.checkPartition(p); err != nil {
				return err
			}
			owners[p] = share.UUID
		}
	}
	c.cluster.owners, c.cluster.ownersVersion, c.cluster.ownersSource = owners, e.Version, from
	c.reroute()
	return nil
}

func (c *Client) checkPartition(p int32) error {
	if p < 0 || int(p) >= c.Local.Partitions {
		return errors.New("the member named partition " + strconv.Itoa(int(p)) + ", which does not exist")
	}
	return nil
}
