package compat

import (
	"cmp"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/driver"
	"github.com/cobnut-grid/cobnut/test/internal/server"
)

var (
	forever = command.Int64(math.MaxInt64) // in an entry view

	zero, unset = command.Millis(0), command.Millis(-time.Millisecond)
	brief       = command.Millis(200 * time.Millisecond)
	hour, day   = command.Millis(time.Hour), command.Millis(24 * time.Hour)
)

// A stage is one new name, as two clients of one language see it. They are
// different lock owners, and on three members they start from different ones.
type stage struct {
	*testing.T
	language            driver.Language
	driver              *driver.Driver
	options             command.Options // of the other client
	members             int
	m, other            driver.Object
	client, otherClient *driver.Client
}

type feature struct {
	name string
	run  func(stage)
}

// features returns a test that runs each feature in each language: on one
// member, and on three with both kinds of routing.
func (s *suite) features(list []feature) func(*testing.T) {
	return func(t *testing.T) {
		run := func(name string, at routing, members func() []*server.Server) {
			t.Run(name, func(t *testing.T) {
				all := members()
				s.eachLanguage(t, func(t *testing.T, d *driver.Driver) { play(t, d, list, at, all) })
			})
		}
		run("one", at, func() []*server.Server { return []*server.Server{s.member} })
		run("three smart", at, s.three)
		run("three single", onlyAt, s.three)
	}
}

// play runs each feature on a stage of its own.
func play(t *testing.T, d *driver.Driver, list []feature, at routing, members []*server.Server) {
	first, second := at(members[0]), at(members[len(members)-1])
	first.Compact, second.Compact = true, true
	a, b := d.Connect(t, first), d.Connect(t, second)
	for _, f := range list {
		t.Run(f.name, func(t *testing.T) {
			a, b := a.In(t), b.In(t)
			f.run(stage{t, d.Language, d, second, len(members), a.Object(t.Name()), b.Object(t.Name()), a, b})
		})
	}
}

// listen has the other client listen with op, and returns the log. Each
// listener of a stage needs its own label.
func (s stage) listen(label, op string, args ...value) driver.Object {
	s.Helper()
	log := s.Name() + " " + label
	s.other.Do(op, append([]value{str(log)}, args...)...)
	return s.otherClient.Object(log)
}

// await repeats op until it returns want.
func await(t *testing.T, o driver.Object, want value, op string, args ...value) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(20 * time.Millisecond) {
		got, err := o.Try(op, args...)
		if err == nil && got.Equal(want) {
			return
		}
		require.True(t, time.Now().Before(deadline), "%s %v still gives %v, %v; want %v", op, args, got, err, want)
	}
}

func sorted(values []value) []value {
	return slices.SortedFunc(slices.Values(values), func(a, b value) int { return cmp.Compare(a.String(), b.String()) })
}

// expectEventsInAnyOrder is for events of different keys.
func expectEventsInAnyOrder(t *testing.T, log driver.Object, want ...value) {
	t.Helper()
	got := log.EventsUntil(func(events []value) bool { return len(events) >= len(want) })
	require.Equal(t, sorted(want), sorted(got))
}
