package sim

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
	"github.com/cobnut-grid/cobnut/partition"
)

// Play follows a script on a quiet network, with four partitions and one map that
// has a backup. It returns the script with what happened after each command: every
// table that was written, as its version, its members and its changed rows.
//
// A command is a line that begins with "> ", and a comment one that begins with
// "#". Other lines are ignored, so a transcript is its own script.
//
//	start, stop, crash HOST...  m1 to m9; stop is graceful
//	write, read HOST            one key in each partition
//	moving                      waits until a partition is changing owner
//	settle                      waits for one safe cluster
func Play(script string) (transcript string, err error) {
	var out strings.Builder
	w := newWorld(shape{
		story: crashes, size: 9, partitions: 4, policies: []store.Policy{{BackupCount: 1}},
		plainMaps: 1, movesPerMember: 1, chunkBytes: 64, latency: 200 * ms, lag: ms, window: 1000, json: true,
	}, rand.New(rand.NewPCG(1, 0)), Options{})
	w.transcript = &out
	err = w.play(func() {
		for line := range strings.Lines(script) {
			if command, ok := strings.CutPrefix(line, "> "); ok {
				out.WriteString(line)
				words := strings.Fields(command)
				w.obey(words[0], words[1:])
			} else if strings.HasPrefix(line, "#") {
				out.WriteString(line)
			}
		}
		w.transcript = nil
		w.conclude()
	})
	return out.String(), err
}

func (w *world) obey(verb string, addrs []string) {
	switch verb {
	case "settle":
		w.settle()
		w.cluster = w.members()[0].view.Cluster
	case "moving":
		w.await("a move", func() string {
			passes := func(r *partition.Row) bool { return r.Moving() && r.Target.Owner() != r.Replicas.Owner() }
			if slices.ContainsFunc(w.members()[0].view.Rows, passes) {
				return ""
			}
			return "none has begun"
		})
	default:
		for _, addr := range addrs {
			w.obeyAt(verb, w.byAddr[addr])
		}
	}
}

func (w *world) obeyAt(verb string, h *host) {
	switch verb {
	case "start":
		w.start(h, false)
	case "stop":
		h.member.stopGracefully()
	case "crash":
		w.ledger.fail(1)
		h.member.crash(false)
	case "write":
		for _, op := range w.callEach(h.member, maps.Set, 0) {
			fmt.Fprintf(w.transcript, "p%d is set to %d, error %v\n", op.key.partition, op.id, op.err)
		}
	case "read":
		for _, op := range w.callEach(h.member, maps.Get, 0) {
			fmt.Fprintf(w.transcript, "p%d holds %d, error %v\n", op.key.partition, op.saw, op.err)
		}
	default:
		w.failf("unknown command %q", verb)
	}
}
