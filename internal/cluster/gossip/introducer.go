package gossip

import (
	"context"
	"fmt"
	"net/netip"
	"sync"
	"time"
)

const (
	// maxJoins bounds the joins under way. The others wait.
	maxJoins = 8
	// maxPending bounds the addresses that wait. Further ones are dropped.
	maxPending = 1024

	introduceTries  = 6
	firstRetryPause = 100 * time.Millisecond // doubles each time
)

// introducer runs joins in the background, one at a time for each address.
type introducer struct {
	ctx     context.Context
	join    func(netip.AddrPort) error
	log     *logger
	slots   chan struct{} // one token for each join under way
	running sync.WaitGroup

	mu sync.Mutex
	// pending has an entry for each goroutine: the tries asked of it since its
	// latest one began. That one may have reached the member's predecessor, so
	// it cannot answer a later request.
	pending map[netip.AddrPort]int
}

func newIntroducer(ctx context.Context, join func(netip.AddrPort) error, log *logger) *introducer {
	return &introducer{ctx: ctx, join: join, log: log, slots: make(chan struct{}, maxJoins), pending: map[netip.AddrPort]int{}}
}

func (in *introducer) add(addr netip.AddrPort, tries int) {
	in.mu.Lock()
	defer in.mu.Unlock()
	asked, running := in.pending[addr]
	switch {
	case in.ctx.Err() != nil:
	case running:
		in.pending[addr] = max(asked, tries)
	case len(in.pending) >= maxPending:
		in.log.debug(fmt.Sprintf("not joining %v: %d joins are waiting", addr, maxPending))
	default:
		in.pending[addr] = tries
		in.running.Go(func() { in.run(addr) })
	}
}

func (in *introducer) run(addr netip.AddrPort) {
	for triesLeft, pause := 0, firstRetryPause; ; pause = min(2*pause, streamTimeout) {
		select {
		case in.slots <- struct{}{}:
		case <-in.ctx.Done():
			return
		}
		triesLeft = max(triesLeft, in.takeTries(addr)) - 1
		err := in.join(addr) // memberlist logs it
		<-in.slots
		if err == nil {
			triesLeft = 0
		}
		if triesLeft == 0 && in.retire(addr) {
			return
		}
		select {
		case <-time.After(pause):
		case <-in.ctx.Done():
			return
		}
	}
}

func (in *introducer) takeTries(addr netip.AddrPort) int {
	in.mu.Lock()
	defer in.mu.Unlock()
	tries := in.pending[addr]
	in.pending[addr] = 0
	return tries
}

// retire forgets addr, unless it has been asked for again.
func (in *introducer) retire(addr netip.AddrPort) bool {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.pending[addr] > 0 {
		return false
	}
	delete(in.pending, addr)
	return true
}

// wait returns when every join has ended. The context must have been cancelled.
func (in *introducer) wait() {
	in.mu.Lock() // an add that saw a live context has now started its goroutine
	clear(in.pending)
	in.mu.Unlock()
	in.running.Wait()
}
