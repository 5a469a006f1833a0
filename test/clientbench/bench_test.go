// Package clientbench compares Cobnut's Go client with the official one.
package clientbench

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/hazelcast/hazelcast-go-client"
	"github.com/hazelcast/hazelcast-go-client/logger"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/test/internal/server"
)

const keyCount, valueBytes, goroutines, callsEach = 100_000, 100, 64, 500

// BenchmarkClients has both clients take turns on one member process, each with its
// defaults and 64 goroutines. A speed above 1 means that ours is the faster.
func BenchmarkClients(b *testing.B) {
	ctx, addr := b.Context(), server.Cobnut(b).Start(b).Addr()
	ours, official := openOurs(b, addr), openOfficial(b, addr)
	keys, value := make([]string, keyCount), make([]byte, valueBytes)
	for i := range keys {
		keys[i] = fmt.Sprintf("key-%012d", i)
	}
	require.NoError(b, ours.PutAll(ctx, func(yield func(string, []byte) bool) {
		for i := 0; i < len(keys) && yield(keys[i], value); {
			i++
		}
	}))

	b.Run("get", func(b *testing.B) {
		versus(b, keys, func(key string) error {
			got, _, err := ours.Get(ctx, key)
			return checked(got, err)
		}, func(key string) error {
			found, err := official.Get(ctx, key)
			got, _ := found.([]byte)
			return checked(got, err)
		})
	})
	b.Run("set", func(b *testing.B) {
		versus(b, keys, func(key string) error { return ours.Set(ctx, key, value) }, func(key string) error { return official.Set(ctx, key, value) })
	})
}

func checked(value []byte, err error) error {
	if err == nil && len(value) != valueBytes {
		return errors.New("a value is missing")
	}
	return err
}

func versus(b *testing.B, keys []string, ours, official func(key string) error) {
	round := func(call func(string) error) time.Duration {
		var group errgroup.Group
		begin := time.Now()
		for range goroutines {
			group.Go(func() (err error) {
				for i := 0; i < callsEach && err == nil; i++ {
					err = call(keys[rand.N(len(keys))])
				}
				return err
			})
		}
		require.NoError(b, group.Wait())
		return time.Since(begin)
	}
	var oursTook, officialTook time.Duration
	for b.Loop() {
		oursTook += round(ours)
		officialTook += round(official)
	}
	calls := float64(b.N * goroutines * callsEach)
	b.ReportMetric(float64(oursTook)/calls, "ns/op")
	b.ReportMetric(float64(officialTook)/calls, "official-ns/op")
	b.ReportMetric(float64(officialTook)/float64(oursTook), "speed/official")
}

func openOurs(b *testing.B, addr string) *cobnut.Map[string, []byte] {
	cfg := config.DefaultClient()
	cfg.Network.Addresses = []string{addr}
	client, err := cobnut.Connect(b.Context(), cfg)
	require.NoError(b, err)
	b.Cleanup(func() { require.NoError(b, client.Shutdown(context.Background())) })
	return cobnut.MapOf[string, []byte](client, "m")
}

func openOfficial(b *testing.B, addr string) *hazelcast.Map {
	var cfg hazelcast.Config
	cfg.Logger.Level = logger.ErrorLevel
	cfg.Cluster.Network.SetAddresses(addr)
	client, err := hazelcast.StartNewClientWithConfig(b.Context(), cfg)
	require.NoError(b, err)
	b.Cleanup(func() { require.NoError(b, client.Shutdown(context.Background())) })
	m, err := client.GetMap(b.Context(), "m")
	require.NoError(b, err)
	return m
}
