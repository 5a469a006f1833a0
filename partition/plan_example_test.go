package partition_test

import (
	"fmt"

	"github.com/cobnut-grid/cobnut/partition"
)

func ExamplePlan() {
	two := partition.Plan(make([]partition.Replicas, partition.DefaultCount), [][]partition.Member{{1}, {2}}, 2)
	three := partition.Plan(two, [][]partition.Member{{1}, {2}, {3}}, 2)

	owned, moved := map[partition.Member]int{}, 0
	for p, replicas := range three {
		owned[replicas[0]]++
		if replicas[0] != two[p][0] {
			moved++
		}
	}
	fmt.Println("member 3 owns", owned[3], "partitions, and", moved, "changed owner")
	// Output: member 3 owns 90 partitions, and 90 changed owner
}
