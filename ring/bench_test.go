package ring

import (
	"fmt"
	"runtime"
	"sync"
	"testing"
)

// BenchmarkStream moves b.N values from the producers to one consumer.
func BenchmarkStream(b *testing.B) {
	const capacity, batch = 4096, 128
	for _, producers := range []int{1, 4} {
		stream := func(b *testing.B, produce, consume func(n int)) {
			each := b.N/producers + 1
			var wg sync.WaitGroup
			for range producers {
				wg.Go(func() { produce(each) })
			}
			consume(each * producers)
			wg.Wait()
		}
		streamRing := func(b *testing.B, q queue) {
			stream(b, func(n int) {
				for i := range n {
					for !q.Offer(i) {
						runtime.Gosched()
					}
				}
			}, func(n int) {
				for dst := make([]int, batch); n > 0; {
					got := q.Drain(dst)
					n -= got
					if got < batch {
						runtime.Gosched()
					}
				}
			})
		}
		b.Run(fmt.Sprintf("producers=%d/MPSC", producers), func(b *testing.B) { streamRing(b, NewMPSC[int](capacity)) })
		b.Run(fmt.Sprintf("producers=%d/MPMC", producers), func(b *testing.B) { streamRing(b, NewMPMC[int](capacity)) })
		b.Run(fmt.Sprintf("producers=%d/channel", producers), func(b *testing.B) {
			ch := make(chan int, capacity)
			stream(b, func(n int) {
				for i := range n {
					ch <- i
				}
			}, func(n int) {
				for range n {
					<-ch
				}
			})
		})
	}
}
