package partition_test

import (
	"fmt"

	"github.com/cobnut-grid/cobnut/partition"
)

func Example() {
	payload := []byte("\x00\x00\x00\x05key-1") // a serialized string: its length, then its text
	fmt.Println(partition.Of(partition.Hash(payload), partition.DefaultCount))
	// Output: 94
}
