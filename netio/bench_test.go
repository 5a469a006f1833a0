package netio

import (
	"fmt"
	"io"
	"net"
	"net/netip"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// BenchmarkEcho times round trips of 128 bytes, beside a goroutine per
// connection on package net. The clients share the process, so with a small
// -cpu they also show how long the loops keep other goroutines waiting.
func BenchmarkEcho(b *testing.B) {
	servers := []struct {
		name  string
		start func(*testing.B) netip.AddrPort
	}{
		{"write-through", func(b *testing.B) netip.AddrPort { return serve(b, Config{WriteThrough: true}, echo).listener.Addr() }},
		{"write-loop", func(b *testing.B) netip.AddrPort { return serve(b, Config{}, echo).listener.Addr() }},
		{"via-goroutine", serveViaGoroutine},
		{"net", serveWithPackageNet},
	}
	for _, conns := range []int{1, 50} {
		for _, server := range servers {
			b.Run(fmt.Sprintf("conns=%d/%s", conns, server.name), func(b *testing.B) {
				addr := server.start(b)
				clients := make([]net.Conn, conns)
				for i := range clients {
					clients[i] = dial(b, addr)
				}
				b.ReportAllocs()
				b.ResetTimer()
				var running sync.WaitGroup
				for i, client := range clients {
					running.Go(func() { assert.NoError(b, pingPong(client, make([]byte, 128), (b.N+i)/conns)) })
				}
				running.Wait()
				b.StopTimer()
			})
		}
	}
}

func pingPong(client net.Conn, message []byte, times int) error {
	for range times {
		if _, err := client.Write(message); err != nil {
			return err
		}
		if _, err := io.ReadFull(client, message); err != nil {
			return err
		}
	}
	return nil
}

// serveViaGoroutine replies from a goroutine that the read loops wake.
func serveViaGoroutine(b *testing.B) netip.AddrPort {
	queued := make(chan *Conn, 4096)
	go func() {
		for c := range queued {
			c.Flush()
		}
	}()
	b.Cleanup(func() { close(queued) })
	return serve(b, Config{WriteThrough: true}, func(c *Conn, in []byte) int {
		c.Queue(in)
		queued <- c
		return len(in)
	}).listener.Addr()
}

func serveWithPackageNet(b *testing.B) netip.AddrPort {
	listener, err := net.Listen("tcp", anyPort.String())
	require.NoError(b, err)
	b.Cleanup(func() { _ = listener.Close() })
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go func() {
				defer conn.Close()
				// The wrappers hide splice, which is slow for small messages.
				_, _ = io.Copy(struct{ io.Writer }{conn}, struct{ io.Reader }{conn})
			}()
		}
	}()
	return netip.MustParseAddrPort(listener.Addr().String())
}

// BenchmarkQueue times one reply of a header and a value, in batches of 32.
func BenchmarkQueue(b *testing.B) {
	c := &Conn{budget: newBudget(defaultConnBudgetBytes, 1<<30), pool: &pool{}}
	header, value := make([]byte, 28), make([]byte, 100)
	for i := 1; b.Loop(); i++ {
		c.Queue(header, value)
		if i%32 == 0 {
			c.charge(-int64(c.out.size))
			c.out.discard(c.pool, c.out.size)
		}
	}
}
