package e2e

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func TestSmallerClusterMergesByEachMapsPolicy(t *testing.T) {
	inParallel(t)
	const absent, won, lost = "", "larger", "smaller"
	// The keys are: only on the smaller side, written there last, written there first.
	keys := []string{"only", "last", "first"}
	policies := map[string]struct {
		policy config.MergePolicy
		want   []string
	}{
		"PutIfAbsent":  {config.MergePutIfAbsent, []string{lost, won, won}},
		"LatestUpdate": {config.MergeLatestUpdate, []string{lost, lost, won}},
		"PassThrough":  {config.MergePassThrough, []string{lost, lost, lost}},
		"Discard":      {config.MergeDiscard, []string{absent, won, won}},
	}
	options := []wiretest.Option{wiretest.FewPartitions}
	for name, test := range policies {
		options = append(options, wiretest.WithMap(name, config.Map{BackupCount: 1, Merge: test.policy}))
	}
	// The smaller is the older, and looks for others at a bridge that is yet to be built.
	smaller := wiretest.StartCluster(t, 0, options...)
	bridge := wiretest.FreeAddrs(t, wiretest.Host(), 1)[0]
	smaller.Add(wiretest.Join(bridge))
	smaller.Add()
	larger := wiretest.StartCluster(t, 3, options...)
	smaller.AwaitSafe()

	write := func(c *wiretest.Cluster, value string, keys ...string) {
		for name := range policies {
			for _, key := range keys {
				require.NoError(t, embedded(t, c.Members[0], name).Set(t.Context(), key, value))
			}
		}
		written := time.Now().UnixMilli()
		require.Eventually(t, func() bool { return time.Now().UnixMilli() > written }, wiretest.Timeout, wiretest.Tick)
	}
	write(smaller, lost, "only", "first")
	write(larger, won, "first", "last")
	write(smaller, lost, "last")
	loser := smaller.Members[1]
	fillNumbers(t, numbers(loser, "m"), 3000)
	before, client, winners := loser.Self(), wiretest.Connect(t, loser.Addr()), larger.Members[0].Members()

	wiretest.StartRelay(t, bridge, larger.Members[1].Addr())
	client.AwaitClose()
	wiretest.AwaitSafe(t, append(smaller.Members, larger.Members...)...)
	require.NotEqual(t, before.UUID, loser.Self().UUID)
	require.Equal(t, winners, loser.Members()[:3])
	requireNumbers(t, numbers(loser, "m"), 3000)
	for name, test := range policies {
		for i, key := range keys {
			got, _, err := served(t, loser, name).Get(t.Context(), key)
			require.NoError(t, err)
			require.Equal(t, test.want[i], got, "%s, key %s", name, key)
		}
	}
}

func TestSplitBrainProtectionRefusesCallsInTooSmallACluster(t *testing.T) {
	inParallel(t)
	protections := map[string]config.Protection{"both": config.ProtectReadWrite, "read": config.ProtectRead, "write": config.ProtectWrite}
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions, func(cfg *config.Config) {
		cfg.SplitBrainProtections = map[string]config.SplitBrainProtection{"off": {MinimumClusterSize: 2}}
		for name, on := range protections {
			cfg.SplitBrainProtections[name] = config.SplitBrainProtection{Enabled: true, MinimumClusterSize: 2, ProtectOn: on}
		}
		for name := range cfg.SplitBrainProtections {
			wiretest.WithMap(name, config.Map{BackupCount: 1, SplitBrainProtection: name})(cfg)
		}
	})
	first := c.Members[0]
	requireProtected := func() {
		t.Helper()
		for _, name := range []string{"both", "read", "write", "off", "plain"} {
			m := numbers(first, name)
			_, _, read := m.Get(t.Context(), 0)
			_, size := m.Size(t.Context())
			for kind, errs := range map[string][]error{"read": {read, size}, "write": {m.Set(t.Context(), 0, 0)}} {
				for _, err := range errs {
					if name == "both" || name == kind {
						require.ErrorIs(t, err, cobnut.ErrSplitBrain, "%s of %s", kind, name)
					} else {
						require.NoError(t, err, "%s of %s", kind, name)
					}
				}
			}
		}
		client := wiretest.Connect(t, first.Addr())
		get := client.Queue(&protocol.MapGetRequest{Name: []byte("both"), Key: data("k")}, client.PartitionOf(data("k")))
		require.Equal(t, protocol.CodeSplitBrainProtection, client.AwaitError(get).Code)
	}
	requireProtected()

	second := c.Add()
	c.AwaitSafe()
	fillNumbers(t, numbers(second, "both"), 100)
	c.Crash(second)
	c.AwaitSafe()
	requireProtected()

	requireNumbers(t, numbers(c.Add(), "both"), 100)
}
