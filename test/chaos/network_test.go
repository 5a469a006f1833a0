package chaos

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

// namespace is a network namespace that has no name. Only its descriptor and its
// processes keep it, so it cannot outlive the test, however that ends.
type namespace struct{ file *os.File }

func openThreadNamespace() (*os.File, error) { return os.Open("/proc/thread-self/ns/net") }

// visit runs f on a thread that enter has moved to another namespace.
func visit(enter, f func() error) error {
	done := make(chan error)
	go func() {
		runtime.LockOSThread() // if it stays locked, the thread ends with the goroutine
		home, err := openThreadNamespace()
		if err != nil {
			done <- err
			return
		}
		defer home.Close()
		err = enter()
		if err == nil {
			err = f()
		}
		if unix.Setns(int(home.Fd()), unix.CLONE_NEWNET) == nil {
			runtime.UnlockOSThread()
		}
		done <- err
	}()
	return <-done
}

func newNamespace(t *testing.T) (*namespace, error) {
	ns := &namespace{}
	err := visit(func() error { return unix.Unshare(unix.CLONE_NEWNET) }, func() (err error) {
		ns.file, err = openThreadNamespace()
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("making a network namespace: %w", err)
	}
	t.Cleanup(func() { ns.file.Close() })
	return ns, nil
}

func (ns *namespace) path() string { return fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), ns.file.Fd()) }

func (ns *namespace) command(args ...string) *exec.Cmd {
	return exec.Command("nsenter", append([]string{"--net=" + ns.path(), "--"}, args...)...)
}

// script feeds text to a tool that runs in the namespace.
func (ns *namespace) script(text string, tool ...string) error {
	cmd := ns.command(tool...)
	cmd.Stdin = strings.NewReader(text)
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w: %s", tool[0], err, output)
	}
	return nil
}

func (ns *namespace) ip(text string) error  { return ns.script(text, "ip", "-batch", "-") }
func (ns *namespace) nft(text string) error { return ns.script(text, "nft", "-f", "-") }

// host is the place of a member and of its clients.
type host struct {
	addr netip.AddrPort
	ns   *namespace // nil on loopback
}

func (h host) command(args ...string) *exec.Cmd {
	if h.ns == nil {
		return exec.Command(args[0], args[1:]...)
	}
	return h.ns.command(args...)
}

// dial connects to the host's member from the host itself, so no split is in the way.
func (h host) dial(ctx context.Context) (conn net.Conn, err error) {
	connect := func() (err error) {
		conn, err = new(net.Dialer).DialContext(ctx, "tcp4", h.addr.String())
		return err
	}
	if h.ns == nil {
		err = connect()
	} else {
		err = visit(func() error { return unix.Setns(int(h.ns.file.Fd()), unix.CLONE_NEWNET) }, connect)
	}
	return conn, err
}

// dropFrom makes the host lose the packets of those senders, and of no others.
// They are lost on arrival, so a sender gets no error.
func (h host) dropFrom(senders []host) error {
	var rules strings.Builder
	for _, s := range senders {
		fmt.Fprintf(&rules, "add rule ip chaos input ip saddr %s drop\n", s.addr.Addr())
	}
	return h.ns.nft("add table ip chaos\n" +
		"add chain ip chaos input { type filter hook input priority 0; }\n" +
		"flush chain ip chaos input\n" + rules.String())
}

// newHosts returns hosts on a bridge if it can. If not, it returns hosts on
// loopback, and the reason.
func newHosts(t *testing.T, count int) (hosts []host, noSplits error) {
	hub, err := newHub(t)
	if err != nil {
		return loopbackHosts(t, count), err
	}
	for i := range count {
		ns, err := newNamespace(t)
		require.NoError(t, err)
		addr := netip.AddrFrom4([4]byte{10, 0, 0, byte(i + 1)})
		require.NoError(t, hub.ip(fmt.Sprintf("link add port%d type veth peer name eth0 netns %s\nlink set port%[1]d master hub up\n", i, ns.path())))
		require.NoError(t, ns.ip(fmt.Sprintf("address add %s/24 dev eth0\nlink set eth0 up\nlink set lo up\n", addr)))
		hosts = append(hosts, host{netip.AddrPortFrom(addr, 5701), ns})
	}
	return hosts, nil
}

// newHub makes the namespace of the bridge, and so tries every tool and right that is needed.
func newHub(t *testing.T) (*namespace, error) {
	if *loopback {
		return nil, errors.New("-loopback is set")
	}
	hub, err := newNamespace(t)
	if err != nil {
		return nil, err
	}
	if err := hub.ip("link add name hub type bridge\nlink set hub up\n"); err != nil {
		return nil, err
	}
	return hub, host{ns: hub}.dropFrom(nil)
}

// loopbackHosts takes ports below the ephemeral range, where no outgoing
// connection can take one while its member is down. A cluster has an address of
// its own, so clusters that run at once do not compete.
func loopbackHosts(t *testing.T, count int) (hosts []host) {
	ip := netip.AddrFrom4([4]byte{127, byte(1 + rand.N(250)), byte(rand.N(250)), 1})
	for port := uint16(20000); len(hosts) < count; port++ {
		require.Less(t, port, uint16(21000), "no free port on %s", ip)
		if addr := netip.AddrPortFrom(ip, port); isFree(addr) {
			hosts = append(hosts, host{addr: addr})
		}
	}
	return hosts
}

func isFree(addr netip.AddrPort) bool {
	tcp, err := net.Listen("tcp4", addr.String())
	if err != nil {
		return false
	}
	defer tcp.Close()
	udp, err := net.ListenPacket("udp4", addr.String())
	return err == nil && udp.Close() == nil
}
