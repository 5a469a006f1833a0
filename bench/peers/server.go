package main

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"time"

	"github.com/cobnut-grid/cobnut/internal/tools/load"
)

//go:embed hazelcast.yaml
var hazelcastConfig []byte

// product is a kind of server.
type product struct {
	name string
	// command starts one on port, which joins the one at the address join.
	command func(port int, join string) (*exec.Cmd, error)
	target  func(addr string) load.Target
	isJVM   bool
}

func gridAt(addr string) load.Target { return &load.Grid{Addr: addr, ClusterName: "dev", Map: "bench"} }

func (l *lab) cobnut(name string, flags ...string) product {
	return product{name: name, target: gridAt, command: func(port int, join string) (*exec.Cmd, error) {
		return exec.Command(l.member, append([]string{"--port", strconv.Itoa(port), "--join", join}, flags...)...), nil
	}}
}

// jvm has the flags that Hazelcast asks for when it starts, and a heap of about
// seven times its live data. The collector is the JVM's own choice for one CPU.
func (l *lab) jvm(port int, join string, main ...string) (*exec.Cmd, error) {
	config := filepath.Join(l.dir, "hazelcast.yaml")
	args := []string{
		"-Xms2g", "-Xmx2g", "--add-modules", "java.se", "--add-exports", "java.base/jdk.internal.ref=ALL-UNNAMED",
		"-Dhazelcast.config=" + config, "-Dport=" + strconv.Itoa(port), "-Djoin=" + join, "-cp", l.hazelcastJar,
	}
	for _, opened := range []string{"java.base/java.lang", "java.base/sun.nio.ch", "java.management/sun.management", "jdk.management/com.sun.management.internal"} {
		args = append(args, "--add-opens", opened+"=ALL-UNNAMED")
	}
	return exec.Command(l.java, append(args, main...)...), os.WriteFile(config, hazelcastConfig, 0o600)
}

func (l *lab) hazelcast() product {
	return product{name: "Hazelcast", target: gridAt, isJVM: true, command: func(port int, join string) (*exec.Cmd, error) {
		return l.jvm(port, join, "com.hazelcast.core.server.HazelcastMemberStarter")
	}}
}

func redis() product {
	return product{name: "Redis", target: func(addr string) load.Target { return textTarget[redisSession](addr) }, command: func(port int, _ string) (*exec.Cmd, error) {
		return exec.Command("redis-server", "--bind", "127.0.0.1", "--port", strconv.Itoa(port), "--save", "", "--appendonly", "no"), nil
	}}
}

// memcached has one worker for its one CPU, and room for every key.
func memcached() product {
	return product{name: "memcached", target: func(addr string) load.Target { return textTarget[memcachedSession](addr) }, command: func(port int, _ string) (*exec.Cmd, error) {
		args := []string{"-l", "127.0.0.1", "-p", strconv.Itoa(port), "-U", "0", "-t", "1", "-m", "4096"}
		if os.Geteuid() == 0 {
			args = append(args, "-u", "root")
		}
		return exec.Command("memcached", args...), nil
	}}
}

// server is one or more processes of a product, as a cluster.
type server struct {
	product
	addr      string
	processes []*process
}

// start returns once the server has answered a get.
func (l *lab) start(ctx context.Context, p product, members int) (_ *server, err error) {
	s := &server{product: p}
	defer func() {
		if err != nil {
			s.stop()
		}
	}()
	for range members {
		port, err := freePort()
		if err != nil {
			return nil, err
		}
		if s.addr == "" {
			s.addr = loopback(port)
		}
		cmd, err := p.command(port, s.addr)
		if err != nil {
			return nil, err
		}
		child, err := l.spawn(p.name, cmd)
		if err != nil {
			return nil, err
		}
		s.processes = append(s.processes, child)
		if err := s.awaitAnswer(ctx, child, loopback(port)); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *server) awaitAnswer(ctx context.Context, child *process, addr string) error {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	oneGet := load.Workload{Connections: 1, Depth: 1, Threads: 1, Keys: 100, ReadShare: 1, Duration: time.Nanosecond}
	for {
		g, err := load.Open(ctx, s.target(addr), oneGet)
		if err == nil {
			var r *load.Result
			r, err = g.Run(ctx)
			g.Close()
			if err == nil && r.Failed == 0 {
				return nil
			}
		}
		select {
		case <-time.After(time.Millisecond):
		case <-child.exited:
			return fmt.Errorf("%s has exited", s.name)
		case <-ctx.Done():
			return errors.Join(fmt.Errorf("%s does not answer", s.name), err)
		}
	}
}

func (s *server) stop() {
	for _, p := range s.processes {
		p.kill()
	}
}

func (s *server) signal(signal syscall.Signal) {
	for _, p := range s.processes {
		p.signal(signal)
	}
}

func (s *server) cpuTime() (sum time.Duration) {
	for _, p := range s.processes {
		sum += p.cpuTime()
	}
	return sum
}

// drive lets the server run, and freezes it again so that it takes nothing from the next.
func (s *server) drive(ctx context.Context, w load.Workload, use func(*load.Generator) error) error {
	s.signal(syscall.SIGCONT)
	defer s.signal(syscall.SIGSTOP)
	g, err := load.Open(ctx, s.target(s.addr), w)
	if err == nil {
		defer g.Close()
		err = use(g)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", s.name, err)
	}
	return nil
}

// prepare fills the server and warms it up.
func (l *lab) prepare(ctx context.Context, s *server, w load.Workload) error {
	w.ReadShare, w.Duration = 0.5, l.duration/3
	if s.isJVM {
		w.Duration = l.jvmWarmUp
	}
	return s.drive(ctx, w, func(g *load.Generator) error {
		err := g.Fill(ctx)
		if err == nil {
			_, err = g.Run(ctx)
		}
		return err
	})
}

// run is what one run measured.
type run struct {
	*load.Result
	cpu time.Duration // of the server
}

// measure lets the server settle into the workload first.
func (s *server) measure(ctx context.Context, w load.Workload) (r run, _ error) {
	err := s.drive(ctx, w, func(g *load.Generator) (err error) {
		g.Duration = w.Duration / 6
		_, err = g.Run(ctx)
		if err == nil {
			g.Duration = w.Duration
			r, err = s.timed(ctx, g)
		}
		return err
	})
	return r, err
}

// timed fails unless every get finds its value.
func (s *server) timed(ctx context.Context, g *load.Generator) (run, error) {
	before := s.cpuTime()
	r, err := g.Run(ctx)
	if err == nil && r.Misses+r.Wrong+r.Failed > 0 {
		err = errors.Join(fmt.Errorf("%d misses, %d wrong values and %d failures", r.Misses, r.Wrong, r.Failed), r.FirstFailure)
	}
	return run{r, s.cpuTime() - before}, err
}
