package affinity_test

import (
	"fmt"
	"log"

	"github.com/cobnut-grid/cobnut/affinity"
)

func Example() {
	allowed, err := affinity.Allowed()
	if err != nil {
		log.Fatal(err)
	}
	first := affinity.NewSet(allowed.CPUs()[0])
	thread, err := affinity.Go("worker-0", first, func() { fmt.Println("running on one CPU") })
	if err != nil {
		log.Fatal(err)
	}
	thread.Wait()
	// Output: running on one CPU
}

func ExampleParse() {
	list, err := affinity.Parse("1-2, [4-7,12]:2")
	if err != nil {
		log.Fatal(err)
	}
	for thread, cpus := range list {
		fmt.Println("thread", thread, "on", cpus)
	}

	_, err = affinity.Parse("1-3,2")
	fmt.Println(err)
	// Output:
	// thread 0 on 1
	// thread 1 on 2
	// thread 2 on 4-7,12
	// thread 3 on 4-7,12
	// bad affinity "1-3,2" at position 5: CPU 2 is used twice
}
