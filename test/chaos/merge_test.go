package chaos

import (
	"fmt"
	"testing"
	"time"
)

// testMerge splits a cluster whose maps have no protection. The smaller side has
// the coordinator, and must lose all the same.
func testMerge(t *testing.T, binary string) {
	const (
		keysOfAKind          = 50
		old, larger, smaller = "old", "larger", "smaller" // who wrote a value
	)
	kinds := [...]string{"untouched", "larger-only", "smaller-only", "larger-last", "smaller-last"}
	policies := []struct {
		name string
		want [len(kinds)]string
	}{
		{"PutIfAbsent", [...]string{old, larger, smaller, larger, larger}},
		{"LatestUpdate", [...]string{old, larger, smaller, larger, smaller}},
		{"PassThrough", [...]string{old, larger, smaller, smaller, smaller}},
		{"Discard", [...]string{old, larger, "", larger, larger}},
	}
	s := setup{splits: true}
	for _, p := range policies {
		s.maps = append(s.maps, mapSpec{name: p.name, backups: 2, merge: p.name + "MergePolicy"})
	}
	c := startCluster(t, binary, s)

	for round := range *rounds {
		eachKey := func(side []*member, kind string, f func(m *member, policy int, e entry) error) {
			c.each(fmt.Sprint(kind, " keys through ", side), len(policies)*keysOfAKind, func(i int) error {
				policy := i / keysOfAKind
				return f(side[i%len(side)], policy, entry{policies[policy].name, fmt.Sprint(kind, "-", round, "-", i%keysOfAKind)})
			})
		}
		expect := func(m *member, e entry, want string) error {
			found, err := m.read(e)
			if err == nil && found != want {
				err = fmt.Errorf("%v has %q for %v in partition %d, and should have %q", m, found, e, partitionOf(e.key), want)
			}
			return err
		}
		write := func(side []*member, value string, kinds ...string) {
			for _, kind := range kinds {
				eachKey(side, kind, func(m *member, _ int, e entry) error {
					if _, err := m.client.do(input{entry: e, verb: set, value: value}); err != nil {
						return err
					}
					return expect(m, e, value)
				})
			}
		}

		write(c.members, old, "untouched")
		coordinator, others := c.lineUp()
		small, large := []*member{coordinator, others[0]}, others[1:]
		c.awaitOut(silentPromise("unreachable"), c.split(between(small, large)...), small...)
		c.settle(large)
		c.settle(small)
		write(large, larger, "smaller-last")
		write(small, smaller, "larger-last")
		time.Sleep(time.Second) // so that the later writes are later by any clock's resolution
		write(small, smaller, "smaller-last", "smaller-only")
		write(large, larger, "larger-last", "larger-only")
		c.heal()
		c.settle(c.members)
		for k, kind := range kinds {
			eachKey(c.members, kind, func(m *member, policy int, e entry) error { return expect(m, e, policies[policy].want[k]) })
		}
		c.logf("both sides took writes, and merged by each policy")
	}
}
