package invoke

import (
	"github.com/cobnut-grid/cobnut/internal/call"
	"github.com/cobnut-grid/cobnut/opthread"
)

// worker is the Caller of a partition thread or a generic thread.
type worker struct{ *Caller }

func (w *worker) Prepare(batch []*call.Call) { w.Prefetch(batch) }

func (w *worker) Run(c *call.Call) {
	if c.Partition == call.AllPartitions {
		w.scatter(c)
		return
	}
	w.run(c)
}

// Panicked can only log. An operation's own panic is caught where it executes,
// so this one came while the call was changing hands.
func (w *worker) Panicked(_ *call.Call, err *opthread.PanicError) {
	w.engine.log.Error("an operation thread recovered from a panic", "error", err, "stack", string(err.Stack))
}
