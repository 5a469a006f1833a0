package client

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/base/netaddr"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/netio"
)

var errRefused = errors.New("the member refused the client")

// dial is the state of the attempts to reach one member.
type dial struct {
	busy  bool
	tried bool
	pause time.Duration
	next  time.Time
}

func (c *Client) longer(pause time.Duration) time.Duration {
	n := &c.cfg.Network
	return time.Duration(min(max(float64(pause)*n.BackoffMultiplier, float64(n.InitialBackoff)), float64(n.MaxBackoff)))
}

// findCluster tries the members last known and the configured addresses, until one
// takes the client or ctx ends. If it is picky it stops after a round with a refusal.
func (c *Client) findCluster(ctx context.Context, picky bool) error {
	const logInterval = 30 * time.Second
	var loggedAt time.Time
	var failures error
	for pause := c.longer(0); ; pause = c.longer(pause) {
		var errs []error
		for _, address := range c.candidates() {
			err := c.connect(ctx, address, uuid.Nil)
			if err == nil {
				return nil
			}
			errs = append(errs, err)
		}
		if ctx.Err() == nil || failures == nil {
			failures = errors.Join(errs...)
		}
		if picky && errors.Is(failures, errRefused) {
			return failures
		}
		if ctx.Err() == nil && time.Since(loggedAt) >= logInterval {
			loggedAt = time.Now()
			c.log.Warn("cannot reach the cluster; still trying", "cluster", c.cfg.ClusterName, "error", failures)
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return fmt.Errorf("no member of cluster %q was reached: %w: %w", c.cfg.ClusterName, ctx.Err(), failures)
		}
	}
}

// candidates spreads clients over the members. Without smart routing they are the
// configured addresses alone, which may be all that the client can reach.
func (c *Client) candidates() (addresses []string) {
	if c.cfg.Network.SmartRouting {
		for _, m := range c.Members() {
			addresses = append(addresses, m.Addr)
		}
	}
	known := len(addresses)
	for _, address := range c.cfg.Network.Addresses {
		if !slices.Contains(addresses, address) {
			addresses = append(addresses, address)
		}
	}
	for _, part := range [][]string{addresses[:known], addresses[known:]} {
		rand.Shuffle(len(part), func(i, j int) { part[i], part[j] = part[j], part[i] })
	}
	return addresses
}

// connect tries each IP address and port that address stands for. Unless member is
// nil, only that one will do.
func (c *Client) connect(ctx context.Context, address string, member uuid.UUID) error {
	const firstPort = 5701
	host, port, err := netaddr.Split(address)
	if err != nil {
		return err
	}
	ports := []uint16{port}
	if port == 0 {
		ports = []uint16{firstPort, firstPort + 1, firstPort + 2}
	}
	lookup, cancel := context.WithTimeout(ctx, c.cfg.Network.ConnectTimeout)
	defer cancel()
	ips, err := netaddr.Lookup(lookup, host)
	errs := []error{err}
	for _, port := range ports {
		for _, ip := range ips {
			to := netip.AddrPortFrom(ip, port)
			err = c.connectTo(ctx, to, member)
			if err == nil {
				return nil
			}
			errs = append(errs, fmt.Errorf("%v: %w", to, err))
		}
	}
	return errors.Join(errs...)
}

func (c *Client) connectTo(ctx context.Context, to netip.AddrPort, member uuid.UUID) error {
	ctx, cancel := context.WithTimeout(ctx, c.cfg.Network.ConnectTimeout)
	defer cancel()
	var n *conn
	_, err := c.network.Dial(ctx, to, func(socket *netio.Conn) netio.Handler {
		n = c.newConn(socket)
		return n
	})
	if err != nil {
		return err
	}
	welcome, err := c.authenticate(ctx, n)
	if err == nil && member != uuid.Nil && welcome.MemberUUID != member {
		err = errors.New("another member has that address now")
	}
	if err == nil {
		err = c.adopt(n, welcome)
	}
	if err != nil {
		n.socket.Close(err)
	}
	return err
}

func (c *Client) authenticate(ctx context.Context, n *conn) (*protocol.ClientAuthenticationResponse, error) {
	const serializationVersion, allMembers, maxPartitions = 1, 2, 1 << 16
	hello := &protocol.ClientAuthenticationRequest{
		ClusterName: []byte(c.cfg.ClusterName), UUID: c.id, SerializationVersion: serializationVersion,
		ClientType: []byte("GOO"), ClientHazelcastVersion: []byte("5.7.0"), ClientName: []byte("cobnut-" + c.id.String()),
	}
	if c.cfg.Network.SmartRouting {
		hello.RoutingMode = allMembers
	}
	if c.cfg.Username != "" || c.cfg.Password != "" {
		hello.Username, hello.Password = []byte(c.cfg.Username), []byte(c.cfg.Password)
	}
	v := &invocation{request: hello}
	wait := v.expect()
	if !n.sendDirect(v, nil) {
		return nil, errClosedAtOnce
	}
	response, err := wait(ctx)
	if err != nil {
		return nil, err
	}
	welcome := new(protocol.ClientAuthenticationResponse)
	switch err := welcome.Decode(response); {
	case err != nil:
		return nil, err
	case welcome.Status == 1:
		return nil, fmt.Errorf("%w: the cluster name %q or the credentials are wrong", errRefused, c.cfg.ClusterName)
	case welcome.Status != 0:
		return nil, fmt.Errorf("%w with status %d", errRefused, welcome.Status)
	case welcome.MemberUUID == uuid.Nil || welcome.PartitionCount < 1 || welcome.PartitionCount > maxPartitions:
		return nil, fmt.Errorf("the member says that it is %v, and has %d partitions", welcome.MemberUUID, welcome.PartitionCount)
	}
	return welcome, nil
}

var errClosedAtOnce = errors.New("the member closed the connection")

// dialMembers starts an attempt at each member that is due one, and reports
// whether any will be later. It needs mu.
func (c *Client) dialMembers(now time.Time) (more bool) {
	for _, m := range c.cluster.members {
		d := c.dials[m.UUID]
		if d == nil {
			d = new(dial)
			c.dials[m.UUID] = d
		}
		switch {
		case c.conns[m.UUID] != nil || d.busy:
		case now.Before(d.next):
			more = true
		default:
			d.busy = true
			c.running.Go(func() { c.dialMember(m, d) })
		}
	}
	return more
}

func (c *Client) dialMember(m Member, d *dial) {
	err := c.connect(c.life, m.Addr, m.UUID)
	c.mu.Lock()
	defer c.mu.Unlock()
	if err == nil {
		d.pause = 0
	} else if !d.tried && c.life.Err() == nil {
		c.log.Warn("cannot reach a member; its calls go through the others, and its events are missed", "member", m.Addr, "error", err)
	}
	d.busy, d.tried, d.pause = false, true, c.longer(d.pause)
	d.next = time.Now().Add(d.pause)
	c.notify()
	c.wakeMaintenance.raise()
}
