package sim

import (
	"bytes"
	"flag"
	"os"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	seeds = flag.Uint64("seeds", 300, "how many seeds to run")
	from  = flag.Uint64("from", 1, "the first seed")
	seed  = flag.Uint64("seed", 0, "run this seed alone")
	trace = flag.Bool("trace.events", false, "print all that happens under -seed")
)

func TestSeeds(t *testing.T) {
	const mostFailures = 30
	var o Options
	first, count := *from, *seeds
	if *seed != 0 {
		first, count = *seed, 1
		if *trace {
			o.Trace = os.Stdout
		}
	}
	var taken, failures atomic.Uint64
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for i := taken.Add(1) - 1; i < count && failures.Load() < mostFailures; i = taken.Add(1) - 1 {
				if err := Run(first+i, o); err != nil {
					failures.Add(1)
					t.Errorf("%v\nreplay: go test ./internal/testkit/sim -run Seeds -seed %d -trace.events", err, first+i)
				}
			}
		})
	}
	workers.Wait()
}

// Each of these was alone in many thousands. A change to the simulator gives them other stories.
func TestRareSeeds(t *testing.T) {
	for story, seed := range map[string]uint64{
		"a move's stale calls stand behind each member's own": 4905,
		"an unlock is repeated on a copy that was made since": 5290,
		"a loser takes one of its own side for a winner":      6200,
		"a backup that missed some reads becomes the owner":   7049,
	} {
		assert.NoError(t, Run(seed, Options{NoQueue: true}), story)
	}
	for story, seed := range map[string]uint64{
		"a member of the majority crashes just after its first write":        1995,
		"joiners that only a dead coordinator knew outnumber the cluster":    8128,
		"a copy brings back a lock whose unlock its member had seen":         19688,
		"a member that has stood still hears of its defeat from a straggler": 52747,
		"a consumer's place is reserved while its line is woken":             59226,
		"a move's target is not told of a read":                              65964,
	} {
		assert.NoError(t, Run(seed, Options{}), story)
	}
}

func TestASeedAlwaysRunsTheSame(t *testing.T) {
	for seed := range uint64(8) {
		var first, second bytes.Buffer
		require.NoError(t, Run(seed, Options{Trace: &first}))
		require.NoError(t, Run(seed, Options{Trace: &second}))
		require.NotZero(t, first.Len())
		require.True(t, bytes.Equal(first.Bytes(), second.Bytes()), "seed %d", seed)
	}
}

// A trace has every answer, every event and every message to a backup.
func TestTheDirectLaneChangesNothing(t *testing.T) {
	direct := 0
	for seed := range uint64(60) {
		var with, without bytes.Buffer
		require.NoError(t, Run(seed, Options{Trace: &with}))
		require.NoError(t, Run(seed, Options{Trace: &without, NoLane: true}))
		last, same := bytes.CutPrefix(with.Bytes(), without.Bytes())
		require.True(t, same, "seed %d", seed)
		count, err := strconv.Atoi(strings.Fields(string(last))[1])
		require.NoError(t, err)
		direct += count
	}
	require.Greater(t, direct, 500)
}

func TestForgedAcknowledgementsAreCaught(t *testing.T) {
	for seed := range uint64(100) {
		err := Run(seed, Options{ForgeBackups: true})
		if err != nil && strings.Contains(err.Error(), "(crashes,") && strings.Contains(err.Error(), "not linearizable") {
			require.NoError(t, Run(seed, Options{}))
			return
		}
	}
	t.Fatal("no crash showed that acknowledged writes were missing from the backups")
}
