package netio

import (
	"context"
	"fmt"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

var errVanished = fmt.Errorf("netio: the peer's host has stopped answering: %w", unix.ETIMEDOUT)

// watchForVanishedPeers closes the connections whose peer's host answers nothing.
//
// TCP_USER_TIMEOUT alone cannot do that. It also ends a connection whose peer is
// alive and does not read, so it has to be long; and once it is set, keep-alive
// waits just as long. The kernel's counters tell the two cases apart, because the
// host of a frozen process still answers probes.
func watchForVanishedPeers(e *Engine) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		ticker := time.NewTicker(e.timeouts.unanswered / 6)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				e.closeVanishedPeers()
			case <-ctx.Done():
				return
			}
		}
	})
	return func() {
		cancel()
		running.Wait()
	}
}

// closeVanishedPeers keeps its system calls off the loops. A descriptor's number may
// have been reused by now, but then its connection is closed, and Close does nothing.
func (e *Engine) closeVanishedPeers() {
	for _, c := range e.snapshot() {
		info, err := unix.GetsockoptTCPInfo(c.fd, unix.IPPROTO_TCP, unix.TCP_INFO)
		if err == nil && hasVanished(info, e.timeouts.unanswered) {
			c.Close(errVanished)
		}
	}
}

// hasVanished needs more than silence: the kernel probes a full window less and
// less often, so a live peer can have nothing to answer for two minutes.
func hasVanished(info *unix.TCPInfo, limit time.Duration) bool {
	silence := time.Duration(info.Last_ack_recv) * time.Millisecond
	if silence < limit {
		return false
	}
	// Any answer resets the count of probes. That of retransmissions goes on while a
	// peer answers but has no room, so the last one must have had time for an answer.
	sinceSent := time.Duration(info.Last_data_sent) * time.Millisecond
	lastIsUnanswered := sinceSent < silence && sinceSent >= limit/30
	return info.Probes >= unansweredTries || info.Retransmits >= unansweredTries && lastIsUnanswered
}
