package member

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"net"
	"net/netip"
	"slices"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/base/access"
	"github.com/cobnut-grid/cobnut/internal/base/netaddr"
	"github.com/cobnut-grid/cobnut/internal/observe/admin"
	"github.com/cobnut-grid/cobnut/internal/observe/monitor"
)

// adminPortOffset is from the member's port to the admin port.
const adminPortOffset = 3000

// startWatching starts the monitor and the admin port.
func (m *Member) startWatching(ctx context.Context) error {
	watcher := monitor.Start(monitor.Config{
		Settings: &m.cfg, Engine: m.Engine, Cluster: m.Cluster, Network: m.network, Memory: m.memory,
		Events: m.Events, ClusterEvents: &m.ClusterEvents, NearCaches: m.NearCaches, Clients: m.clients.Sessions, Logger: m.log,
	})
	m.stops = slices.Insert(m.stops, 0, func(context.Context) { watcher.Stop() }) // the last to stop
	if m.cfg.Admin.Addr == config.AdminOff {
		return nil
	}

	host, listener, err := m.listenForAdmin(ctx)
	switch {
	case err != nil && m.cfg.Admin.Addr == "":
		m.log.Warn("running without the admin port; cobnut.admin.address can name another", "error", err)
		return nil
	case err != nil:
		return fmt.Errorf("the admin port (cobnut.admin.address): %w", err)
	}
	cfg := admin.Config{Monitor: watcher, MemberAddr: m.Addr, Host: host, Profiling: m.cfg.Admin.Profiling, Logger: m.log}
	addr := listener.Addr().(*net.TCPAddr)
	if users := access.NewUsers(m.cfg.Security.Users); users.Required() {
		cfg.Admits = users.Admits
	} else if !addr.IP.IsLoopback() {
		m.log.Warn("the admin port is open beyond loopback and has no users: anybody who reaches it sees map names and stacks", "admin", addr.String())
	}
	server := admin.Serve(listener, cfg)
	m.onStop(func(context.Context) { server.Close() })
	m.AdminAddr = addr.String()
	m.log.Info("the status page and the metrics are up", "url", "http://"+m.AdminAddr+"/")
	return nil
}

func (m *Member) listenForAdmin(ctx context.Context) (host string, _ *net.TCPListener, _ error) {
	host, port, err := netaddr.Split(cmp.Or(m.cfg.Admin.Addr, loopback().String()))
	if err != nil {
		return "", nil, err
	}
	if port == 0 && m.cfg.Network.Port != 0 {
		if m.port > math.MaxUint16-adminPortOffset {
			return "", nil, fmt.Errorf("there is no port %d above %d", adminPortOffset, m.port)
		}
		port = m.port + adminPortOffset
	}
	addrs, err := netaddr.Lookup(ctx, host)
	if err != nil {
		return "", nil, err
	}
	network := "tcp"
	if addrs[0].Is4() {
		network = "tcp4" // or else 0.0.0.0 would take in IPv6 too
	}
	listener, err := net.ListenTCP(network, net.TCPAddrFromAddrPort(netip.AddrPortFrom(addrs[0], port)))
	return host, listener, err
}
