package event

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestASetKeepsItsOrderAndShrinks(t *testing.T) {
	var s Set[int]
	var want []*int
	var removals []func()
	for i := range 1000 {
		if remove := s.Add(&i); i%100 == 0 {
			want = append(want, &i)
		} else {
			removals = append(removals, remove, remove)
		}
	}
	for _, remove := range removals {
		remove()
		require.LessOrEqual(t, len(s.load()), 2*s.Len())
	}
	require.Equal(t, want, slices.Collect(s.All()))
	require.Equal(t, len(want), s.Len())
}

func TestASubscriberMayCancelItselfAndOthers(t *testing.T) {
	var f Feed[int]
	var cancels []func()
	calls := 0
	for range 10 {
		cancels = append(cancels, f.Subscribe(func(int) {
			calls++
			for _, cancel := range cancels[:9] {
				cancel()
			}
		}))
	}
	f.Publish(0)
	require.Equal(t, 2, calls, "the first and the last")
}
