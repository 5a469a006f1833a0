package member

import (
	"cmp"
	"log/slog"
	stdmaps "maps"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/base/access"
	"github.com/cobnut-grid/cobnut/internal/base/logquota"
	"github.com/cobnut-grid/cobnut/internal/cluster"
	"github.com/cobnut-grid/cobnut/internal/cluster/coordinator"
	"github.com/cobnut-grid/cobnut/internal/cluster/link"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/invoke"
	"github.com/cobnut-grid/cobnut/internal/engine/local"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/server"
	"github.com/cobnut-grid/cobnut/internal/services/event"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/netio"
	"github.com/cobnut-grid/cobnut/opthread"
	"github.com/cobnut-grid/cobnut/partition"
)

func networkConfig(cfg *config.Config, log *slog.Logger) netio.Config {
	return netio.Config{
		ReadLoops:        cmp.Or(cfg.IO.InputThreads, cfg.IO.Threads),
		WriteLoops:       cmp.Or(cfg.IO.OutputThreads, cfg.IO.Threads),
		ReadAffinity:     cfg.IO.InputAffinity,
		WriteAffinity:    cfg.IO.OutputAffinity,
		Idle:             cfg.Threads.Idle,
		WriteThrough:     cfg.IO.WriteThrough,
		BalanceInterval:  cfg.IO.BalancerInterval,
		ConnBudgetBytes:  cfg.Limits.ConnectionBytes,
		TotalBudgetBytes: cmp.Or(cfg.Limits.AllConnectionsBytes, cfg.Limits.MemoryBytes/4),
		MaxConns:         cfg.Limits.Connections,
		UserTimeout:      max(cfg.Limits.ClientSilence, cfg.Cluster.MaxSilence, netio.DefaultUserTimeout),
		Logger:           logquota.Limit(log),
	}
}

func threadConfig(cfg *config.Config) opthread.Config {
	threads := cfg.Threads
	return opthread.Config{
		PartitionCount:         cfg.PartitionCount,
		PartitionThreads:       threads.Partition,
		GenericThreads:         threads.Generic,
		PriorityGenericThreads: threads.PriorityGeneric,
		ResponseThreads:        threads.Response,
		Affinity:               threads.PartitionAffinity,
		ResponseAffinity:       threads.ResponseAffinity,
		Idle:                   threads.Idle,
		CallerRuns:             threads.CallerRuns == config.On || threads.CallerRuns == config.Auto && len(threads.PartitionAffinity) == 0,
	}
}

func (m *Member) engineConfig() invoke.Config {
	const chunkBytes, partBytes = 128 << 10, 1 << 20
	cfg, began := &m.cfg, time.Now()
	engine := invoke.Config{
		Threads: threadConfig(cfg),
		Objects: store.NewRegistry(store.Config{
			Partitions:  cfg.PartitionCount,
			KeyBytes:    int(cfg.Limits.KeyBytes),
			ValueBytes:  int(cfg.Limits.ValueBytes),
			ResultBytes: int(cfg.Limits.MessageBytes),
			Now:         func() time.Duration { return time.Since(began) },
			Types:       m.types(),
		}),
		Replicas: replica.Config{
			Memory:         m.memory,
			CallTimeout:    cfg.Cluster.CallTimeout,
			BackupTimeout:  cfg.Cluster.BackupTimeout,
			DigestInterval: cfg.Cluster.DigestInterval,
			Waits:          &replica.Allowance{LimitBytes: cfg.Limits.LockWaitBytes},
			Publish: func(t *call.Thread, p partition.ID, of *store.Object, events store.Events) {
				m.Grid.Hub.Publish(t, p, of, events)
			},
			ChunkBytes: chunkBytes, PartBytes: partBytes,
			Logger: m.log,
		},
		EmbeddedBytes: cfg.Limits.ConnectionBytes,
		Logger:        m.log,
	}
	if pressure := cfg.BackPressure; pressure.Enabled {
		engine.Replicas.SyncWindow = pressure.SyncWindow
		engine.Limiter = &local.Limiter{
			Most: int64(cfg.PartitionCount+1) * int64(pressure.CallsPerPartition), Timeout: pressure.Timeout,
			Property: "hazelcast.backpressure.max.concurrent.invocations.per.partition",
		}
	}
	return engine
}

// backupsByMap returns the backups that each name or pattern of the configuration asks for.
func backupsByMap(cfg *config.Config) map[string]int {
	backups := map[string]int{"default": config.DefaultMap().BackupCount}
	for name, m := range cfg.Maps {
		backups[name] = m.BackupCount + m.AsyncBackupCount
	}
	return backups
}

// backupsByQueue is backupsByMap for queues. It leaves out the implicit default, which asks for
// its backup on first use (see [coordinator.Need]), so that a cluster with no queues pays nothing.
func backupsByQueue(cfg *config.Config) map[string]int {
	backups := map[string]int{}
	for name, q := range cfg.Queues {
		backups[name] = q.BackupCount + q.AsyncBackupCount
	}
	return backups
}

// backupRange returns the fewest and the most backups that any map or configured queue can have.
func backupRange(cfg *config.Config) (fewest, most int) {
	counts := slices.Collect(stdmaps.Values(backupsByMap(cfg)))
	counts = slices.AppendSeq(counts, stdmaps.Values(backupsByQueue(cfg)))
	return slices.Min(counts), slices.Max(counts)
}

func (m *Member) clusterConfig() cluster.Config {
	cfg := &m.cfg
	_, backups := backupRange(cfg)
	quorum := 0
	for _, protection := range cfg.SplitBrainProtections {
		if protection.Enabled {
			quorum = max(quorum, protection.MinimumClusterSize)
		}
	}
	// An operation's records can be somewhat larger than its request, and a table some megabytes.
	const frameSlackBytes = 64 << 20
	return cluster.Config{
		Machine: coordinator.Config{
			Self:           coordinator.Member{Replicas: 1 + backups, Level: coordinator.OwnLevel, Lite: cfg.Lite},
			Partitions:     cfg.PartitionCount,
			Quorum:         quorum,
			MovesPerMember: cfg.Cluster.ParallelMoves,
			TableInterval:  cfg.Cluster.TableInterval,
			MaxSilence:     cfg.Cluster.MaxSilence,
		},
		Links: link.Config{
			Terms:          link.Terms{Version: link.Version, Cluster: cfg.ClusterName, Partitions: cfg.PartitionCount, Secret: cfg.Security.MemberSecret != ""},
			Secret:         access.Secret(cfg.Security.MemberSecret),
			Network:        m.network,
			FrameBytes:     2*int(max(cfg.Limits.MessageBytes, cfg.Limits.ValueBytes)) + frameSlackBytes,
			CongestedBytes: int(cfg.Limits.ConnectionBytes / 2),
			Logger:         logquota.Limit(m.log),
		},
		Engine:    m.Engine,
		OnView:    m.ClusterEvents.Observe,
		WallClock: m.WallClock,
		Logger:    m.log,
	}
}

func (m *Member) gridConfig() grid.Config {
	return grid.Config{
		Engine:        m.Engine,
		Cluster:       m.Cluster,
		ClusterEvents: &m.ClusterEvents,
		Events:        m.Events,
		Handlers:      m.handlers,
		Clients:       func() []uuid.UUID { return m.clients.Clients() },
		Settings:      &m.cfg,
		Logger:        m.log,
	}
}

func (m *Member) serverConfig() server.Config {
	cfg := &m.cfg
	return server.Config{
		ClusterName:    cfg.ClusterName,
		Users:          access.NewUsers(cfg.Security.Users),
		Engine:         m.Engine,
		ReadLoops:      m.network.ReadLoops(),
		MessageBytes:   int(cfg.Limits.MessageBytes),
		HandshakeBytes: int(cfg.Limits.HandshakeBytes),
		ClientSilence:  cfg.Limits.ClientSilence,
		TableInterval:  cfg.Cluster.TableInterval,
		EventBytes:     int(cfg.Limits.EventBytes),
		CallTimeout:    cfg.Cluster.CallTimeout,
		Invalidation:   cfg.Invalidation,
		Grid:           m.Grid,
		ClusterEvents:  &m.ClusterEvents,
		StoodStill:     m.Cluster.StoodStill,
		Promote:        m.Cluster.AskPromotion,
		Logger:         logquota.Limit(m.log),
	}
}

func eventConfig(cfg *config.Config, log *slog.Logger) event.Config {
	e := cfg.Events
	return event.Config{Threads: e.Threads, Capacity: e.QueueCapacity, CapacityBytes: e.QueueBytes, Timeout: e.QueueTimeout, Logger: log}
}
