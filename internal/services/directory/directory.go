// Package directory keeps a small table the same on every member: the Compact
// schemas, the distributed objects and which executors are shut down.
//
// A change is pushed to all members, and a member that joins exchanges its whole
// table with each. Of two changes to one key the later wins, so the order of
// arrival does not matter, and both sides of a split keep what they learned.
//
// A [Directory] may be used from any goroutine.
package directory

import (
	"bytes"
	"cmp"
	"context"
	stdmaps "maps"
	"slices"
	"sync"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/cluster"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/services/event"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

const (
	// maxBytes bounds the keys that are present, as a member adds one. It takes all that others send.
	maxBytes = 32 << 20
	// A removal is remembered for tombstoneLife, to outrank older updates to its key.
	// Past maxTombstoneBytes the older half are forgotten early.
	tombstoneLife     store.Millis = 60 * 60 * 1000
	maxTombstoneBytes              = 8 << 20
)

// Kind is a kind of entry.
type Kind uint8

// The kinds.
const (
	Schema Kind = iota
	Object
	StoppedExecutor
)

// Key names an entry.
type Key struct {
	Kind Kind
	Name string
}

// Entry is the state of one key.
type Entry struct {
	Key
	Present bool
	Value   []byte
	// Source is the client or the member that made the change.
	Source uuid.UUID
	stamp  store.Millis
}

func (e *Entry) bytes() int {
	const overhead = 96
	return overhead + len(e.Name) + len(e.Value)
}

func (e *Entry) supersedes(old *Entry) bool {
	return cmp.Or(cmp.Compare(e.stamp, old.stamp), bytes.Compare(e.Source[:], old.Source[:])) > 0
}

// Directory is this member's copy of the table.
type Directory struct {
	// Changes tells of each key that appears or goes. The directory is locked then, so subscribers must not use it.
	Changes event.Feed[Entry]

	cluster *cluster.Cluster
	clock   func() store.Millis

	mu      sync.RWMutex
	entries map[Key]Entry
	// bytes counts the entries that are present, and tombstoneBytes the others.
	bytes, tombstoneBytes int
	unsent                map[Key]struct{}
	// pushing is held while unsent changes are on their way.
	pushing chan struct{}
}

// New returns an empty directory, and has c serve it.
func New(c *cluster.Cluster, clock func() store.Millis) *Directory {
	d := &Directory{cluster: c, clock: clock, entries: map[Key]Entry{}, unsent: map[Key]struct{}{}, pushing: make(chan struct{}, 1)}
	c.Handle(cluster.DirectoryService, c.Slow(d.serve))
	return d
}

// Get returns a key's value, which the caller must not change.
func (d *Directory) Get(key Key) (value []byte, ok bool) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	e := d.entries[key]
	return e.Value, e.Present
}

// Names lists the keys of one kind, in order.
func (d *Directory) Names(kind Kind) (names []string) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	for key, e := range d.entries {
		if key.Kind == kind && e.Present {
			names = append(names, key.Name)
		}
	}
	slices.Sort(names)
	return names
}

// Add adds a key here, unless it is present. The next Push tells the others even if
// it was, since whoever told this member may not have reached them all.
func (d *Directory) Add(key Key, value []byte, source uuid.UUID) error {
	return d.change(Entry{Key: key, Present: true, Value: value, Source: source})
}

// Remove is the opposite of Add.
func (d *Directory) Remove(key Key, source uuid.UUID) {
	_ = d.change(Entry{Key: key, Source: source}) // only adding can fail
}

func (d *Directory) change(e Entry) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	old := d.entries[e.Key]
	if old.Present == e.Present {
		if e.Present {
			d.unsent[e.Key] = struct{}{}
		}
		return nil
	}
	if e.Present && d.bytes+e.bytes() > maxBytes {
		return fault.Overload.Errorf("the cluster's schemas and names of distributed objects take their limit of %d bytes", maxBytes)
	}
	e.stamp = max(d.clock(), old.stamp+1)
	d.unsent[e.Key] = struct{}{}
	d.store(e)
	return nil
}

// store needs mu.
func (d *Directory) store(e Entry) {
	old, known := d.entries[e.Key]
	if known && !e.supersedes(&old) {
		return
	}
	if known {
		d.count(&old, -1)
	}
	d.entries[e.Key] = e
	d.count(&e, +1)
	if e.Present != old.Present {
		d.Changes.Publish(e)
	}
	if d.tombstoneBytes > maxTombstoneBytes {
		tombstones := slices.DeleteFunc(slices.Collect(stdmaps.Values(d.entries)), func(e Entry) bool { return e.Present })
		slices.SortFunc(tombstones, func(a, b Entry) int { return cmp.Compare(a.stamp, b.stamp) })
		for _, old := range tombstones[:len(tombstones)/2] {
			d.forget(&old)
		}
	}
}

// count needs mu.
func (d *Directory) count(e *Entry, sign int) {
	if e.Present {
		d.bytes += sign * e.bytes()
	} else {
		d.tombstoneBytes += sign * e.bytes()
	}
}

// forget needs mu.
func (d *Directory) forget(e *Entry) {
	d.count(e, -1)
	delete(d.entries, e.Key)
	delete(d.unsent, e.Key)
}

// Push returns once every member has all the changes that were made here.
func (d *Directory) Push(ctx context.Context) error {
	select {
	case d.pushing <- struct{}{}:
		defer func() { <-d.pushing }()
	case <-ctx.Done():
		return ctx.Err()
	}
	d.mu.Lock()
	keys := slices.Collect(stdmaps.Keys(d.unsent))
	request := d.encode(wire.AppendBool(nil, false), keys)
	if len(keys) > 0 {
		d.unsent = map[Key]struct{}{} // a cleared one would be as slow to walk as at its largest
	}
	d.mu.Unlock()
	if len(keys) == 0 {
		return nil
	}
	_, err := d.cluster.AskAll(ctx, cluster.DirectoryService, request)
	if err != nil {
		d.mu.Lock()
		defer d.mu.Unlock()
		for _, key := range keys {
			d.unsent[key] = struct{}{}
		}
	}
	return err
}

// Exchange swaps the whole table with every member.
func (d *Directory) Exchange(ctx context.Context) error {
	answers, err := d.cluster.AskAll(ctx, cluster.DirectoryService, d.encodeAll(wire.AppendBool(nil, true)))
	for _, answer := range answers {
		r := wire.NewReader(answer.Result)
		err = cmp.Or(err, d.merge(&r))
	}
	return err
}

func (d *Directory) serve(_ partition.Member, request []byte) ([]byte, error) {
	r := wire.NewReader(request)
	wantsAll := r.Bool()
	if err := d.merge(&r); err != nil || !wantsAll {
		return nil, err
	}
	return d.encodeAll(nil), nil
}

// Prune forgets old removals.
func (d *Directory) Prune() {
	d.mu.Lock()
	defer d.mu.Unlock()
	oldest := d.clock() - tombstoneLife
	for _, e := range d.entries {
		if !e.Present && e.stamp < oldest {
			d.forget(&e)
		}
	}
}

func (d *Directory) encodeAll(dst []byte) []byte {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return d.encode(dst, slices.Collect(stdmaps.Keys(d.entries)))
}

// encode needs mu.
func (d *Directory) encode(dst []byte, keys []Key) []byte {
	for _, key := range keys {
		if e, ok := d.entries[key]; ok {
			dst = wire.AppendBytes(wire.AppendBool(wire.AppendBytes(append(dst, byte(e.Kind)), e.Name), e.Present), e.Value)
			dst = wire.AppendInt(append(dst, e.Source[:]...), int64(e.stamp))
		}
	}
	return dst
}

func (d *Directory) merge(r *wire.Reader) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	for r.More() {
		e := Entry{Key{Kind(r.Byte()), string(r.Bytes())}, r.Bool(), bytes.Clone(r.Bytes()), r.UUID(), store.Millis(r.Int())}
		if r.Err() == nil {
			d.store(e)
		}
	}
	return r.Err()
}
