package cluster

import (
	"sync"
	"sync/atomic"
	"time"
)

// longestReceiptWait bounds how long a slow member holds up a move or a departure.
const longestReceiptWait = 2 * time.Second

// receipts counts a link's notices and the results of tasks, which nothing else acknowledges.
type receipts struct{ sent, confirmed atomic.Uint64 }

// afterReceipts calls then once every other member has read the notices and results
// that were sent to it so far, or has had its time. A link is read in order, so the
// answer to an empty request shows that. Neither it nor then may block.
func (n *node) afterReceipts(then func()) {
	var unconfirmed []*dataLink
	for _, p := range *n.peers.Load() {
		for _, d := range [...]*dataLink{p.out.Load(), p.inbound()} {
			if d != nil && d.receipts.confirmed.Load() < d.receipts.sent.Load() {
				unconfirmed = append(unconfirmed, d)
			}
		}
	}
	if len(unconfirmed) == 0 {
		then()
		return
	}
	then = sync.OnceFunc(then)
	timer := time.AfterFunc(longestReceiptWait, then)
	var answered atomic.Int64
	for _, d := range unconfirmed {
		sent := d.receipts.sent.Load()
		d.ask(receiptService, nil, func([]byte, error) { // an error means that the link is gone
			d.receipts.confirmed.Store(sent)
			if int(answered.Add(1)) == len(unconfirmed) {
				timer.Stop()
				then()
			}
		})
	}
}
