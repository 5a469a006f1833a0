package driver

import (
	"slices"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/command"
)

const eventTimeout = 30 * time.Second

// EventsUntil takes events from the object's log until done accepts all that
// it has taken, and returns them.
func (o Object) EventsUntil(done func(events []command.Value) bool) []command.Value {
	o.client.t.Helper()
	var events []command.Value
	for deadline := time.Now().Add(eventTimeout); ; time.Sleep(5 * time.Millisecond) {
		events = append(events, o.Do("events").Items...)
		if done(events) {
			return events
		}
		if time.Now().After(deadline) {
			o.client.t.Fatalf("%s: still waiting after %v, with %d events:\n%v",
				o.describe("events", nil), eventTimeout, len(events), command.List(events...))
		}
	}
}

// ExpectEvents requires the next events in the object's log to be want, in
// this order, with no other behind them yet.
func (o Object) ExpectEvents(want ...command.Value) {
	o.client.t.Helper()
	got := o.EventsUntil(func(events []command.Value) bool { return len(events) >= len(want) })
	if !slices.EqualFunc(got, want, command.Value.Equal) {
		require.Equal(o.client.t, want, got, o.describe("events", nil))
	}
}
