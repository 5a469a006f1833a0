package fifo

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestQueueBehavesAsASlice(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var q Queue[int]
		var model []int
		next := 0
		t.Repeat(map[string]func(*rapid.T){
			"push": func(t *rapid.T) {
				for range rapid.IntRange(1, keepSlots).Draw(t, "count") {
					next++
					q.Push(next)
					model = append(model, next)
				}
			},
			"push front": func(*rapid.T) {
				next++
				q.PushFront(next)
				model = slices.Insert(model, 0, next)
			},
			"pop": func(t *rapid.T) {
				for range rapid.IntRange(0, len(model)).Draw(t, "count") {
					require.Equal(t, model[0], q.Pop())
					model = model[1:]
				}
			},
			"filter": func(t *rapid.T) {
				n := rapid.IntRange(1, 4).Draw(t, "divisor")
				q.Filter(func(v *int) bool { return *v%n != 0 })
				model = slices.DeleteFunc(model, func(v int) bool { return v%n == 0 })
			},
			"": func(t *rapid.T) {
				items := make([]int, q.Len())
				for i := range items {
					items[i] = *q.At(i)
				}
				require.True(t, slices.Equal(model, items), "%v is not %v", items, model)
			},
		})
	})
}
