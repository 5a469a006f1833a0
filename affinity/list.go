package affinity

import (
	"fmt"
	"slices"
	"strings"
)

// List holds one CPU set per thread, in the order in which threads take them.
// An empty list means that affinity is off.
type List []Set

// Check returns an error if the list names a CPU that this process may not use.
// The error lists those it may.
func (l List) Check() error {
	allowed, err := Allowed()
	if err != nil {
		return err
	}
	return l.checkWithin(allowed)
}

func (l List) checkWithin(allowed Set) error {
	refused := l.union().filter(func(cpu int) bool { return !allowed.Contains(cpu) })
	if refused.Len() > 0 {
		return fmt.Errorf("this process may not use CPU %v; it may use %v", refused, allowed)
	}
	return nil
}

func (l List) union() Set {
	var spans []span
	for _, set := range slices.CompactFunc(slices.Clone(l), Set.equal) {
		spans = append(spans, set.spans...)
	}
	return unionOf(spans)
}

// String returns the list in the syntax of [Parse], which reads it back to an
// equal list. That excepts lists built by hand that the syntax forbids, such as
// one that gives the same CPU to two different sets.
func (l List) String() string {
	var items []string
	for len(l) > 0 {
		item, threads := l.firstItem()
		items = append(items, item)
		l = l[threads:]
	}
	return strings.Join(items, ",")
}

// firstItem returns the item that describes the most threads at the head of l, and their number.
func (l List) firstItem() (item string, threads int) {
	head, size := l[0], l[0].Len()
	threads = 1
	if size == 1 {
		run := head.spans[0]
		for threads < len(l) && l[threads].Len() == 1 && l[threads].Contains(run.last+1) {
			run.last++
			threads++
		}
		return run.String(), threads
	}
	for threads < len(l) && l[threads].equal(head) {
		threads++
	}
	if threads == size {
		return fmt.Sprintf("[%v]", head), threads
	}
	return fmt.Sprintf("[%v]:%d", head, threads), threads
}

// MarshalText returns the list's String, or an error if the syntax forbids the list.
func (l List) MarshalText() ([]byte, error) {
	text := l.String()
	if _, err := Parse(text); err != nil {
		return nil, err
	}
	return []byte(text), nil
}

// UnmarshalText sets the list to what [Parse] reads from text. On an error the list is unchanged.
func (l *List) UnmarshalText(text []byte) error {
	parsed, err := Parse(string(text))
	if err != nil {
		return err
	}
	*l = parsed
	return nil
}
