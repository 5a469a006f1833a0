package workers_test

import (
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/base/workers"
)

func TestGroupIsBoundedAndStopWaits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, release, stopped := workers.NewGroup(2), make(chan struct{}), make(chan struct{}, 1)
		work := func() { <-release }
		require.True(t, c.TryGo(work))
		require.True(t, c.TryGo(work))
		require.False(t, c.TryGo(work))
		release <- struct{}{}
		synctest.Wait()
		require.True(t, c.TryGo(func() {}))

		go func() {
			c.Stop()
			stopped <- struct{}{}
		}()
		synctest.Wait()
		require.Empty(t, stopped)
		require.False(t, c.TryGo(work))
		close(release)
		<-stopped
	})
}
