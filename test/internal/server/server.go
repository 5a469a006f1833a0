// Package server runs Cobnut and Hazelcast members as processes on loopback.
//
// A Server belongs to the test that started it and is killed when that test
// ends. Addr and Log may be called from parallel subtests; Stop, Kill and
// Restart must not overlap any other call.
package server

import (
	"math/rand/v2"
	"net"
	"net/http"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/proc"
)

// ClusterName is the name that every server here has.
const ClusterName = "dev"

const (
	host         = "127.0.0.1"
	startTimeout = 2 * time.Minute
	stopTimeout  = time.Minute
)

// Server is one member, which keeps its address across restarts.
type Server struct {
	*proc.Process // the latest incarnation

	program    Program
	port       int
	join       string
	properties []string
}

// Start starts a member on a free port and waits until it is ready.
// Each property is written name=value.
func (p Program) Start(t testing.TB, properties ...string) *Server {
	t.Helper()
	s := &Server{program: p, port: freePort(t)}
	s.join = s.Addr()
	for _, property := range properties {
		s.properties = append(s.properties, "-D"+property)
	}
	s.Launch(t)
	return s
}

// Addr returns the host:port that clients dial.
func (s *Server) Addr() string { return addr(s.port) }

// Stop sends SIGTERM and requires a clean exit.
func (s *Server) Stop(t testing.TB) {
	t.Helper()
	s.Signal(t, syscall.SIGTERM)
	code, err := s.Wait(stopTimeout)
	require.NoError(t, err)
	require.Equal(t, s.program.cleanExitCode, code, "exit code of %s after SIGTERM", s.program.name)
}

// Kill sends SIGKILL and waits for the process to end.
func (s *Server) Kill(t testing.TB) {
	t.Helper()
	s.Signal(t, syscall.SIGKILL)
	_, err := s.Wait(stopTimeout)
	require.NoError(t, err)
}

// Restart stops the member and starts a new one on the same port.
func (s *Server) Restart(t testing.TB) {
	t.Helper()
	s.Stop(t)
	s.Launch(t)
}

// Launch starts the member's process and waits until it is ready.
func (s *Server) Launch(t testing.TB) {
	t.Helper()
	s.Spawn(t)
	require.Eventually(t, func() bool { return s.Exited() || s.ready() },
		startTimeout, 50*time.Millisecond, "%s is not ready", s.name())
	require.False(t, s.Exited(), "%s exited during start-up", s.name())
}

// Spawn is Launch without the wait, for a member that may never be ready.
func (s *Server) Spawn(t testing.TB) {
	t.Helper()
	s.Process = proc.Start(t, s.name(), s.program.command(s.port, s.join, s.properties))
}

func (s *Server) name() string { return s.program.name + " at " + s.Addr() }

func (s *Server) ready() bool {
	answer, err := s.Health(http.MethodGet, "/ready")
	return err == nil && answer.Status == http.StatusOK
}

// freePort picks from below Linux's ephemeral range, so that no outgoing
// connection takes the port while its member is starting or restarting.
func freePort(t testing.TB) int {
	t.Helper()
	const first, count, tries = 20000, 12000, 100
	for range tries {
		port := first + rand.IntN(count)
		if listener, err := net.Listen("tcp", addr(port)); err == nil {
			require.NoError(t, listener.Close())
			return port
		}
	}
	t.Fatalf("no free port in %d tries", tries)
	return 0
}

func addr(port int) string { return net.JoinHostPort(host, strconv.Itoa(port)) }
