package e2e

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func TestOnlyListedMemberRestartsIntoItsCluster(t *testing.T) {
	inParallel(t)
	for name, end := range map[string]func(*wiretest.Cluster, ...wiretest.Member){
		"crash": (*wiretest.Cluster).Crash, "stop": (*wiretest.Cluster).Stop,
	} {
		t.Run(name, func(t *testing.T) {
			inParallel(t)
			c := wiretest.StartCluster(t, 0, wiretest.FewPartitions)
			listed := wiretest.FreeAddrs(t, c.Host, 1)[0]
			first := c.Add(wiretest.At(listed))
			second := c.Add(wiretest.Join(listed))
			c.AwaitSafe()
			require.NoError(t, numbers(first, "m").Set(t.Context(), 0, 1))
			// First it is the oldest, and then the youngest.
			for value := 2; value <= 3; value++ {
				end(c, first)
				first = wiretest.Start(t, wiretest.FewPartitions, wiretest.At(listed))
				require.Len(t, first.Members(), 2, "when Start returns")
				require.NoError(t, numbers(first, "m").Set(t.Context(), 0, value))
				wiretest.AwaitSafe(t, second, first)
				requireValue(t, numbers(second, "m"), 0, value)
			}
		})
	}
}
