package chaos

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/repo"
)

var (
	seed     = flag.Uint64("seed", 0, "the seed; 0 picks one")
	rounds   = flag.Int("rounds", 1, "how often each scenario repeats its faults")
	loopback = flag.Bool("loopback", false, "use no network namespaces")
	mutant   = flag.Bool("mutant", false, "run TestMutant")
	prebuilt = flag.String("member", "", "a binary to test in place of today's member")
)

func TestMain(m *testing.M) {
	flag.Parse()
	for *seed == 0 {
		*seed = uint64(rand.Uint32())
	}
	fmt.Printf("SEED=%d\n", *seed)
	m.Run()
}

func buildMember(t *testing.T, flags ...string) (binary string) {
	require.Positive(t, *rounds, "-rounds")
	if *prebuilt != "" {
		return *prebuilt
	}
	return repo.Build(t, "cmd/member", flags...)
}

func TestChaos(t *testing.T) {
	binary := buildMember(t)
	// Alone, since it takes the whole machine.
	t.Run("saturated", func(t *testing.T) { testSaturated(t, binary) })
	t.Run("merge", func(t *testing.T) {
		t.Parallel()
		testMerge(t, binary)
	})
	t.Run("freeze-locks", func(t *testing.T) {
		t.Parallel()
		testFreezeWithLocks(t, binary)
	})
	t.Run("queue", func(t *testing.T) {
		t.Parallel()
		testQueues(t, binary)
	})
	for _, s := range scenarios() {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			if v := s.play(startCluster(t, binary, s.setup)); !v.clean() {
				t.Error(v)
			}
		})
	}
}
