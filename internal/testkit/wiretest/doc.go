// Package wiretest lets tests treat a member as a black box: it starts members,
// in this process or as processes, records their logs, and talks to them over
// sockets.
//
// Whatever takes a [testing.TB] is released when that test ends, and stops the
// test on an error, so it must be used from the test's own goroutine. A [Log]
// may be used from any goroutine.
package wiretest

import "time"

// Timeout bounds every wait. Only a failing test uses it up.
const Timeout = 30 * time.Second

// Tick is the interval at which to poll for a condition.
const Tick = 2 * time.Millisecond
