package member

import (
	"cmp"
	"log/slog"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/invoke"
	"github.com/cobnut-grid/cobnut/internal/maps"
	"github.com/cobnut-grid/cobnut/internal/server"
	"github.com/cobnut-grid/cobnut/nativemem"
	"github.com/cobnut-grid/cobnut/netio"
	"github.com/cobnut-grid/cobnut/opthread"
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
		Logger:           log,
	}
}

func threadConfig(cfg *config.Config) opthread.Config {
	threads := cfg.Threads
	return opthread.Config{
		PartitionCount:         cfg.PartitionCount,
		PartitionThreads:       threads.Partition,
		GenericThreads:         threads.Generic,
		PriorityGenericThreads: threads.PriorityGeneric,
		Affinity:               threads.PartitionAffinity,
		Idle:                   threads.Idle,
		CallerRuns:             threads.CallerRuns == config.On || threads.CallerRuns == config.Auto && len(threads.PartitionAffinity) == 0,
	}
}

func engineConfig(cfg *config.Config, memory *nativemem.Pool, log *slog.Logger) invoke.Config {
	return invoke.Config{
		Threads: threadConfig(cfg),
		Limits: maps.Limits{
			KeyBytes:    int(cfg.Limits.KeyBytes),
			ValueBytes:  int(cfg.Limits.ValueBytes),
			ResultBytes: int(cfg.Limits.MessageBytes),
		},
		Memory:        memory,
		EmbeddedBytes: cfg.Limits.ConnectionBytes,
		Logger:        log,
	}
}

func serverConfig(cfg *config.Config, engine *invoke.Engine, readLoops int, log *slog.Logger) server.Config {
	return server.Config{
		ClusterName:    cfg.ClusterName,
		Engine:         engine,
		ReadLoops:      readLoops,
		MessageBytes:   int(cfg.Limits.MessageBytes),
		HandshakeBytes: int(cfg.Limits.HandshakeBytes),
		ClientSilence:  cfg.Limits.ClientSilence,
		Logger:         log,
	}
}
