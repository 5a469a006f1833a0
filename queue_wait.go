package cobnut

import (
	"context"
	"time"

	"github.com/cobnut-grid/cobnut/internal/store"
)

// longestClientWait bounds a client's request whose context can end, and so how late it notices that.
const longestClientWait = 500 * time.Millisecond

// waitingRequest is of the kind timed, or of the kind untimed if it may wait for ever.
func (q *Queue[T]) waitingRequest(timed, untimed store.Kind, wait store.Millis) request[T, T] {
	if wait == store.Forever {
		return q.carrier.request(untimed)
	}
	r := q.carrier.request(timed)
	r.Call.Timeout = wait
	return r
}

// await calls try until it succeeds or fails, or timeout has passed.
//
// The client protocol cannot withdraw a request, so a client waits in short ones and reads
// each answer. Otherwise:
//  1. The client sends a take, which waits on the member.
//  2. Its context ends, and the caller goes away.
//  3. An item arrives, and the member hands it to that take. Nobody gets it.
func (q *Queue[T]) await(ctx context.Context, timeout store.Millis, try func(wait store.Millis) (bool, error)) (bool, error) {
	if timeout == 0 || ctx.Done() == nil || q.carrier.grid.backend().canWithdraw() {
		return try(timeout)
	}
	end := time.Now().Add(timeout.Duration())
	for {
		wait := min(time.Until(end), longestClientWait)
		if deadline, ok := ctx.Deadline(); ok {
			wait = min(wait, time.Until(deadline))
		}
		ok, err := try(max(store.MillisOf(wait), 1))
		if ok || err != nil || !time.Now().Before(end) {
			return ok, err
		}
	}
}
