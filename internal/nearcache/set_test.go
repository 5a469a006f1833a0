package nearcache

import (
	"context"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/services/listen"
)

func TestARestingCacheStartsAgainWhenItIsUsed(t *testing.T) {
	eachFormat(t, func(t *testing.T, cfg config.NearCache) {
		cfg, _ = preloading(t, cfg)
		f := open(t, newOwner(), cfg)
		f.fill(0, 1, "old")
		f.Rest()
		require.Empty(t, f.set.Stats())
		require.False(t, f.Stats().Active)
		f.change(0, "new")
		f.lose()

		require.Equal(t, "new", f.get(0))
		synctest.Wait()
		f.fill(0, 1, "newer")
		require.True(t, f.cached(0))

		f.Rest()
		again, err := f.set.Open("m", cfg, f.asCluster())
		require.NoError(t, err)
		require.Same(t, f.Cache, again, "views from before and after must see each other's writes")
		require.Len(t, f.set.Stats(), 1)
		require.Empty(t, f.log.String())
	})
}

func TestARestingCacheThatNobodyHoldsCostsNothing(t *testing.T) {
	eachFormat(t, func(t *testing.T, cfg config.NearCache) {
		f := open(t, newOwner(), cfg)
		var subscriptions atomic.Int32
		cluster := f.asCluster()
		cluster.Subscribe = func(context.Context, listen.Subscription) (func(), error) {
			subscriptions.Add(1)
			return func() { subscriptions.Add(-1) }, nil
		}
		cfg.TimeToLive = time.Minute
		c, err := f.set.Open("other", cfg, cluster)
		require.NoError(t, err)
		synctest.Wait()
		require.EqualValues(t, 1, subscriptions.Load())

		c.Rest()
		require.Zero(t, subscriptions.Load())
		gone := weak.Make(c)
		synctest.Wait()
		runtime.GC()
		require.Nil(t, gone.Value())
		f.Rest()
		require.NotContains(t, f.set.resting, "other")
	})
}
