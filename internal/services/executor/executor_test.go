package executor

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

func TestStopWaitsOnlyOnceForATaskThatIgnoresItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := New(func(string) (config.Executor, error) { return config.Executor{PoolSize: 1, QueueBytes: 1 << 20}, nil })
		release := make(chan struct{})
		defer close(release)
		var outcomes [2]error
		for i := range outcomes {
			require.NoError(t, s.Submit("e", uuid.New(), func(context.Context) (serial.Data, error) {
				<-release
				return nil, nil
			}, 0, func(_ serial.Data, err error) { outcomes[i] = err }))
		}
		began := time.Now()
		for range 3 {
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			s.Stop(ctx)
			cancel()
		}
		require.Equal(t, time.Second, time.Since(began))
		require.ErrorIs(t, outcomes[0], fault.MemberLeft, "it may have had effects")
		require.ErrorIs(t, outcomes[1], fault.Shutdown, "it never ran")
	})
}
