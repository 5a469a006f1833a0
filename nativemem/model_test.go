package nativemem

import (
	"bytes"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

type record struct{ meta, value []byte }

// modelTable is a table beside the Go map that it must behave like.
type modelTable struct {
	*Table
	want map[string]record
}

// model drives several tables in several heaps of one pool.
type model struct {
	pool   *Pool
	heaps  []*Heap
	tables []*modelTable
	noise  []byte // metas and values are cut from it
	order  []int  // key numbers in scan order
}

func TestTablesBehaveLikeGoMaps(t *testing.T) {
	noise := make([]byte, 256*kib)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	order := inScanOrder(20_000, 0, EndCursor)
	rapid.Check(t, func(t *rapid.T) {
		limit := rapid.SampledFrom([]int64{kib, 3 * kib, 16 * kib, 64 * kib, 256 * kib, 2 * mib}).Draw(t, "limit")
		frameBytes := max(rapid.SampledFrom([]int{4 * kib, 64 * kib}).Draw(t, "frame"), os.Getpagesize())
		pool, err := newPool(Config{LimitBytes: limit}, frameBytes)
		require.NoError(t, err)
		defer pool.Close()

		m := &model{pool: pool, noise: noise, order: order}
		for range rapid.IntRange(1, 3).Draw(t, "heaps") {
			h := pool.NewHeap()
			m.heaps = append(m.heaps, h)
			for i := range rapid.IntRange(1, 3).Draw(t, "tables") {
				for range i / 2 * shortTables { // the third table's id needs long headers
					h.NewTable(0)
				}
				m.tables = append(m.tables, &modelTable{h.NewTable(testSeed), map[string]record{}})
			}
		}
		t.Repeat(map[string]func(*rapid.T){
			"put": m.putOne, "putMany": m.putMany, "delete": m.deleteOne, "deleteMany": m.deleteMany,
			"writeMeta": m.writeMeta, "discard": m.discard, "trim": func(*rapid.T) { pool.Trim() },
			"": func(t *rapid.T) { audit(t, pool, m.heaps...) },
		})
		for _, table := range m.tables {
			table.compare(t)
			table.Drop()
		}
		require.Zero(t, pool.Stats().UsedBytes)
	})
}

func (m *model) table(t *rapid.T) *modelTable {
	return m.tables[rapid.IntRange(0, len(m.tables)-1).Draw(t, "table")]
}

// key draws from few keys, so that they recur, on both sides of the short header's bound.
func (m *model) key(t *rapid.T) []byte {
	size := rapid.SampledFrom([]int{0, 1, 8, shortKeyBound - 1, shortKeyBound, 3000}).Draw(t, "keyBytes")
	return m.noise[rapid.IntRange(0, 2).Draw(t, "key"):][:size]
}

// keys draws a stretch of the scan order, thinned out evenly. A dense one crowds
// a small part of the index.
func (m *model) keys(t *rapid.T) (keys [][]byte) {
	from := rapid.SampledFrom([]int{0, 4500, 9700, 19_000}).Draw(t, "from")
	stride := rapid.SampledFrom([]int{1, 2, 16, 7919}).Draw(t, "stride")
	for i := range rapid.SampledFrom([]int{5, 60, 400, 1200}).Draw(t, "count") {
		keys = append(keys, keyOf(m.order[(from+i*stride)%len(m.order)]))
	}
	return keys
}

func (m *model) putOne(t *rapid.T) {
	metaBytes := rapid.SampledFrom([]int{0, 8, shortMetaBound - 1, shortMetaBound, maxMetaBytes}).Draw(t, "metaBytes")
	valueBytes := rapid.OneOf(
		rapid.IntRange(0, 300), rapid.IntRange(shortValueBound-2, shortValueBound+2), rapid.IntRange(0, maxClassBytes),
		rapid.IntRange(maxClassBytes-32, maxClassBytes), rapid.IntRange(maxClassBytes, 200*kib),
	).Draw(t, "valueBytes")
	from := m.noise[rapid.IntRange(0, kib).Draw(t, "content"):]
	m.table(t).put(t, m.key(t), record{from[:metaBytes], from[1:][:valueBytes]})
}

func (m *model) putMany(t *rapid.T) {
	table, random := m.table(t), rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	bound := rapid.SampledFrom([]int{1, 30, 300, 12 * kib}).Draw(t, "valueBound")
	for _, key := range m.keys(t) {
		table.put(t, key, record{nil, m.noise[random.IntN(kib):][:random.IntN(bound)]})
	}
}

func (m *model) deleteOne(t *rapid.T) { m.table(t).delete(t, m.key(t)) }

func (m *model) deleteMany(t *rapid.T) {
	table, random := m.table(t), rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	percent := rapid.SampledFrom([]int{30, 90, 100}).Draw(t, "percent")
	from := Cursor(rapid.IntRange(0, 3).Draw(t, "quarter")) * EndCursor / 4
	var keys [][]byte
	scanFrom(table.Table, from, func(e Entry) { keys = append(keys, bytes.Clone(e.Key())) })
	for _, key := range keys {
		if random.IntN(100) < percent {
			table.delete(t, key)
		}
	}
}

func (m *model) writeMeta(t *rapid.T) {
	table, key := m.table(t), m.key(t)
	if e, ok := table.get(t, key); ok {
		meta := m.noise[2*kib:][:len(e.Meta())]
		copy(e.Meta(), meta)
		table.want[string(key)] = record{meta, table.want[string(key)].value}
	}
}

// discard compares a table, and sometimes replaces it or all tables of its heap.
func (m *model) discard(t *rapid.T) {
	table := m.table(t)
	table.compare(t)
	h := table.heap
	switch rapid.SampledFrom([]string{"keep", "keep", "drop", "reset"}).Draw(t, "how") {
	case "drop":
		table.Drop()
		*table = modelTable{h.NewTable(testSeed), map[string]record{}}
	case "reset":
		h.Reset()
		for _, other := range m.tables {
			if other.heap == h {
				require.Zero(t, other.Len())
				other.Drop() // must not touch the table that now has its id
				*other = modelTable{h.NewTable(testSeed), map[string]record{}}
			}
		}
	}
}

func (r record) tag() Tag { return Tag((len(r.meta) + len(r.value)/3) % (maxTag + 1)) }

func (m *modelTable) get(t *rapid.T, key []byte) (Entry, bool) {
	want, present := m.want[string(key)]
	e, ok := get(m.Table, key)
	isSame := bytes.Equal(e.Key(), key) && bytes.Equal(e.Meta(), want.meta) && bytes.Equal(e.Value(), want.value) && e.Tag() == want.tag()
	if ok != present || ok && !isSame {
		t.Fatalf("key %.16x: found %t with %d bytes, want %t with %d", key, ok, len(e.Value()), present, len(want.value))
	}
	return e, ok
}

func (m *modelTable) put(t *rapid.T, key []byte, r record) {
	old, present := m.want[string(key)]
	switch replaced, err := m.PutTagged(m.Hash(key), key, r.meta, r.value, r.tag()); {
	case err == nil && replaced == present:
		m.want[string(key)] = r
	case err == nil:
		t.Fatalf("replaced is %t for a key whose presence was %t", replaced, present)
	case present && len(r.meta) <= len(old.meta) && len(r.value) <= len(old.value):
		t.Fatalf("an entry that did not grow was refused: %v", err)
	default:
		require.ErrorIs(t, err, ErrOutOfMemory)
		// The entry's pages, and those of a split: segments and a directory.
		if s := m.heap.pool.Stats(); s.LimitBytes-s.UsedBytes > int64(len(key)+len(r.value)+40*kib) {
			t.Fatalf("refused with room to spare (%+v): %v", s, err)
		}
	}
	m.get(t, key)
}

func (m *modelTable) delete(t *rapid.T, key []byte) {
	if _, present := m.want[string(key)]; remove(m.Table, key) != present {
		t.Fatalf("Delete is wrong about a key whose presence was %t", present)
	}
	delete(m.want, string(key))
	m.get(t, key)
}

func (m *modelTable) compare(t *rapid.T) {
	seen, visits := map[string]bool{}, 0
	scanFrom(m.Table, 0, func(e Entry) {
		m.get(t, e.Key())
		seen[string(e.Key())] = true
		visits++
	})
	n := len(m.want)
	require.Equal(t, []int{n, n, n}, []int{m.Len(), visits, len(seen)}, "Len, visits and distinct keys")
}
