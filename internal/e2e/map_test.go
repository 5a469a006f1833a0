package e2e

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// model runs random operations on a map and on a Go map, and compares the results.
type model struct {
	t       *testing.T
	random  *rand.Rand
	entries map[string]string
}

func newModel(t *testing.T, seed uint64) *model {
	return &model{t, rand.New(rand.NewPCG(seed, 0)), map[string]string{}}
}

// key draws from few keys, so that hits and misses are both common. One is empty.
func (m *model) key() string { return strings.Repeat("k", m.random.IntN(40)) }

func (m *model) value() string {
	lengths := [...]int{0, 1, 1, 100, 100, 3000, 70_000}
	return strings.Repeat(strconv.Itoa(m.random.IntN(10)), lengths[m.random.IntN(len(lengths))])
}

func (m *model) step(subject stringMap) {
	t, ctx := m.t, m.t.Context()
	key, value, expected := m.key(), m.value(), m.value()
	old, present := m.entries[key]
	if m.random.IntN(2) == 0 {
		expected = old
	}
	same := present && old == expected

	op := m.random.IntN(14)
	returnsOld := func(got string, ok bool, err error) {
		require.NoError(t, err, "operation %d", op)
		require.Equal(t, present, ok, "operation %d", op)
		require.Equal(t, old, got, "operation %d", op)
	}
	returns := func(want bool) func(bool, error) {
		return func(got bool, err error) {
			require.NoError(t, err, "operation %d", op)
			require.Equal(t, want, got, "operation %d", op)
		}
	}
	var stores, removes bool
	switch op {
	case 0:
		returnsOld(subject.Get(ctx, key))
	case 1:
		returns(present)(subject.ContainsKey(ctx, key))
	case 2:
		require.NoError(t, subject.Set(ctx, key, value))
		stores = true
	case 3:
		returnsOld(subject.Put(ctx, key, value))
		stores = true
	case 4:
		returnsOld(subject.PutIfAbsent(ctx, key, value))
		stores = !present
	case 5:
		returnsOld(subject.Replace(ctx, key, value))
		stores = present
	case 6:
		returns(same)(subject.ReplaceIfSame(ctx, key, expected, value))
		stores = same
	case 7:
		returns(present)(subject.Delete(ctx, key))
		removes = true
	case 8:
		returnsOld(subject.Remove(ctx, key))
		removes = true
	case 9:
		returns(same)(subject.RemoveIfSame(ctx, key, expected))
		removes = same
	case 10:
		m.getAll(subject)
	case 11:
		m.putAll(subject)
	case 12:
		size, err := subject.Size(ctx)
		require.NoError(t, err)
		require.Equal(t, len(m.entries), size)
	case 13:
		if m.random.IntN(8) == 0 {
			require.NoError(t, subject.Clear(ctx))
			clear(m.entries)
		}
		returns(len(m.entries) == 0)(subject.IsEmpty(ctx))
	}
	if stores {
		m.entries[key] = value
	}
	if removes {
		delete(m.entries, key)
	}
}

// getAll asks for no key, some keys or repeated keys.
func (m *model) getAll(subject stringMap) {
	var keys []string
	want := map[string]string{}
	for range m.random.IntN(12) {
		key := m.key()
		keys = append(keys, key)
		if value, ok := m.entries[key]; ok {
			want[key] = value
		}
	}
	found, err := subject.GetAll(m.t.Context(), keys...)
	require.NoError(m.t, err)
	require.Len(m.t, found, len(want))
	got := map[string]string{}
	for _, e := range found {
		got[e.Key] = e.Value
	}
	require.Equal(m.t, want, got)
}

func (m *model) putAll(subject stringMap) {
	batch := map[string]string{}
	for range m.random.IntN(6) {
		batch[m.key()] = m.value()
	}
	require.NoError(m.t, subject.PutAll(m.t.Context(), maps.All(batch)))
	maps.Copy(m.entries, batch)
}

func TestMapAgreesWithModel(t *testing.T) {
	wiretest.EachMode(t, func(t *testing.T, mode wiretest.Option) {
		eachWayIn(t, func(t *testing.T, open opener) {
			m := wiretest.Start(t, mode)
			// Two maps with the same keys must not notice each other.
			a, b := open(t, m, "a"), open(t, m, "b")
			modelA, modelB := newModel(t, 1), newModel(t, 2)
			for range 400 {
				modelA.step(a)
				modelB.step(b)
			}
		})
	})
}

func TestEmbeddedAndServedSeeTheSameEntries(t *testing.T) {
	for _, partitions := range []int{1, 7, 271} {
		t.Run(fmt.Sprint(partitions, " partitions"), func(t *testing.T) {
			m := wiretest.Start(t, func(cfg *config.Config) { cfg.PartitionCount = partitions })
			views := []stringMap{embedded(t, m, "m"), served(t, m, "m")}
			model := newModel(t, 3)
			for i := range 1000 {
				model.step(views[i%2])
			}
		})
	}
}

func TestMembersShareNothing(t *testing.T) {
	one, other := embedded(t, wiretest.Start(t), "m"), embedded(t, wiretest.Start(t), "m")
	require.NoError(t, one.Set(t.Context(), "k", "v"))
	requireAbsent(t, other, "k")
}

func TestEntriesOutliveEveryHandleOnTheirMap(t *testing.T) {
	m := wiretest.Start(t)
	require.NoError(t, embedded(t, m, "m").Set(t.Context(), "k", "v"))
	wiretest.LiveHeapBytes()
	requireValue(t, embedded(t, m, "m"), "k", "v")
}

func TestConcurrentIncrementsAreAtomic(t *testing.T) {
	const goroutines, each = 3, 200
	increment := func(ctx context.Context, m stringMap) error {
		for done := 0; done < each; {
			old, _, err := m.Get(ctx, "n")
			if err != nil {
				return err
			}
			replaced, err := m.ReplaceIfSame(ctx, "n", old, old+"+")
			if err != nil {
				return err
			}
			if replaced {
				done++
			}
		}
		return nil
	}
	wiretest.EachMode(t, func(t *testing.T, mode wiretest.Option) {
		m := wiretest.Start(t, mode)
		local, remote := embedded(t, m, "m"), served(t, m, "m")
		require.NoError(t, local.Set(t.Context(), "n", ""))
		var running sync.WaitGroup
		for range goroutines {
			running.Go(func() { assert.NoError(t, increment(t.Context(), local)) })
		}
		assert.NoError(t, increment(t.Context(), remote))
		running.Wait()
		requireValue(t, local, "n", strings.Repeat("+", (goroutines+1)*each))
	})
}

func TestPutAllOfManyMegabytes(t *testing.T) {
	const count = 10_000
	m := cobnut.MapOf[int, string](wiretest.Start(t), "m")
	valueOf := func(key int) string { return fmt.Sprintf("%1000d", key) }
	entries, keys := map[int]string{}, []int{}
	for key := range count {
		entries[key], keys = valueOf(key), append(keys, key)
	}
	require.NoError(t, m.PutAll(t.Context(), maps.All(entries)))
	found, err := m.GetAll(t.Context(), keys...)
	require.NoError(t, err)
	require.Len(t, found, count)
	for _, e := range found {
		require.Equal(t, entries[e.Key], e.Value)
		delete(entries, e.Key)
	}
}

func TestValuesAreCopiedInAndOut(t *testing.T) {
	wiretest.EachMode(t, func(t *testing.T, mode wiretest.Option) {
		ctx, m := t.Context(), cobnut.MapOf[string, []byte](wiretest.Start(t, mode), "m")
		buf := []byte("first")
		set := m.SetAsync(ctx, "k", buf)
		clear(buf)
		_, err := set.Wait(ctx)
		require.NoError(t, err)

		got, _, err := m.Get(ctx, "k")
		require.NoError(t, err)
		_, _, err = m.Put(ctx, "k", []byte("later"))
		require.NoError(t, err)
		requireValue(t, m, "k", []byte("later"))
		require.Equal(t, "first", string(got))
	})
}

func TestAppendGet(t *testing.T) {
	ctx, member := t.Context(), wiretest.Start(t)
	m := cobnut.MapOf[string, string](member, "m")
	require.NoError(t, m.Set(ctx, "text", "value"))
	require.NoError(t, cobnut.MapOf[string, int](member, "m").Set(ctx, "number", 1))
	for key, want := range map[string]struct {
		buf string
		ok  bool
		err error
	}{
		"text":   {"> value", true, nil},
		"absent": {"> ", false, nil},
		"number": {"> ", false, cobnut.ErrSerialization},
	} {
		buf, ok, err := cobnut.AppendGet(ctx, m, []byte("> "), key)
		require.ErrorIs(t, err, want.err, key)
		require.Equal(t, want.ok, ok, key)
		require.Equal(t, want.buf, string(buf), key)
	}
}
