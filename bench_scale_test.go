package cobnut_test

import (
	"fmt"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

// BenchmarkRegistration adds and removes one thing beside a few or many others of its kind.
// The time should not depend on how many.
func BenchmarkRegistration(b *testing.B) {
	for _, kind := range registrationKinds() {
		for _, way := range []string{"member", "client"} {
			for _, others := range []int{300, 3000} {
				b.Run(fmt.Sprintf("%s/%s/others=%d", kind.name, way, others), func(b *testing.B) {
					g := startRegistrationGrid(b, way)
					for i := range others {
						kind.add(b, g, i)
					}
					b.ReportAllocs()
					for i := others; b.Loop(); i++ {
						kind.add(b, g, i)()
					}
				})
			}
		}
	}
}

// BenchmarkSetBesideKeyListeners writes a key that none of the map's listeners has asked for.
func BenchmarkSetBesideKeyListeners(b *testing.B) {
	for _, listeners := range []int{1, 30_000} {
		b.Run(strconv.Itoa(listeners), func(b *testing.B) {
			member := wiretest.Start(b, wiretest.FewPartitions)
			for key := range listeners {
				addKeyListener(b, member, key)
			}
			m := cobnut.MapOf[int, int](member, "m")
			b.ReportAllocs()
			for b.Loop() {
				require.NoError(b, m.Set(b.Context(), -1, 0))
			}
		})
	}
}
