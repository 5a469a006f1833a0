package maps

import (
	"cmp"
	"fmt"
	stdmaps "maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/testkit/storetest"
)

type modelEntry struct {
	value                 string
	diesAt, idle, lastUse store.Millis
}

func (e *modelEntry) deadline() store.Millis { return min(e.diesAt, after(e.lastUse, e.idle)) }

func after(now, span store.Millis) store.Millis {
	if span == store.Forever || span == 0 {
		return store.Forever
	}
	return now + span
}

type modelLock struct {
	caller uuid.UUID
	count  int
	endsAt store.Millis
}

// outcome is what a caller and a listener see of an operation.
type outcome struct {
	OK            bool
	Count         int64
	Value         string
	Pairs, Events []string
	Failed        bool
}

// model is a map as the manual describes it.
type model struct {
	*storetest.Clock
	config.Map
	entries map[string]*modelEntry
	locks   map[string]*modelLock
	out     outcome
}

func describe(t store.EventType, key, value, old string) string {
	return fmt.Sprintf("%d %s=%s was %s", t, key, value, old)
}

func (m *model) endLeases() {
	stdmaps.DeleteFunc(m.locks, func(_ string, l *modelLock) bool { return l.endsAt <= m.Now })
}

func (m *model) expired(key string) bool {
	return m.entries[key].deadline() <= m.Now && m.locks[key] == nil
}

func (m *model) remove(key string, t store.EventType, old string) {
	m.out.Events = append(m.out.Events, describe(t, key, "", old))
	delete(m.entries, key)
}

func (m *model) live(key string) *modelEntry {
	if e := m.entries[key]; e != nil && m.expired(key) {
		m.remove(key, store.Expired, e.value)
	}
	return m.entries[key]
}

func (m *model) store(key, value string, ttl, idle store.Millis) {
	m.entries[key] = &modelEntry{value, after(m.Now, cmp.Or(ttl, store.MillisOf(m.TimeToLive))), cmp.Or(idle, store.MillisOf(m.MaxIdle)), m.Now}
}

func (m *model) put(key, value string, ttl, idle store.Millis) {
	event := describe(store.Added, key, value, "")
	if e := m.live(key); e != nil {
		event = describe(store.Updated, key, value, e.value)
	}
	m.out.Events = append(m.out.Events, event)
	m.store(key, value, ttl, idle)
}

func (m *model) process(key, verb string) (old string) {
	e := m.live(key)
	if e != nil {
		old = e.value
	}
	switch {
	case verb == "fail" || verb == "panic":
		m.out.Failed = true
		return ""
	case verb != "read" && verb != "delete":
		m.put(key, verb, 0, 0)
	case e == nil:
	case verb == "delete":
		m.remove(key, store.Removed, old)
	default:
		e.lastUse = m.Now
	}
	return old
}

func (m *model) onLock(op *store.Op, key string) {
	l := m.locks[key]
	switch op.Kind {
	case IsLocked:
		m.out.OK = l != nil
	case ForceUnlock:
		delete(m.locks, key)
	case Unlock:
		m.out.Failed = l == nil || l.caller != op.Caller
		if !m.out.Failed {
			l.count--
			if l.count == 0 {
				delete(m.locks, key)
			}
		}
	default:
		m.live(key)
		if l == nil {
			l = &modelLock{caller: op.Caller}
		}
		l.count, l.endsAt, m.locks[key], m.out.OK = l.count+1, after(m.Now, op.TTL), l, true
	}
}

func (m *model) onKey(op *store.Op, key, value string) {
	e, out := m.live(key), &m.out
	if e != nil && op.Is(store.ReturnsValues) {
		out.Value = e.value
	}
	out.OK = e != nil || op.Kind == Set || op.Kind == TryPut
	if op.Kind == ReplaceIfSame || op.Kind == RemoveIfSame {
		out.OK = e != nil && e.value == text(op.Expected)
	}
	switch kind := op.Kind; {
	case kind == Put, kind == Set, kind == TryPut, kind == PutIfAbsent && e == nil, (kind == Replace || kind == ReplaceIfSame) && out.OK:
		m.put(key, value, op.TTL, op.MaxIdle)
	case e == nil, kind == GetView, kind == RemoveIfSame && !out.OK:
	case kind == Remove, kind == RemoveIfSame, kind == TryRemove:
		m.remove(key, store.Removed, e.value)
	case kind == Delete:
		m.remove(key, store.Removed, "")
	case kind == Evict:
		m.remove(key, store.Evicted, e.value)
	case kind == SetTTL:
		m.store(key, e.value, op.TTL, 0)
	default:
		e.lastUse = m.Now
	}
}

func (m *model) onListed(op *store.Op, key, value string) {
	found := ""
	switch op.Kind {
	case PutAll:
		m.put(key, value, op.TTL, op.MaxIdle)
	case GetAll:
		found = m.process(key, "read")
	default:
		found = m.process(key, text(op.Value))
	}
	if found != "" {
		m.out.Pairs = append(m.out.Pairs, key+"="+found)
	}
}

func (m *model) onEach(op *store.Op, key, value string) {
	switch kind, out := op.Kind, &m.out; {
	case kind == Destroy, op.Operation().Then != 0 && m.locks[key] == nil:
		if !m.expired(key) {
			out.Count++
		}
		delete(m.entries, key)
	case m.expired(key):
	case kind == Size:
		out.Count++
	case kind == ContainsValue:
		out.OK = out.OK || value == text(op.Value)
	case kind == Keys:
		out.Pairs = append(out.Pairs, key+"=")
	case kind == Values:
		out.Pairs = append(out.Pairs, value+"=")
	case kind == Entries:
		out.Pairs = append(out.Pairs, key+"="+value)
	case kind == ProcessAll:
		m.onListed(op, key, "")
	}
}

func (m *model) run(op *store.Op) outcome {
	m.out = outcome{}
	switch key := text(op.Key); {
	case op.Kind >= Lock && op.Kind <= IsLocked:
		m.onLock(op, key)
	case op.Kind == Process:
		m.out.Value = m.process(key, text(op.Value))
		m.out.OK = m.out.Value != ""
	case op.Kind <= IsLocked || op.Kind == Process:
		m.onKey(op, key, text(op.Value))
	case op.Pairs != nil:
		for key, value := range op.Pairs.All() {
			m.onListed(op, text(key), text(value))
		}
	default:
		for key, e := range stdmaps.Clone(m.entries) {
			m.onEach(op, key, e.value)
		}
		stdmaps.DeleteFunc(m.locks, func(_ string, l *modelLock) bool {
			return op.Kind == Destroy || op.Kind == store.ReleaseLocks && l.caller == op.Caller
		})
	}
	return m.out.sorted(op)
}

func (o outcome) sorted(op *store.Op) outcome {
	slices.Sort(o.Pairs)
	if op.Kind == ProcessAll {
		slices.Sort(o.Events)
	}
	return o
}

// trial runs an owner beside the model, with a backup and a member that it copies to.
type trial struct {
	*testing.T
	*rand.Rand
	model                 model
	owner, backup, joiner *storetest.Partition
	keys                  int
	copied                store.Cursor
	sequence              int64
}

func pick[T any](r *trial, from ...T) T { return from[r.IntN(len(from))] }

func (r *trial) randomOp() store.Op {
	key := func() []byte {
		k := data(strconv.Itoa(r.IntN(r.keys)))
		k[3] = k[len(k)-1] & 1 // half have a partition hash of their own
		return k
	}
	value := func() []byte { return data("v" + strconv.Itoa(r.IntN(4))) }
	span := func() store.Millis { return pick(r, 0, 0, store.Forever, 1+store.Millis(r.IntN(5000))) }
	op := store.Op{Kind: pick(r, store.Kind(r.IntN(int(IsLocked)+1)), store.Kind(r.IntN(int(IsLocked)+1)), Set, Process), Value: value()}
	if r.IntN(10) == 0 {
		op.Kind = pick(r, GetAll, PutAll, ProcessKeys, pick(r, Size, ContainsValue, Keys, Values, Entries, ProcessAll, store.ReleaseLocks))
	} else if r.IntN(700) == 0 {
		op.Kind = pick(r, Clear, EvictAll, Destroy)
	}
	op.Caller, op.Reference = uuid.UUID{byte(r.IntN(2))}, r.Int64()|1
	switch op.Kind {
	case Process:
		op.Value = pick(r, op.Value, data("read"), data("delete"), data(pick(r, "fail", "panic")))
	case ProcessKeys, ProcessAll:
		op.Value = pick(r, op.Value, data("read"))
	default:
		op.TTL, op.MaxIdle, op.Expected = span(), span(), value()
	}
	if op.Kind <= IsLocked || op.Kind == Process {
		op.Key = key()
	}
	if op.Kind == GetAll || op.Kind == PutAll || op.Kind == ProcessKeys {
		for range 1 + r.IntN(8) {
			op.Pairs = op.Pairs.Append(key(), value())
		}
	}
	return op
}

// follow passes a journal on, and returns its entry events.
func (r *trial) follow(j *store.Journal) (events []string) {
	for _, m := range []*storetest.Partition{r.backup, r.joiner} {
		require.NoError(r, m.Apply(m.Object, 1, j.Records))
	}
	for e := range j.Events.All() {
		if e.Type == store.Invalidated {
			r.sequence++
			require.Equal(r, r.sequence, e.Number)
			continue
		}
		require.EqualValues(r, e.Key[len(e.Key)-1]&1, e.Key.HashField())
		events = append(events, describe(e.Type, text(e.Key), text(e.Value), text(e.Old)))
	}
	return events
}

func (r *trial) operate() {
	r.model.endLeases()
	sent := r.randomOp()
	sent.Object = r.owner.Object
	op := store.Op{Object: r.owner.Object}
	require.NoError(r, op.Decode(sent.Append(nil)))
	if op.Is(store.RespectsLocks) {
		l := r.model.locks[text(op.Key)]
		holder, locked := r.owner.LockHolder(op.Object, op.Key.Body())
		own := locked && holder == op.LockOwner()
		require.Equal(r, []bool{l != nil, l != nil && l.caller == op.Caller}, []bool{locked, own})
		if locked && !own {
			return
		}
	}
	result, journal := r.owner.Try(op)
	got := outcome{OK: result.OK, Count: result.Count, Failed: result.Err != nil, Events: r.follow(&journal)}
	switch {
	case got.Failed:
		require.Equal(r, text(op.Value) == "panic", fault.KindOf(result.Err) == fault.Handler)
	case op.Kind == GetView && got.OK:
		view := store.ParseView(result.Data)
		got.Value = text(view.Value)
		require.Equal(r, r.model.entries[text(op.Key)].deadline(), view.ExpiresAt)
	case op.Kind <= IsLocked || op.Kind == Process:
		got.Value = text(result.Data)
	default:
		for key, value := range store.Pairs(result.Data).All() {
			got.Pairs = append(got.Pairs, text(key)+"="+text(value))
		}
	}
	require.Equal(r, r.model.run(&op), got.sorted(&op), "kind %d on %q", op.Kind, text(op.Key))
}

func (r *trial) sweep() {
	m := &r.model
	m.endLeases()
	r.owner.Sweep(func(j *store.Journal) {
		r.follow(j)
		for e := range j.Events.All() {
			if key := text(e.Key); e.Type != store.Invalidated {
				require.Equal(r, describe(store.Expired, key, "", m.entries[key].value), describe(e.Type, key, text(e.Value), text(e.Old)))
				require.True(r, m.expired(key), "%s was swept early", key)
				delete(m.entries, key)
			}
		}
	})
	for key, e := range m.entries {
		require.False(r, m.expired(key) && e.deadline() <= m.Now-250, "%s was not swept", key)
	}
	require.Equal(r, len(m.locks) > 0, r.owner.HasLocks())
}

func (r *trial) requireCopy(m *storetest.Partition) {
	require.Equal(r, r.owner.Sum(), m.Sum())
	// A copy's clock stands at the start, so nothing has expired there, and a view changes nothing.
	deadlines := map[string]store.Millis{}
	for key := range r.model.entries {
		deadlines[key] = store.ParseView(m.Do(store.Op{Kind: GetView, Key: data(key)}).Data).ExpiresAt
	}
	for key, want := range r.model.entries {
		behind := want.deadline() - deadlines[key]
		require.True(r, behind >= 0 && behind < max(min(want.idle/8, 1000), 1), "%s is %d ms behind", key, behind)
	}
}

// copyStep sends one range. A finished copy is checked, and spoilt for the next.
func (r *trial) copyStep() {
	records, covered := r.owner.AppendRange(nil, r.owner.Object, r.copied, 200)
	require.NoError(r, r.joiner.ReplaceRange(r.joiner.Object, 1, covered, records))
	r.copied = covered.To
	if r.copied == store.EndCursor {
		r.requireCopy(r.joiner)
		r.copied = 0
		for range 5 {
			op := r.randomOp()
			r.joiner.Try(op)
		}
	}
}

func TestStoreFollowsTheModel(t *testing.T) {
	policies := []config.Map{
		{},
		{TimeToLive: 3 * time.Second},
		{MaxIdle: 2 * time.Second},
		{TimeToLive: 9 * time.Second, MaxIdle: 4 * time.Second, Eviction: config.Eviction{Policy: config.EvictLFU}},
	}
	for seed := range 12 {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			cfg, limits := policies[seed%len(policies)], storetest.Limits{}
			r := &trial{T: t, Rand: rand.New(rand.NewPCG(uint64(seed), 0)), keys: []int{4, 40, 400}[seed%3]}
			r.owner, r.backup, r.joiner = newPartition(t, cfg, limits), newPartition(t, cfg, limits), newPartition(t, cfg, limits)
			r.model = model{Clock: r.owner.Clock, Map: cfg, entries: map[string]*modelEntry{}, locks: map[string]*modelLock{}}
			r.owner.Object.SetInterest(store.EntryEvents | store.WithValues | store.Invalidated*store.EventType(seed/4%2))
			for step := range 4000 {
				r.operate()
				r.owner.Now += store.Millis(r.IntN(4000 / r.keys))
				if r.IntN(20) == 0 {
					r.sweep()
				}
				if r.IntN(5) == 0 {
					r.copyStep()
				}
				if step%50 == 0 {
					r.requireCopy(r.backup)
				}
			}
			// The backup takes over, and finds the deadlines and leases by itself.
			r.backup.Now = r.owner.Now + 3000
			r.owner, r.backup, r.model.Clock = r.backup, r.owner, r.backup.Clock
			r.owner.Object.SetInterest(r.backup.Object.Interest())
			r.owner.Now += 7000
			r.sweep()
			r.requireCopy(r.backup)
		})
	}
}
