package invoke

import (
	"time"

	"github.com/cobnut-grid/cobnut/internal/store"
)

// TimeOfDay is the cluster's clock. It is set once from the wall clock of the
// member that founds the cluster, and does not follow that when it steps.
func (e *Engine) TimeOfDay() store.Millis {
	return store.Millis((e.alarm.startedAt.Load() + int64(e.alarm.now())) / int64(time.Millisecond))
}

// SetTimeOfDay is for a member that is starting or joining.
func (e *Engine) SetTimeOfDay(now store.Millis) {
	e.alarm.startedAt.Store(int64(now)*int64(time.Millisecond) - int64(e.alarm.now()))
}
