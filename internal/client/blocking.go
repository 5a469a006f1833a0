package client

import (
	"slices"
	"time"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

var errWithdrawn = fault.Cancelled.New("the call's context ended while it waited to be sent")

// blocks reports whether v is meant to wait on its member: for a lock, an item or room.
func (v *invocation) blocks() bool {
	c := v.call
	return c != nil && (c.Kind == maps.TryLock || c.Is(store.MayWait) && c.MaxWait() > 0)
}

// noteSentBack counts the time that v was blocked against its own timeout, and not against
// the invocation timeout. Otherwise:
//  1. A take is refused once, which starts its invocation timeout, and is sent again.
//  2. It waits on the member for an hour, as it should.
//  3. The member stops and sends it back, and it fails for being late.
func (v *invocation) noteSentBack(now time.Time, longestPause time.Duration) {
	if !v.blocks() {
		return
	}
	blocked := now.Sub(v.sentAt)
	v.call.SpendWait(blocked)
	if !v.deadline.IsZero() {
		v.deadline = v.deadline.Add(blocked)
	}
	if blocked > longestPause {
		v.tries = 0 // or the send queue would pause for refusals that are long past
	}
}

// withdrawable reports whether v's caller, once its context has ended, waits to learn whether v ran.
func (v *invocation) withdrawable() bool {
	return v.call != nil && v.call.Is(store.MayWait|store.Consumes)
}

// takeWithdrawn takes out the withdrawable invocations whose contexts have ended. It needs mu.
func (q *sendQueue) takeWithdrawn() (withdrawn []*invocation) {
	if !q.mayWithdraw {
		return nil
	}
	q.mayWithdraw = false
	q.waiting = slices.DeleteFunc(q.waiting, func(v *invocation) bool {
		if v.withdrawable() && v.call.Cancellation.Cancelled() {
			withdrawn = append(withdrawn, v)
			return true
		}
		q.mayWithdraw = q.mayWithdraw || v.withdrawable()
		return false
	})
	return withdrawn
}
