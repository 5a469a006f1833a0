package nativemem_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/cobnut-grid/cobnut/nativemem"
)

func Example() {
	pool, err := nativemem.NewPool(nativemem.Config{LimitBytes: 64 << 20})
	if err != nil {
		log.Fatal(err)
	}
	defer pool.Close()
	prices := pool.NewHeap().NewTable(nativemem.Seed(rand.Uint64()))

	key := []byte("hazelnut")
	if _, err := prices.Put(prices.Hash(key), key, nil, []byte("4.20")); err != nil {
		fmt.Println(err)
		return
	}
	if entry, ok := prices.Get(prices.Hash(key), key); ok {
		fmt.Printf("got %s\n", entry.Value()) // valid until the heap next changes
	}

	for cursor, more := nativemem.Cursor(0), true; more; {
		cursor, more = prices.Scan(cursor, func(entry nativemem.Entry) {
			fmt.Printf("%s costs %s\n", entry.Key(), entry.Value())
		})
	}
	// Output:
	// got 4.20
	// hazelnut costs 4.20
}
