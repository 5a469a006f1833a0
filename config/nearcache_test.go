package config_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
)

func TestNearCachePropertiesAreNotTakenForTheMaps(t *testing.T) {
	cfg := withProperties(t, "hz.map.a.*.near-cache.enabled=true", "hz.map.a.*.near-cache.time-to-live-seconds=5", "hz.map.a.*.near-cache.eviction.size=7")
	want := config.DefaultMap()
	want.NearCache.Enabled, want.NearCache.TimeToLive, want.NearCache.Eviction.Size = true, 5*time.Second, 7
	require.Equal(t, map[string]config.Map{"a.*": want}, cfg.Maps)
}

func TestAClientsNearCacheIsMatchedByNameOrPattern(t *testing.T) {
	cfg := config.DefaultClient()
	require.NoError(t, cfg.Set("hz-client.near-cache.hot*.preloader.enabled", "true"))
	require.NoError(t, cfg.Set("hz-client.near-cache.hotel.enabled", "false"))
	require.NoError(t, cfg.Validate())
	for name, enabled := range map[string]bool{"hot": true, "hotter": true, "hotel": false, "cold": false} {
		n, err := cfg.NearCacheConfig(name)
		require.NoError(t, err)
		require.Equal(t, enabled, n.Enabled, name)
		require.Equal(t, enabled, n.Preloader.Enabled, name)
	}
}

func TestASenselessNearCacheIsAnError(t *testing.T) {
	const native, policy = "in-memory-format=NATIVE ", "eviction.max-size-policy="
	for settings, mentions := range map[string]string{
		policy + "USED_NATIVE_MEMORY_SIZE eviction.size=1":                  "must be ENTRY_COUNT",
		native + policy + "PER_PARTITION":                                   "PER_PARTITION",
		native + policy + "USED_NATIVE_MEMORY_SIZE":                         "needs an eviction size",
		native + policy + "USED_NATIVE_MEMORY_PERCENTAGE eviction.size=101": "not a percentage",
		native + policy + "FREE_NATIVE_MEMORY_PERCENTAGE eviction.size=100": "hold nothing",
	} {
		member, client := config.Default(), config.DefaultClient()
		for setting := range strings.FieldsSeq(settings) {
			name, value, _ := strings.Cut(setting, "=")
			require.NoError(t, member.Set("hz.map.m.near-cache."+name, value))
			require.NoError(t, client.Set("hz-client.near-cache.m."+name, value))
		}
		require.ErrorContains(t, member.Validate(), mentions)
		require.ErrorContains(t, client.Validate(), mentions)
	}

	member, client, both := config.Default(), config.DefaultClient(), config.DefaultNearCache()
	both.Preloader.Enabled, both.CacheLocalEntries = true, true
	member.Maps, client.NearCaches = map[string]config.Map{"m": {NearCache: both}}, map[string]config.NearCache{"m": both}
	member.NearCacheUpkeep.Reconciliation = 29 * time.Second
	require.ErrorContains(t, member.Validate(), "only a client's")
	require.ErrorContains(t, member.Validate(), "min.reconciliation")
	require.ErrorContains(t, client.Validate(), "no local entries")
}

func TestEachNearCacheIsValidatedByItsOwnPreloader(t *testing.T) {
	cfg, off, on := config.DefaultClient(), config.DefaultNearCache(), config.DefaultNearCache()
	off.Preloader, on.Preloader = config.Preloader{}, config.Preloader{Enabled: true}
	cfg.NearCaches = map[string]config.NearCache{"a": off, "b": on, "c": off}
	require.EqualError(t, cfg.Validate(), "property hz-client.near-cache.b.preloader.store-interval-seconds: 0s is less than 1ms")
}
