package affinity

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// maxCPU is the highest CPU number that Linux can be built for.
const maxCPU = 8191

// Set is an immutable set of CPUs, by the kernel's numbers. The zero value is empty.
type Set struct {
	spans []span // ascending, with a gap between neighbours; nil when empty
}

// span is the CPUs from first to last, both included.
type span struct{ first, last int }

// NewSet returns the set of the given CPUs. It panics if one is negative.
func NewSet(cpus ...int) Set {
	spans := make([]span, len(cpus))
	for i, cpu := range cpus {
		if cpu < 0 {
			panic(fmt.Sprintf("affinity: negative CPU %d", cpu))
		}
		spans[i] = span{cpu, cpu}
	}
	return unionOf(spans)
}

// unionOf returns the set that spans cover. It reorders spans.
func unionOf(spans []span) Set {
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.first, b.first) })
	var merged []span
	for _, next := range spans {
		if n := len(merged); n > 0 && next.first-1 <= merged[n-1].last {
			merged[n-1].last = max(merged[n-1].last, next.last)
		} else {
			merged = append(merged, next)
		}
	}
	return Set{merged}
}

// Len returns the number of CPUs in the set.
func (s Set) Len() int {
	n := 0
	for _, sp := range s.spans {
		n += sp.last - sp.first + 1
	}
	return n
}

// Contains reports whether cpu is in the set.
func (s Set) Contains(cpu int) bool {
	return slices.ContainsFunc(s.spans, func(sp span) bool { return sp.first <= cpu && cpu <= sp.last })
}

// CPUs returns the set's CPUs in ascending order, in a new slice.
func (s Set) CPUs() []int {
	cpus := make([]int, 0, s.Len())
	for _, sp := range s.spans {
		for i := range sp.last - sp.first + 1 {
			cpus = append(cpus, sp.first+i)
		}
	}
	return cpus
}

// String returns the set as the kernel and taskset write it, such as "0-3,8".
// The empty set gives "".
func (s Set) String() string {
	parts := make([]string, len(s.spans))
	for i, sp := range s.spans {
		parts[i] = sp.String()
	}
	return strings.Join(parts, ",")
}

func (s Set) equal(other Set) bool { return slices.Equal(s.spans, other.spans) }

// filter returns the CPUs of s for which keep is true.
func (s Set) filter(keep func(cpu int) bool) Set {
	return NewSet(slices.DeleteFunc(s.CPUs(), func(cpu int) bool { return !keep(cpu) })...)
}

func (sp span) String() string {
	if sp.first == sp.last {
		return strconv.Itoa(sp.first)
	}
	return fmt.Sprintf("%d-%d", sp.first, sp.last)
}
