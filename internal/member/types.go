package member

import (
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/internal/types/queue"
	"github.com/cobnut-grid/cobnut/internal/types/topic"
)

// types lists the data structures, each with its part of the configuration.
func (m *Member) types() []store.Type {
	return []store.Type{
		maps.Type(maps.Config{
			PolicyOf: m.mapPolicy,
			// No operation runs before the member has joined, and by then it has its grid.
			ProcessorOf: func(object serial.Data) (maps.Processor, error) { return m.Grid.Handlers.Processor(object) },
		}),
		topic.Type(),
		queue.Type(m.queuePolicy),
	}
}

func (m *Member) mapPolicy(name string) (store.Policy, error) {
	cfg, err := m.cfg.MapConfig(name)
	policy := maps.PolicyOf(cfg)
	policy.Protect(m.cfg.SplitBrainProtections[cfg.SplitBrainProtection])
	return policy, err
}

func (m *Member) queuePolicy(name string) (store.Policy, error) {
	cfg, err := m.cfg.QueueConfig(name)
	policy := queue.PolicyOf(cfg)
	policy.Protect(m.cfg.SplitBrainProtections[cfg.SplitBrainProtection])
	return policy, err
}
