package ring_test

import (
	"fmt"

	"github.com/cobnut-grid/cobnut/ring"
)

func Example() {
	inbox := ring.NewMPSC[string](2)
	for _, word := range []string{"one", "two", "three"} {
		if !inbox.Offer(word) {
			fmt.Println("no room for", word)
		}
	}

	batch := make([]string, 64)
	n := inbox.Drain(batch)
	fmt.Println(batch[:n])
	// Output:
	// no room for three
	// [one two]
}
