package nativemem

import (
	"errors"
	"fmt"
	"math/bits"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	// pageBytes is the unit of the pool and of its limit. It is smaller than the
	// kernel's page because every class of every heap holds a partly filled run.
	pageBytes = 1 << 10

	hugePageBytes = 2 << 20
	pagesPerHuge  = hugePageBytes / pageBytes

	maxArenaBytes = refUnitBytes<<refBits - hugePageBytes
	maxLimitBytes = 1 << 40

	// arenaPerLimit leaves long gaps for large values however small runs are scattered.
	arenaPerLimit = 8
)

// arena is one range of addresses that stays mapped until the pool closes, so that
// an offset names a block and a stale offset is harmless to read. Only a prefix,
// which never shrinks, is accessible and charged under strict overcommit.
type arena struct {
	pages           []byte // aligned to a huge page
	accessibleBytes atomic.Int64
	mappings        [][]byte
}

// reserve maps several times limitBytes, or as much of that as the system grants.
func (a *arena) reserve(limitBytes int) error {
	least := roundUp(limitBytes, hugePageBytes) + hugePageBytes
	size := min(arenaPerLimit*least, maxArenaBytes)
	var space unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &space) == nil {
		size = int(min(uint64(size), space.Cur/4)) // the Go runtime needs addresses too
	}
	for ; ; size /= 2 {
		size = max(roundUp(size, hugePageBytes), least)
		mapping, err := a.mmap(size+hugePageBytes, unix.PROT_NONE)
		if err == nil {
			skip := -uintptr(unsafe.Pointer(&mapping[0])) % hugePageBytes
			a.pages = mapping[skip:][:size]
			return nil
		}
		if size == least {
			return err
		}
	}
}

func (a *arena) mmap(size, protection int) ([]byte, error) {
	mapping, err := unix.Mmap(-1, 0, size, protection, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS|unix.MAP_NORESERVE)
	if err != nil {
		return nil, fmt.Errorf("mmap of %d bytes: %w", size, err)
	}
	_ = unix.Madvise(mapping, unix.MADV_NOHUGEPAGE) // fails only on a kernel without huge pages
	a.mappings = append(a.mappings, mapping)
	return mapping, nil
}

// mapSlice maps n zero values that take memory only as they are written, and that
// last as long as the arena. T must hold no pointer.
func mapSlice[T any](a *arena, n int) ([]T, error) {
	var element T
	mapping, err := a.mmap(n*int(unsafe.Sizeof(element)), unix.PROT_READ|unix.PROT_WRITE)
	if err != nil {
		return nil, err
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&mapping[0])), n), nil
}

func (a *arena) pageCount() int { return len(a.pages) / pageBytes }

// bitmapWords is the least power of two of words that holds a bit for each page.
func (a *arena) bitmapWords() int { return 1 << bits.Len(uint(a.pageCount()/wordBits-1)) }

func (a *arena) slice(from, to int) []byte { return a.pages[from*pageBytes : to*pageBytes] }

// extend makes the pages below end accessible. Calls must not overlap.
func (a *arena) extend(end int) error {
	from, to := int(a.accessibleBytes.Load()), roundUp(end*pageBytes, hugePageBytes)
	if to <= from {
		return nil
	}
	if err := unix.Mprotect(a.pages[from:to], unix.PROT_READ|unix.PROT_WRITE); err != nil {
		return fmt.Errorf("the system refused more memory: mprotect: %w", err)
	}
	a.accessibleBytes.Store(int64(to))
	return nil
}

// faultHuge asks for the huge page that starts at first, which the caller owns and
// has not filled. The advice is withdrawn at once: the huge page stays, khugepaged
// never refills what is later discarded, and the arena remains one kernel mapping.
func (a *arena) faultHuge(first int) {
	huge := a.slice(first, first+pagesPerHuge)
	if unix.Madvise(huge, unix.MADV_HUGEPAGE) == nil {
		huge[0] = 0
		_ = unix.Madvise(huge, unix.MADV_NOHUGEPAGE) // advice only
	}
}

// discard gives the memory of whole kernel pages back to the system.
func (a *arena) discard(from, to int) error {
	return unix.Madvise(a.slice(from, to), unix.MADV_DONTNEED)
}

func (a *arena) unmap() (err error) {
	a.accessibleBytes.Store(0)
	for _, mapping := range a.mappings {
		err = errors.Join(err, unix.Munmap(mapping))
	}
	a.pages, a.mappings = nil, nil
	return err
}
