package client

import (
	"errors"
	"fmt"
	"time"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
)

// retireTimeout is how long a member that is leaving has to answer what it was sent.
const retireTimeout = 2 * time.Second

var errSilent = errors.New("the member has been silent for too long (hazelcast.client.heartbeat.timeout)")

// maintain runs for the client's life, and repairs whatever is amiss.
func (c *Client) maintain() {
	const busyInterval = 25 * time.Millisecond
	var foundAt time.Time
	for {
		connected, busy := c.checkConnections(time.Now())
		pause := c.cfg.Network.HeartbeatInterval
		if busy {
			pause = min(pause, busyInterval)
		}
		if !connected { // a member that takes the client and drops it must not make it spin
			pause = c.longer(0) - time.Since(foundAt)
			if pause <= 0 {
				if c.findCluster(c.life, false) != nil {
					return
				}
				foundAt = time.Now()
			}
		}
		select {
		case <-time.After(pause):
		case <-c.wakeMaintenance:
		case <-c.life.Done():
			return
		}
	}
}

// checkConnections reports whether there is any connection, and whether it should look again soon.
func (c *Client) checkConnections(now time.Time) (connected, busy bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, n := range c.conns {
		if n.retiredAt.IsZero() {
			c.checkHeartbeat(n, now)
			busy = c.watch(n, now) || busy
			busy = c.retryRefused(n, now) || busy
		} else {
			busy = true
			if now.Sub(n.retiredAt) > retireTimeout {
				n.socket.Close(errLeft)
			}
		}
	}
	if len(c.conns) > 0 && c.cfg.Network.SmartRouting {
		busy = c.dialMembers(now) || busy
	}
	return len(c.conns) > 0, busy
}

// checkHeartbeat needs mu. Only a ping that goes unanswered counts as silence, so a
// pause of this process is not held against the member.
func (c *Client) checkHeartbeat(n *conn, now time.Time) {
	cfg := &c.cfg.Network
	if n.heard.Swap(false) {
		n.heardAt = now
	}
	switch overdue := now.Sub(n.pingedAt) >= cfg.HeartbeatInterval; {
	case overdue && !n.pinging:
		n.pingedAt = now
		n.pinging = n.sendDirect(&invocation{request: &protocol.ClientPingRequest{}, done: func(protocol.Message, error) {
			c.mu.Lock()
			defer c.mu.Unlock()
			n.pinging = false
		}}, nil)
	case overdue && now.Sub(n.heardAt) >= cfg.HeartbeatTimeout:
		n.socket.Close(errSilent)
	}
}

// adopt puts an authenticated connection to use.
func (c *Client) adopt(n *conn, welcome *protocol.ClientAuthenticationResponse) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	count, first := int(welcome.PartitionCount), c.queues == nil
	if first {
		c.partition(count)
	}
	select {
	case <-n.gone:
		return errClosedAtOnce
	default:
	}
	replaced := !first && welcome.ClusterID != c.cluster.id
	switch {
	case count != c.Local.Partitions:
		return fmt.Errorf("%w: it has %d partitions, and the client began with %d", errRefused, count, c.Local.Partitions)
	case replaced && len(c.conns) > 0:
		return errors.New("the member is in another cluster")
	case c.conns[welcome.MemberUUID] != nil:
		return errors.New("the member is connected already")
	case len(c.conns) == 0:
		c.cluster = view{id: welcome.ClusterID, members: c.cluster.members}
	}
	n.member, n.heardAt, n.pingedAt = welcome.MemberUUID, time.Now(), time.Now()
	c.conns[n.member] = n
	c.registerAll(n) // ahead of any call, whose events would be missed
	c.reroute()
	if replaced {
		c.log.Warn("the cluster was replaced; what the old one held is gone", "cluster", c.cfg.ClusterName)
		c.running.Go(c.reopenObjects)
	}
	return nil
}

// retire stops using a connection whose member is leaving. Closing it at once
// would leave its writes in doubt.
func (c *Client) retire(n *conn, cause error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.conns[n.member] == n && n.retiredAt.IsZero() {
		n.retire(cause)
		c.reroute()
	}
}

// retire needs Client.mu, and a reroute.
func (n *conn) retire(cause error) {
	n.retiredAt = time.Now()
	n.drain(cause)
	if cluster := &n.client.cluster; cluster.source == n {
		cluster.source = nil
	}
}

// forget takes a closed connection out of use.
func (c *Client) forget(n *conn, cause error) {
	c.mu.Lock()
	if c.conns[n.member] != n {
		c.mu.Unlock()
		return
	}
	delete(c.conns, n.member)
	if c.cluster.source == n {
		c.cluster.source = nil
	}
	c.reroute()
	expected, deprived := !n.retiredAt.IsZero(), n.establishedListeners()
	c.mu.Unlock()
	if c.stopping.Load() {
		return
	}
	if !expected {
		c.log.Warn("lost a member's connection", "error", cause)
	}
	for _, l := range deprived {
		l.interrupt()
	}
}
