package cluster

import (
	"log/slog"
	"net/netip"
	"sync"

	"github.com/cobnut-grid/cobnut/internal/cluster/link"
)

// maxRefusals bounds what is remembered. Past it, all are forgotten and may be logged again.
const maxRefusals = 256

// refusals logs each dialler whose terms differ, once: it will keep trying for ever.
type refusals struct {
	log *slog.Logger

	mu     sync.Mutex
	logged map[refusal]bool
}

type refusal struct {
	from  netip.Addr
	terms link.Terms
}

func newRefusals(log *slog.Logger) *refusals { return &refusals{log: log, logged: map[refusal]bool{}} }

func (r *refusals) note(from netip.Addr, mismatch *link.MismatchError) {
	r.mu.Lock()
	defer r.mu.Unlock()
	key := refusal{from, mismatch.Theirs}
	if r.logged[key] {
		return
	}
	if len(r.logged) == maxRefusals {
		clear(r.logged)
	}
	r.logged[key] = true
	r.log.Warn("refused a member", "remote", from.String(), "reason", mismatch)
}
