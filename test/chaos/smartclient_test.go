package chaos

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
)

// These are the official Python client's.
const (
	retryPause = time.Second
	// lossDelay is how long it may take to fail the calls of a closed connection.
	lossDelay = 100 * time.Millisecond
)

// smartClient behaves as the official Python client does. It sends a call to its
// key's owner, and closes the connection to a member that has been removed. It
// repeats a call that did not run, and after a lost connection also reads and lock
// operations; a write then fails. It is safe for concurrent use.
//
// Unlike that client it follows the member list on every connection, and so need
// not wait for a heartbeat timeout when the one that it follows is frozen.
type smartClient struct {
	id uuid.UUID
	// anyMember ignores the partition table, so that most calls are forwarded.
	anyMember     bool
	lastReference atomic.Int64

	mu      sync.Mutex
	members protocol.MembersViewEvent
	owners  protocol.PartitionsViewEvent
	conns   map[uuid.UUID]*connection
}

// newSmartClient returns a client that is connected to every member, until the test ends.
func (c *cluster) newSmartClient(anyMember bool) *smartClient {
	s := &smartClient{id: uuid.New(), anyMember: anyMember, conns: map[uuid.UUID]*connection{}}
	var running sync.WaitGroup
	for _, m := range c.members {
		running.Go(func() { s.keepConnected(c.t.Context(), m.host) })
	}
	c.t.Cleanup(running.Wait)
	c.awaitConnected(s)
	return s
}

func (c *cluster) awaitConnected(s *smartClient) {
	require.Eventually(c.t, func() bool {
		s.mu.Lock()
		defer s.mu.Unlock()
		return len(s.conns) == clusterSize && len(s.owners.Partitions) == clusterSize
	}, waitTimeout, pollInterval, "a client is not connected to every member")
}

// keepConnected connects to h whenever the member list has a member there.
func (s *smartClient) keepConnected(ctx context.Context, h host) {
	for ; ctx.Err() == nil; time.Sleep(5 * pollInterval) {
		if !s.mayDial(h) {
			continue
		}
		conn, err := connectAs(h, s.id, s.onView)
		if err != nil {
			continue
		}
		if _, err := conn.call(&protocol.ClientAddClusterViewListenerRequest{}, -1); err == nil && s.adopt(conn) {
			select {
			case <-conn.broken:
			case <-ctx.Done():
			}
		}
		s.mu.Lock()
		delete(s.conns, conn.welcome.MemberUUID)
		s.mu.Unlock()
		conn.close()
	}
}

func (s *smartClient) mayDial(h host) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.members.MemberInfos == nil || slices.ContainsFunc(s.members.MemberInfos, func(m protocol.MemberInfo) bool {
		return net.JoinHostPort(m.Address.Host, strconv.Itoa(int(m.Address.Port))) == h.addr.String()
	})
}

func (s *smartClient) adopt(conn *connection) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.listed(conn.welcome.MemberUUID) {
		return false
	}
	s.conns[conn.welcome.MemberUUID] = conn
	return true
}

// listed needs mu.
func (s *smartClient) listed(id uuid.UUID) bool {
	return slices.ContainsFunc(s.members.MemberInfos, func(m protocol.MemberInfo) bool { return m.UUID == id })
}

func (s *smartClient) onView(m protocol.Message) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var members protocol.MembersViewEvent
	var owners protocol.PartitionsViewEvent
	switch {
	case m.Type() == protocol.PartitionsViewEventType && owners.Decode(m) == nil && owners.Version > s.owners.Version:
		s.owners = owners
	case m.Type() == protocol.MembersViewEventType && members.Decode(m) == nil && members.Version > s.members.Version:
		s.members = members
		for id, conn := range s.conns {
			if !s.listed(id) {
				conn.conn.Close()
				delete(s.conns, id)
			}
		}
	}
}

// ownerOf returns the member that the client takes for key's owner.
func (s *smartClient) ownerOf(key string) uuid.UUID {
	p := partitionOf(key)
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, owner := range s.owners.Partitions {
		if slices.Contains(owner.Partitions, p) {
			return owner.UUID
		}
	}
	return uuid.Nil
}

// route returns nil if the client has no connection at all.
func (s *smartClient) route(key string) *connection {
	owner := s.ownerOf(key)
	s.mu.Lock()
	defer s.mu.Unlock()
	if conn := s.conns[owner]; conn != nil && !s.anyMember {
		return conn
	}
	if len(s.conns) == 0 {
		return nil
	}
	return slices.Collect(maps.Values(s.conns))[rand.IntN(len(s.conns))]
}

// do returns the fate of the whole call, which is unknown if it failed and any try's was.
// An unlock by somebody who does not hold the lock is no error: its output says so.
func (s *smartClient) do(in input) (output, fate, error) {
	if in.reference == 0 {
		in.reference = s.lastReference.Add(1)
	}
	repeatable := slices.Contains([]verb{get, isLocked, lock, tryLock, unlock}, in.verb)
	inDoubt := false
	for deadline := time.Now().Add(waitTimeout); time.Now().Before(deadline); time.Sleep(retryPause) {
		conn := s.route(in.key)
		if conn == nil {
			continue
		}
		out, err := conn.do(in)
		f := fateOf(err)
		switch {
		case err == nil:
			out.ok = out.ok || in.verb == lock || in.verb == unlock
			return out, f, nil
		case hasCode(err, protocol.CodeHazelcastInstanceNotActive), hasCode(err, protocol.CodeRetryableHazelcast):
			continue
		case errors.Is(err, errLost), hasCode(err, protocol.CodeTargetDisconnected):
			time.Sleep(lossDelay)
			if repeatable {
				inDoubt = true
				continue
			}
		case errors.Is(err, errNoAnswer):
			f = unexpected // no freeze lasts that long without a removal
		case hasCode(err, protocol.CodeIllegalMonitorState) && !inDoubt:
			return out, acknowledged, nil
		case hasCode(err, protocol.CodeIllegalMonitorState), f == refused && inDoubt:
			f = unknown
		}
		return out, f, err
	}
	return output{}, unexpected, fmt.Errorf("%s of %s was tried for %v", in.verb, in.key, waitTimeout)
}

func hasCode(err error, code protocol.ErrorCode) bool {
	failure, answered := errors.AsType[*protocol.Error](err)
	return answered && failure.Code == code
}
