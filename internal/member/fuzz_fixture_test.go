package member_test

import (
	"context"
	"io"
	"log/slog"
	"net"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/member"
	"github.com/cobnut-grid/cobnut/internal/services/executor"
	"github.com/cobnut-grid/cobnut/internal/services/handler"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

const (
	// The protocol's vectors are for partition 42.
	fuzzPartitions = 43
	messageBytes   = 1 << 20
	// waitTimeout is below the ten seconds after which the fuzzer gives up without a word of why.
	waitTimeout = 8 * time.Second
)

// stage is a cluster that serves many inputs, since starting one costs as much as
// a hundred of them. It is replaced before what they leave behind adds up.
type stage struct {
	size    int
	inputs  int
	members []*member.Member
	errors  *wiretest.Log
}

func newStage(f *testing.F, size int) *stage {
	s := &stage{size: size}
	f.Cleanup(s.stop)
	return s
}

// enter returns the members. t fails if one logs an error, as it does for a panic that it survives.
func (s *stage) enter(t *testing.T) []*member.Member {
	const inputsPerCluster = 2000
	s.inputs++
	if s.members == nil || s.inputs%inputsPerCluster == 0 {
		s.stop()
		s.start(t)
	}
	t.Cleanup(func() {
		if logged := s.errors.String(); logged != "" {
			t.Error(logged)
		}
		if t.Failed() {
			s.stop()
		}
	})
	return s.members
}

func (s *stage) start(t *testing.T) {
	s.errors = new(wiretest.Log)
	cfg := config.Default()
	cfg.Network.Bind, cfg.Network.Port, cfg.Admin.Addr = wiretest.Host(), 0, config.AdminOff
	cfg.PartitionCount, cfg.IO.Threads = fuzzPartitions, 1
	cfg.Limits.MemoryBytes, cfg.Limits.MessageBytes, cfg.Limits.ValueBytes = 256<<20, messageBytes, messageBytes/2
	// With a secret no input can pose as a member, and name an address for this one to dial.
	cfg.Security.MemberSecret = "known to the members alone"
	cfg.Logger = slog.New(slog.NewTextHandler(s.errors, &slog.HandlerOptions{Level: slog.LevelError}))
	for range s.size {
		m := new(member.Member)
		require.NoError(t, m.Start(t.Context(), cfg, []handler.Binding{echo()}))
		s.members, cfg.Network.Join = append(s.members, m), []string{m.Addr}
	}
	for _, m := range s.members {
		require.Eventually(t, func() bool { return len(m.View().Roster.Members) == s.size && m.Cluster.Safe() }, wiretest.Timeout, time.Millisecond)
	}
}

func (s *stage) stop() {
	ended, cancel := context.WithCancel(context.Background())
	cancel()
	for _, m := range s.members {
		_ = m.Stop(ended) // which says that it was cut short
	}
	s.members = nil
}

// echo is a processor that stores its argument, and a task that returns it.
func echo() handler.Binding {
	return handler.Binding{
		Class: handler.Class{Name: "echo"},
		Processor: func(in handler.Input) (maps.Processor, error) {
			return func(e *maps.Subject) (serial.Data, error) {
				e.Value, e.Changed = in.Argument, true
				return in.Argument, nil
			}, nil
		},
		Task: func(in handler.Input) (executor.Task, error) {
			return func(context.Context) (serial.Data, error) { return in.Argument, nil }, nil
		},
	}
}

func callOfEcho() serial.Data { return handler.AppendNamed(nil, "echo", wiretest.Data("v")) }

// resetOnClose keeps thousands of connections a second from using up the ports.
func resetOnClose(t *testing.T, c *wiretest.Client) *wiretest.Client {
	require.NoError(t, c.Conn.(*net.TCPConn).SetLinger(0))
	return c
}

// requireClosesAfter sends the last of a connection's bytes, and waits for the member to close it.
func requireClosesAfter(t *testing.T, c *wiretest.Client, last []byte) {
	require.NoError(t, c.Conn.SetDeadline(time.Now().Add(waitTimeout)))
	// The member may have closed it already.
	_, _ = c.Conn.Write(last)
	_ = c.Conn.(*net.TCPConn).CloseWrite()
	_, err := io.Copy(io.Discard, c.Conn)
	require.NotErrorIs(t, err, os.ErrDeadlineExceeded)
}
