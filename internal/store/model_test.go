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
)

type modelEntry struct {
	value                 string
	diesAt, idle, lastUse Millis
}

func (e *modelEntry) deadline() Millis { return min(e.diesAt, after(e.lastUse, e.idle)) }

func after(now, span Millis) Millis {
	if span == Forever || span == 0 {
		return Forever
	}
	return now + span
}

type modelLock struct {
	caller uuid.UUID
	count  int
	endsAt Millis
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
	*clock
	config.Map
	entries map[string]*modelEntry
	locks   map[string]*modelLock
	out     outcome
}

func describe(t EventType, key, value, old string) string {
	return fmt.Sprintf("%d %s=%s was %s", t, key, value, old)
}

func (m *model) endLeases() {
	stdmaps.DeleteFunc(m.locks, func(_ string, l *modelLock) bool { return l.endsAt <= m.now })
}

func (m *model) expired(key string) bool {
	return m.entries[key].deadline() <= m.now && m.locks[key] == nil
}

func (m *model) remove(key string, t EventType, old string) {
	m.out.Events = append(m.out.Events, describe(t, key, "", old))
	delete(m.entries, key)
}

func (m *model) live(key string) *modelEntry {
	if e := m.entries[key]; e != nil && m.expired(key) {
		m.remove(key, Expired, e.value)
	}
	return m.entries[key]
}

func (m *model) store(key, value string, ttl, idle Millis) {
	m.entries[key] = &modelEntry{value, after(m.now, cmp.Or(ttl, MillisOf(m.TimeToLive))), cmp.Or(idle, MillisOf(m.MaxIdle)), m.now}
}

func (m *model) put(key, value string, ttl, idle Millis) {
	event := describe(Added, key, value, "")
	if e := m.live(key); e != nil {
		event = describe(Updated, key, value, e.value)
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
		m.remove(key, Removed, old)
	default:
		e.lastUse = m.now
	}
	return old
}

func (m *model) onLock(op *Op, key string) {
	l := m.locks[key]
	switch op.Kind {
	case IsLocked:
		m.out.OK = l != nil
	case ForceUnlock:
		delete(m.locks, key)
	case Unlock:
		if m.out.Failed = l == nil || l.caller != op.Caller; !m.out.Failed {
			if l.count--; l.count == 0 {
				delete(m.locks, key)
			}
		}
	default:
		m.live(key)
		if l == nil {
			l = &modelLock{caller: op.Caller}
		}
		l.count, l.endsAt, m.locks[key], m.out.OK = l.count+1, after(m.now, op.TTL), l, true
	}
}

func (m *model) onKey(op *Op, key, value string) {
	e, out := m.live(key), &m.out
	if e != nil && op.Kind.has(returnsValues) {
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
		m.remove(key, Removed, e.value)
	case kind == Delete:
		m.remove(key, Removed, "")
	case kind == Evict:
		m.remove(key, Evicted, e.value)
	case kind == SetTTL:
		m.store(key, e.value, op.TTL, 0)
	default:
		e.lastUse = m.now
	}
}

func (m *model) onListed(op *Op, key, value string) {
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

func (m *model) onEach(op *Op, key, value string) {
	switch kind, out := op.Kind, &m.out; {
	case kind == Destroy, kind.Announced() && m.locks[key] == nil:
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

func (m *model) run(op *Op) outcome {
	m.out = outcome{}
	switch key := text(op.Key); {
	case op.Kind >= Lock && op.Kind <= IsLocked:
		m.onLock(op, key)
	case op.Kind == Process:
		m.out.Value = m.process(key, text(op.Value))
		m.out.OK = m.out.Value != ""
	case op.Kind.has(keyed):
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
			return op.Kind == Destroy || op.Kind == ReleaseLocks && l.caller == op.Caller
		})
	}
	return m.out.sorted(op)
}

func (o outcome) sorted(op *Op) outcome {
	if slices.Sort(o.Pairs); op.Kind == ProcessAll {
		slices.Sort(o.Events)
	}
	return o
}

// trial runs an owner beside the model, with a backup and a member that it copies to.
type trial struct {
	*testing.T
	*rand.Rand
	model                 model
	owner, backup, joiner *member
	keys                  int
	copied                Cursor
	sequence              int64
}

func pick[T any](r *trial, from ...T) T { return from[r.IntN(len(from))] }

func (r *trial) randomOp() Op {
	key := func() []byte {
		k := data(strconv.Itoa(r.IntN(r.keys)))
		k[3] = k[len(k)-1] & 1 // half have a partition hash of their own
		return k
	}
	value := func() []byte { return data("v" + strconv.Itoa(r.IntN(4))) }
	span := func() Millis { return pick(r, 0, 0, Forever, 1+Millis(r.IntN(5000))) }
	op := Op{Kind: pick(r, Kind(r.IntN(int(IsLocked)+1)), Kind(r.IntN(int(IsLocked)+1)), Set, Process), Value: value()}
	if r.IntN(10) == 0 {
		op.Kind = pick(r, GetAll, PutAll, ProcessKeys, pick(r, Size, ContainsValue, Keys, Values, Entries, ProcessAll, ReleaseLocks))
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
	if op.Kind.has(keyed) {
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
func (r *trial) follow(j *Journal) (events []string) {
	for _, m := range []*member{r.backup, r.joiner} {
		require.NoError(r, m.stores[0].Apply(m.m, 1, j.Records))
	}
	for e := range j.Events.All() {
		if e.Type == Invalidated {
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
	op := Op{Map: r.owner.m}
	require.NoError(r, op.Decode(sent.Append(nil)))
	if op.Kind.RespectsLocks() {
		l := r.model.locks[text(op.Key)]
		holder, locked := r.owner.stores[0].LockHolder(op.Map, op.Key.Body())
		own := locked && holder == op.LockOwner()
		require.Equal(r, []bool{l != nil, l != nil && l.caller == op.Caller}, []bool{locked, own})
		if locked && !own {
			return
		}
	}
	result, journal := r.owner.try(0, op)
	got := outcome{OK: result.OK, Count: result.Count, Failed: result.Err != nil, Events: r.follow(&journal)}
	if op.Kind.Announced() && result.Count > 0 && r.sequence != 0 {
		r.sequence++ // the gap that stands in for an announcement which is lost
	}
	switch {
	case got.Failed:
		require.Equal(r, text(op.Value) == "panic", fault.KindOf(result.Err) == fault.Handler)
	case op.Kind == GetView && got.OK:
		view := ParseView(result.Data)
		got.Value = text(view.Value)
		require.Equal(r, r.model.entries[text(op.Key)].deadline(), view.ExpiresAt)
	case op.Kind.has(keyed):
		got.Value = text(result.Data)
	default:
		for key, value := range Pairs(result.Data).All() {
			got.Pairs = append(got.Pairs, text(key)+"="+text(value))
		}
	}
	require.Equal(r, r.model.run(&op), got.sorted(&op), "kind %d on %q", op.Kind, text(op.Key))
}

func (r *trial) sweep() {
	m := &r.model
	m.endLeases()
	r.owner.sweep(func(j *Journal) {
		r.follow(j)
		for e := range j.Events.All() {
			if key := text(e.Key); e.Type != Invalidated {
				require.Equal(r, describe(Expired, key, "", m.entries[key].value), describe(e.Type, key, text(e.Value), text(e.Old)))
				require.True(r, m.expired(key), "%s was swept early", key)
				delete(m.entries, key)
			}
		}
	})
	for key, e := range m.entries {
		require.False(r, m.expired(key) && e.deadline() <= m.now-sweepStep, "%s was not swept", key)
	}
	require.Equal(r, len(m.locks) > 0, r.owner.stores[0].HasLocks())
}

func (r *trial) requireCopy(m *member) {
	require.Equal(r, r.owner.digest(), m.digest())
	for key, want := range r.model.entries {
		e, _ := m.stores[0].find(m.m).get(data(key).Body())
		meta := e.meta()
		behind := want.deadline() - meta.deadline()
		require.True(r, behind >= 0 && behind < max(min(want.idle/8, 1000), 1), "%s is %d ms behind", key, behind)
	}
}

// copyStep sends one range. A finished copy is checked, and spoilt for the next.
func (r *trial) copyStep() {
	records, covered := r.owner.stores[0].AppendRange(nil, r.owner.m, r.copied, 200)
	require.NoError(r, r.joiner.stores[0].ReplaceRange(r.joiner.m, 1, covered, records))
	if r.copied = covered.To; r.copied == EndCursor {
		r.requireCopy(r.joiner)
		r.copied = 0
		for range 5 {
			op := r.randomOp()
			r.joiner.try(0, op)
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
			s := setup{Map: policies[seed%len(policies)]}
			r := &trial{T: t, Rand: rand.New(rand.NewPCG(uint64(seed), 0)), keys: []int{4, 40, 400}[seed%3]}
			r.owner, r.backup, r.joiner = newMember(t, s), newMember(t, s), newMember(t, s)
			r.model = model{clock: r.owner.clock, Map: s.Map, entries: map[string]*modelEntry{}, locks: map[string]*modelLock{}}
			r.owner.m.SetInterest(EntryEvents | WithValues | Invalidated*EventType(seed/4%2))
			for step := range 4000 {
				r.operate()
				r.owner.now += Millis(r.IntN(4000 / r.keys))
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
			r.backup.now = r.owner.now + 3000
			r.owner, r.backup, r.model.clock = r.backup, r.owner, r.backup.clock
			r.owner.m.SetInterest(r.backup.m.Interest())
			r.owner.now += 7000
			r.sweep()
			r.requireCopy(r.backup)
		})
	}
}
