package client_test

import (
	"bytes"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/client"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/internal/services/listen"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
	"github.com/cobnut-grid/cobnut/partition"
)

type invalidation struct {
	listen.Origin
	store.Event
}

func receive[T any](t *testing.T, ch <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-ch:
	case <-time.After(wiretest.Timeout):
		t.Fatal("nothing arrived")
	}
	return value
}

func subscribe(t *testing.T, addr string) (_ *client.Client, events <-chan invalidation, interruptions <-chan struct{}) {
	cfg := config.DefaultClient()
	cfg.Network.Addresses, cfg.Logger = []string{addr}, wiretest.NewLog(t).Logger()
	c, err := client.Connect(t.Context(), cfg)
	require.NoError(t, err)
	t.Cleanup(func() { c.Stop(t.Context()) })
	m, err := c.Open(grid.Object{Service: grid.MapService, Name: "m"})
	require.NoError(t, err)
	heard, interrupted := make(chan invalidation, 1000), make(chan struct{}, 100)
	_, err = c.Subscribe(t.Context(), m, listen.Subscription{
		Mask: store.Invalidated, Interrupted: func() { interrupted <- struct{}{} },
		Deliver: func(_ *call.Thread, from *listen.Origin, e *store.Event) {
			kept := invalidation{*from, *e}
			kept.Key = bytes.Clone(e.Key)
			heard <- kept
		},
	})
	require.NoError(t, err)
	return c, heard, interrupted
}

func TestInvalidationsAgreeWithSequences(t *testing.T) {
	const partitions, writes = 7, 200
	for name, batch := range map[string]bool{"batched": true, "single": false} {
		t.Run(name, func(t *testing.T) {
			cluster := wiretest.StartCluster(t, 2, func(cfg *config.Config) { cfg.PartitionCount, cfg.Invalidation.Batch = partitions, batch })
			c, events, interruptions := subscribe(t, cluster.Members[0].Addr())
			m := cobnut.MapOf[int, int](cluster.Members[0], "m")
			for key := range writes {
				require.NoError(t, m.Set(t.Context(), key, key))
			}
			require.NoError(t, m.Clear(t.Context()))

			heard, keyless := map[partition.ID]grid.Sequences{}, 0
			for range writes + 1 {
				e := receive(t, events)
				if e.Key == nil {
					keyless++
				}
				if last := heard[e.Partition].Last; last != nil {
					require.Equal(t, last[1]+1, e.Number)
				}
				require.Equal(t, cluster.Members[0].Self().UUID, e.Source.String())
				heard[e.Partition] = grid.Sequences{Partition: e.Partition, History: e.History, Last: []int64{0, e.Number}}
			}
			require.Equal(t, 1, keyless)
			told, err := c.Sequences(t.Context(), []string{"other", "m"})
			require.NoError(t, err)
			require.Len(t, told, partitions)
			for _, s := range told {
				require.Equal(t, heard[s.Partition], s)
			}
			require.Empty(t, interruptions)
		})
	}
}

func TestASubscriptionIsToldOfBothEndsOfAGap(t *testing.T) {
	at := wiretest.At(wiretest.FreeAddrs(t, wiretest.Host(), 1)[0])
	old := wiretest.Start(t, at)
	_, events, interruptions := subscribe(t, old.Addr())
	old.Crash()
	receive(t, interruptions)
	fresh := wiretest.Start(t, at)
	receive(t, interruptions)
	require.NoError(t, cobnut.MapOf[int, int](fresh, "m").Set(t.Context(), 1, 1))
	require.EqualValues(t, 1, receive(t, events).Number)
}
