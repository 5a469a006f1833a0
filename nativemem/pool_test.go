package nativemem

import (
	"bytes"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	"golang.org/x/sys/unix"
)

func TestLargeValuesFitWhereSmallOnesWereDeleted(t *testing.T) {
	const limit, largeBytes = 32 * mib, 500_000
	p := openPool(t, limit)
	tables, heaps := memberTables(p)
	n, small := 0, make([]byte, 100)
	for put(tables[n%memberHeaps], keyOf(n), small) == nil {
		n++
	}
	require.Greater(t, n*112, limit*8/10, "blocks of small entries")
	for _, i := range rand.New(rand.NewPCG(1, 0)).Perm(n)[:n*9/10] {
		remove(tables[i%memberHeaps], keyOf(i))
	}
	count, large := 0, make([]byte, largeBytes)
	for put(tables[count%memberHeaps], keyOf(n+count), large) == nil {
		count++
	}
	resident := kernelResidentBytes(t, p.arena.pages)
	t.Logf("%d small, then %d large; %+v; kernel %d", n, count, p.Stats(), resident)
	require.Greater(t, count*largeBytes, limit*3/4)
	require.Less(t, resident, int64(limit*5/4))
	audit(t, p, heaps...)
}

func TestAThousandTinyMapsCostMegabytes(t *testing.T) {
	const maps = 1000
	goHeapBytes := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	before, p := goHeapBytes(), openPool(t, 4<<30)
	heaps, key, value := make([]*Heap, memberHeaps), make([]byte, 24), make([]byte, 20)
	for i := range heaps {
		heaps[i] = p.NewHeap()
		for range maps {
			mustPut(t, heaps[i].NewTable(testSeed), key, value)
		}
	}
	native, inGo := kernelResidentBytes(t, p.arena.mappings...), goHeapBytes()-before
	t.Logf("%d KiB native and %d KiB of Go heap", native/kib, inGo/kib)
	require.Less(t, native+inGo, int64(48*mib))
	runtime.KeepAlive(heaps)
}

func TestTrimGivesIdleMemoryBack(t *testing.T) {
	table := openTable(t, 128*mib)
	p, kept := table.heap.pool, table.heap.pool.NewHeap().NewTable(testSeed)
	value := bytes.Repeat([]byte{7}, 3000)
	for n := range 12_000 {
		mustPut(t, table, keyOf(n), value)
		if n%1000 == 0 {
			mustPut(t, kept, keyOf(n), value)
		}
	}
	p.preparer.Wait()
	full := kernelResidentBytes(t, p.arena.pages)
	require.Greater(t, full, int64(34*mib))
	require.InDelta(t, full, p.Stats().ResidentBytes, (1+hugeAhead)*hugePageBytes)

	table.Drop()
	for range idleTrims {
		p.Trim()
	}
	require.Greater(t, p.Stats().ResidentBytes, full-hugePageBytes, "freed too recently")
	p.Trim()
	require.Less(t, p.Stats().ResidentBytes, int64(mib))
	require.Less(t, kernelResidentBytes(t, p.arena.pages), int64(mib))
	scanFrom(kept, 0, func(e Entry) { require.Equal(t, value, e.Value()) })
	audit(t, p, table.heap, kept.heap)
}

func TestTrimKeepsItsPaceUntilAllIsBack(t *testing.T) {
	if checked {
		t.Skip("poisoning would touch gigabytes")
	}
	const rounds = 4
	p := openPool(t, rounds*trimMaxPages*pageBytes)
	s, err := p.take(p.limitPages(), p.limitPages())
	require.NoError(t, err)
	p.give(s)
	for range idleTrims + rounds {
		p.Trim()
	}
	require.Zero(t, p.Stats().ResidentBytes)
}

func TestHugePagesArePreparedAheadOfTheHeaps(t *testing.T) {
	table, value := openTable(t, 32*mib), make([]byte, 100*kib)
	p, mostAhead := table.heap.pool, int64(0)
	if p.frames.pagesEach != hugeFramePages {
		t.Skip("this kernel's huge pages have another size")
	}
	for n := 0; put(table, keyOf(n), value) == nil; n++ {
		p.preparer.Wait()
		s := p.Stats()
		mostAhead = max(mostAhead, s.ResidentBytes-s.UsedBytes)
		if s.UsedBytes < hugeMinPages*pageBytes {
			require.Less(t, mostAhead, int64(64*kib), "a small pool has no huge page")
		}
		require.LessOrEqual(t, s.ResidentBytes, s.LimitBytes+64*kib)
	}
	require.Greater(t, mostAhead, int64(hugePageBytes))
	require.LessOrEqual(t, mostAhead, int64((1+hugeAhead)*hugePageBytes))
	audit(t, p, table.heap)
}

func TestCloseWaitsForTheHugePageBeingPrepared(t *testing.T) {
	defer goleak.VerifyNone(t)
	for range 20 {
		p := openPool(t, 64*mib)
		_, err := p.take(hugeMinPages, hugeMinPages)
		require.NoError(t, err)
		require.NoError(t, p.Close())
		require.False(t, p.isPreparing)
	}
}

func TestCloseLeavesNoMapping(t *testing.T) {
	before := statusBytes(t, "VmSize")
	table := openTable(t, 64<<30)
	fill(t, table, 1000, 100)
	p := table.heap.pool
	mappings := p.arena.mappings
	require.NoError(t, p.Close())
	for _, m := range mappings {
		require.ErrorIs(t, unix.Msync(m, unix.MS_ASYNC), unix.ENOMEM)
	}
	require.Less(t, statusBytes(t, "VmSize")-before, int64(256*mib))

	p.Trim()
	require.Equal(t, Stats{LimitBytes: 64 << 30}, p.Stats())
}

func TestBadLimitsAreRefused(t *testing.T) {
	for _, limit := range []int64{-1, 0, pageBytes - 1, maxLimitBytes + 1} {
		_, err := NewPool(Config{LimitBytes: limit})
		require.ErrorContains(t, err, "not between 1 KiB and 1 TiB")
	}
}

// restrict lowers one of the process's limits to a little above its present use.
func restrict(t *testing.T, resource int, field string, spareBytes int64) {
	var old unix.Rlimit
	require.NoError(t, unix.Getrlimit(resource, &old))
	lower := unix.Rlimit{Cur: uint64(statusBytes(t, field) + spareBytes), Max: old.Max}
	require.NoError(t, unix.Setrlimit(resource, &lower))
	t.Cleanup(func() { require.NoError(t, unix.Setrlimit(resource, &old)) })
}

func TestFailedMmapIsAnError(t *testing.T) {
	restrict(t, unix.RLIMIT_AS, "VmSize", 2<<30)
	_, err := NewPool(Config{LimitBytes: 64 << 30})
	require.ErrorIs(t, err, unix.ENOMEM)
	require.ErrorContains(t, err, "ulimit -v")

	fill(t, openTable(t, 512*mib), 100, 100) // settles for fewer addresses than it likes
}

func TestFailedBookkeepingMmapLeavesNoMapping(t *testing.T) {
	restrict(t, unix.RLIMIT_DATA, "VmData", 256*mib)
	before := statusBytes(t, "VmSize")
	_, err := NewPool(Config{LimitBytes: 256 << 30})
	require.ErrorIs(t, err, unix.ENOMEM)
	require.Less(t, statusBytes(t, "VmSize")-before, int64(1<<30))
}

func TestMemoryThatTheSystemRefusesIsOutOfMemory(t *testing.T) {
	table := openTable(t, 1<<30)
	mustPut(t, table, keyOf(0), []byte("old"))
	large, err := unix.Mmap(-1, 0, 512*mib, unix.PROT_READ, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	require.NoError(t, err)
	defer func() { require.NoError(t, unix.Munmap(large)) }()

	restrict(t, unix.RLIMIT_DATA, "VmData", 256*mib)
	err = put(table, keyOf(0), large)
	require.ErrorIs(t, err, ErrOutOfMemory)
	require.ErrorIs(t, err, unix.ENOMEM)
	e, _ := get(table, keyOf(0))
	require.Equal(t, "old", string(e.Value()))
	audit(t, table.heap.pool, table.heap)
}

// whileRunning repeats background on another goroutine until the result is called.
func whileRunning(background func()) (stop func()) {
	var stopping atomic.Bool
	var wg sync.WaitGroup
	wg.Go(func() {
		for !stopping.Load() {
			background()
		}
	})
	return func() {
		stopping.Store(true)
		wg.Wait()
	}
}

func TestHeapsShareAFullPoolWithTrim(t *testing.T) {
	p := openPool(t, 2*mib)
	stop := whileRunning(p.Trim)
	heaps := []*Heap{p.NewHeap(), p.NewHeap(), p.NewHeap()}
	var owners sync.WaitGroup
	for i, h := range heaps {
		owners.Go(func() {
			table, random := h.NewTable(testSeed), rand.New(rand.NewPCG(uint64(i), 0))
			own, want := bytes.Repeat([]byte{byte(i + 1)}, 128*kib), map[int]int{}
			for range 10_000 {
				n, size := random.IntN(200), random.IntN(len(own)>>random.IntN(8))
				if e, _ := get(table, keyOf(n)); !bytes.Equal(e.Value(), own[:want[n]]) {
					t.Errorf("heap %d lost the value of key %d", i, n)
					return
				}
				if err := put(table, keyOf(n), own[:size]); err == nil {
					want[n] = size
				} else if assert.ErrorIs(t, err, ErrOutOfMemory) {
					remove(table, keyOf(n))
					delete(want, n)
				}
			}
		})
	}
	owners.Wait()
	stop()
	audit(t, p, heaps...)
}

// The legal outcome is that hints have no effect: no fault, no race report, no change.
func TestPrefetchRacesWithTheOwner(t *testing.T) {
	table := openTable(t, 16*mib)
	h, random := table.heap, rand.New(rand.NewPCG(1, 0))
	var current atomic.Pointer[Table]
	current.Store(table)
	defer whileRunning(func() {
		table, hash := current.Load(), Hash(random.Uint64())
		Prefetch([]Hint{{}, table.Hint(hash)})
	})()
	for round := range 8 {
		fill(t, table, 5000, round*20)
		for n := range 4900 {
			remove(table, keyOf(n))
		}
		audit(t, h.pool, h)
		h.Reset()
		for range idleTrims + 1 {
			h.pool.Trim()
		}
		table = h.NewTable(testSeed)
		current.Store(table)
	}
}

// A hint that is overtaken by the owner reads a directory that now holds anything.
func TestPrefetchSurvivesAnyStaleLink(t *testing.T) {
	table, random := openTable(t, mib), rand.NewChaCha8([32]byte{})
	fill(t, table, 1, 0)
	arena := &table.heap.pool.arena
	accessible := arena.pages[:arena.accessibleBytes.Load()]
	_, _ = random.Read(accessible)
	edge := ref(len(accessible) / refUnitBytes)
	require.NotPanics(t, func() {
		defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
		for i := range 50_000 {
			table.root = link(random.Uint64())
			if i%4 != 0 {
				table.root = table.root.movedTo(edge + 10 - ref(random.Uint64()%2000))
			}
			hints := make([]Hint, i%(2*burstHints+2))
			for j := range hints {
				hints[j] = table.Hint(Hash(random.Uint64()))
			}
			Prefetch(hints)
		}
	})
}
