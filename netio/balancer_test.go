package netio

import (
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestPlanMove(t *testing.T) {
	const mb = 1 << 20
	for name, c := range map[string]struct {
		loads     []load
		which, to int
		ok        bool
	}{
		"no connections":            {},
		"a lone busy one stays":     {loads: []load{{0, 100 * mb}, {0, 0}}},
		"light traffic":             {loads: []load{{0, 1000}, {0, 1000}}},
		"nearly even":               {loads: []load{{0, 20 * mb}, {0, mb}, {1, 19 * mb}, {2, 19 * mb}}},
		"to the quietest loop":      {[]load{{1, mb}, {0, 5 * mb}, {0, 5 * mb}}, 1, 2, true},
		"the one that evens best":   {[]load{{2, 9 * mb}, {2, 2 * mb}, {2, 5 * mb}, {0, 4 * mb}, {1, 6 * mb}}, 2, 0, true},
		"only from the busiest one": {[]load{{1, 6 * mb}, {0, 9 * mb}, {0, 3 * mb}}, 1, 2, true},
	} {
		t.Run(name, func(t *testing.T) {
			which, to, ok := planMove(c.loads, 3)
			require.Equal(t, c.ok, ok)
			if ok {
				assert.Equal(t, []int{c.which, c.to}, []int{which, to})
			}
		})
	}
}

func TestPlanMoveSettlesUnderSteadyLoad(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		loops := rapid.IntRange(1, 6).Draw(t, "loops")
		loads := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) load {
			return load{rapid.IntRange(0, loops-1).Draw(t, "loop"), rapid.Int64Range(0, 1000).Draw(t, "size") << 14}
		}), 0, 30).Draw(t, "loads")
		peak := func() int64 {
			totals := make([]int64, loops)
			for _, l := range loads {
				totals[l.loop] += l.bytes
			}
			return slices.Max(totals)
		}
		for moves := 0; ; moves++ {
			which, to, ok := planMove(loads, loops)
			if !ok {
				return
			}
			before := peak()
			loads[which].loop = to
			require.LessOrEqual(t, peak(), before)
			require.Less(t, moves, loops*len(loads))
		}
	})
}

func TestBalancerSeparatesBusyConnections(t *testing.T) {
	s := serve(t, Config{ReadLoops: 2, WriteLoops: 2, BalanceInterval: 20 * time.Millisecond}, echo)
	firstClient, first := s.connect()
	s.connect()
	secondClient, second := s.connect()
	require.Same(t, first.reader.Load(), second.reader.Load())
	require.Same(t, first.writer.Load(), second.writer.Load())

	message := make([]byte, 64<<10)
	for first.reader.Load() == second.reader.Load() || first.writer.Load() == second.writer.Load() {
		require.NoError(t, pingPong(firstClient, message, 1)) // fails at the client's deadline
		require.NoError(t, pingPong(secondClient, message, 1))
	}
}

// The handler leaves leftovers and retries, and the budgets are small, so that
// connections are moved in every state.
func TestConstantMovesLoseAndReorderNothing(t *testing.T) {
	bothWritePaths(t, func(t *testing.T, config Config) {
		const clients, recordBytes, records = 4, 40_000, 100
		config.ConnBudgetBytes, config.TotalBudgetBytes = 100<<10, 128<<10
		config.ReadLoops, config.WriteLoops = 3, 3
		var callsOn [3]int // unguarded: each loop has its own
		s := serve(t, config, func(c *Conn, in []byte) (consumed int) {
			callsOn[c.ReadLoop()]++
			for ; len(in)-consumed >= recordBytes && !c.Spent(); consumed += recordBytes {
				if rand.IntN(10) == 0 {
					c.Retry()
					break
				}
				c.Queue(in[consumed:][:recordBytes])
			}
			c.Flush()
			return consumed
		})
		var streams, moving sync.WaitGroup
		var moves atomic.Int64
		done := make(chan struct{})
		for seed := range byte(clients) {
			client, p := s.connect()
			require.NoError(t, client.SetReadBuffer(128<<10))
			streams.Go(func() { checkEcho(t, client, seed, records*recordBytes) })
			moving.Go(func() {
				for last := p.reader.Load(); ; {
					if now := p.reader.Load(); now != last {
						last = now
						moves.Add(1)
					}
					select {
					case <-done:
						return
					case <-time.After(50 * time.Microsecond):
						p.moveReading(s.readers[rand.IntN(3)])
						p.moveWriting(s.writers[rand.IntN(3)])
					}
				}
			})
		}
		streams.Wait()
		close(done)
		moving.Wait()
		s.Stop(ended())
		assert.NotContains(t, callsOn, 0)
		assert.Greater(t, moves.Load(), int64(10*clients))
	})
}

func TestBlockedOutputMovesBetweenWriteLoops(t *testing.T) {
	s := serve(t, Config{WriteLoops: 2}, discard)
	client, p := s.connect()
	output := noise(4, 24<<20)
	p.Queue(output)
	p.Flush()
	for i, piece := range slices.Collect(slices.Chunk(output, 1<<20)) {
		expect(t, client, string(piece))
		p.moveWriting(s.writers[i/3%2])
	}
	assert.Positive(t, s.writers[0].bytes.Load())
	assert.Positive(t, s.writers[1].bytes.Load())
}
