package monitor

import (
	"cmp"
	stdmaps "maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/cobnut-grid/cobnut/internal/base/workers"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/invoke"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/observe/status"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/partition"
)

// countTimeout is how long after a round began anybody waits for it.
const countTimeout = 500 * time.Millisecond

// A sizeCounter counts what the member holds. That takes a turn on every partition's
// thread, and so waits behind a slow operation, just when the status is wanted.
// So one round at a time runs in the background, and askers settle for the last known.
type sizeCounter struct {
	engine   *invoke.Engine
	counting *workers.Group

	mu         sync.Mutex
	round      *round           // nil unless one is under way
	partitions []partitionSizes // each as of its last turn
	maps       []status.Map     // the largest, as of the last whole round
	mapCount   int
}

type round struct {
	deadline time.Time
	done     chan struct{}
}

type partitionSizes struct {
	status.Usage
	owned bool
}

func (c *sizeCounter) init(engine *invoke.Engine) {
	const rounds = 2 // one may begin while the last one's goroutine ends
	c.engine, c.counting, c.partitions = engine, workers.NewGroup(rounds), make([]partitionSizes, engine.PartitionCount())
}

// take returns the member's sizes, and those of its copy of each partition.
func (c *sizeCounter) take() (sizes status.Sizes, partitions []status.Usage) {
	sizes.Stale = !c.await()
	c.mu.Lock()
	defer c.mu.Unlock()
	sizes.Maps, sizes.MapCount = append([]status.Map{}, c.maps...), c.mapCount
	for _, p := range c.partitions {
		partitions = append(partitions, p.Usage)
		if p.owned {
			sizes.Owned.Add(p.Usage)
		} else {
			sizes.Backup.Add(p.Usage)
		}
	}
	return sizes, partitions
}

func (c *sizeCounter) await() (counted bool) {
	c.mu.Lock()
	if c.round == nil && c.counting.TryGo(c.count) {
		c.round = &round{time.Now().Add(countTimeout), make(chan struct{})}
	}
	r := c.round
	c.mu.Unlock()
	if r == nil {
		return false
	}
	select {
	case <-r.done:
		return true
	case <-time.After(time.Until(r.deadline)):
		return false
	}
}

func (c *sizeCounter) count() {
	totals := map[*store.Object]status.Map{}
	err := c.engine.EachPartition(func(_ *call.Thread, id partition.ID, p *replica.Partition) {
		usage, owned := p.Usage()
		c.mu.Lock()
		defer c.mu.Unlock()
		c.partitions[id] = partitionSizes{status.Usage(usage), owned}
		if usage.Entries == 0 {
			return
		}
		p.Store().EachUsage(func(m *store.Object, usage store.Usage) {
			if m.Type().ID != maps.ID {
				return
			}
			total := totals[m]
			if owned {
				total.Owned.Add(status.Usage(usage))
			} else {
				total.Backup.Add(status.Usage(usage))
			}
			totals[m] = total
		})
	})
	byName := mapTotals{}
	for m, total := range totals {
		total.Name = printable(m.Name())
		byName.add(total)
	}
	largest := byName.largest()

	c.mu.Lock()
	defer c.mu.Unlock()
	if err == nil {
		c.maps, c.mapCount = largest, len(totals)
	}
	close(c.round.done)
	c.round = nil
}

// printable makes a name valid in JSON and in a label. Two names may become one.
func printable(name string) string { return strings.ToValidUTF8(name, "\uFFFD") }

type mapTotals map[string]status.Map

func (t mapTotals) add(m status.Map) {
	m.Owned.Add(t[m.Name].Owned)
	m.Backup.Add(t[m.Name].Backup)
	t[m.Name] = m
}

func (t mapTotals) largest() []status.Map {
	all := slices.SortedFunc(stdmaps.Values(t), func(a, b status.Map) int {
		return cmp.Or(cmp.Compare(b.Owned.Bytes+b.Backup.Bytes, a.Owned.Bytes+a.Backup.Bytes), cmp.Compare(a.Name, b.Name))
	})
	return append([]status.Map{}, all[:min(len(all), status.MaxMaps)]...)
}
