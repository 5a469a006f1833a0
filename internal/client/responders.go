package client

import (
	"cmp"
	"strconv"

	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
)

// responders are the threads that wake callers, so that the read loops need not.
type responders struct {
	queues  []chan *call.Call
	threads []*affinity.Thread
}

// startResponders returns what must be stopped, also with an error.
func startResponders(cfg config.ClientThreads, calls *call.Pool) (*responders, error) {
	const queueCalls = 4096
	r := new(responders)
	for i := range cmp.Or(len(cfg.ResponseAffinity), cfg.Response) {
		var cpus affinity.Set
		if i < len(cfg.ResponseAffinity) {
			cpus = cfg.ResponseAffinity[i]
		}
		queue := make(chan *call.Call, queueCalls)
		thread, err := affinity.Go("cob-resp-"+strconv.Itoa(i), cpus, func() {
			t := calls.NewThread()
			for c := range queue {
				c.Finish(&t)
			}
		})
		if err != nil {
			return r, err
		}
		r.queues, r.threads = append(r.queues, queue), append(r.threads, thread)
	}
	return r, nil
}

// offer is a read loop's [call.Thread.HandOff].
func (r *responders) offer(c *call.Call) bool {
	if len(r.queues) == 0 {
		return false
	}
	select {
	case r.queues[uint32(c.Partition)%uint32(len(r.queues))] <- c:
		return true
	default:
		return false
	}
}

// stop must follow that of the read loops.
func (r *responders) stop() {
	for i, queue := range r.queues {
		close(queue)
		r.threads[i].Wait()
	}
}
