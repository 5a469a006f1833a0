package compat

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/driver"
)

var seeds = flag.Int("seeds", 4, "how many random sequences the differential test runs")

const (
	stepsPerSeed = 1000
	keysPerSeed  = 6
)

// tried is what only tryPut writes. Hazelcast reports a tryPut over an existing
// entry as an addition, which is not to be copied.
var tried = str("tried")

// differential runs random sequences through the Java client, against the peer
// and against Hazelcast. Odd seeds use one member of the peer, and even ones three.
func (s *suite) differential(t *testing.T) {
	reference := s.reference()
	java := s.driverOf(driver.Java)
	for seed := 1; seed <= *seeds; seed++ {
		t.Run(fmt.Sprintf("seed %d", seed), func(t *testing.T) {
			first, second := at(s.member), at(s.member)
			if seed%2 == 0 {
				first, second = at(s.three()[0]), onlyAt(s.three()[1])
			}
			d := duel{
				t: t, random: rand.New(rand.NewPCG(uint64(seed), 0)), holders: map[string]int{},
				want: newSide(t, java, "reference", at(reference), at(reference)),
				got:  newSide(t, java, "subject", first, second),
			}
			for range stepsPerSeed {
				d.step()
			}
			d.compareEvents()
		})
	}
}

// A side is one map on one server, with two lock owners and three listeners.
type side struct {
	owners [2]driver.Object
	logs   map[string]driver.Object
}

func newSide(t *testing.T, d *driver.Driver, role string, first, second command.Options) side {
	name := t.Name() + " " + role
	a, b := d.Connect(t, first), d.Connect(t, second)
	s := side{owners: [2]driver.Object{a.Object(name), b.Object(name)}}
	s.owners[0].Do("map.listen", str("with values"), yes)
	s.owners[1].Do("map.listen", str("without values"), no)
	s.owners[1].Do("map.listen", str("of one key"), yes, numbered("key-", 0))
	s.logs = map[string]driver.Object{
		"with values": a.Object("with values"), "without values": b.Object("without values"), "of one key": b.Object("of one key"),
	}
	return s
}

// outcome runs op, and leaves out of its result what may differ: order, the
// time of a deadline, an entry's version (Cobnut keeps none), and an error's words.
func (s side) outcome(t *testing.T, owner int, op string, args []value) value {
	t.Helper()
	result, err := s.owners[owner].Try(op, args...)
	if thrown, ok := errors.AsType[*command.Error](err); ok {
		return event("threw", str(thrown.Kind))
	}
	require.NoError(t, err)
	switch op {
	case "map.keySet", "map.values":
		result.Items = sorted(result.Items)
	case "map.entrySet", "map.getAll", "map.iterate":
		result.Items = slices.Concat(sortedEntries(result.Items)...)
	case "map.entryView":
		if len(result.Items) > 0 {
			result.Items[1], result.Items[4] = null, command.Bool(result.Items[4].Equal(forever))
		}
	}
	return result
}

// A duel makes each call on both sides.
type duel struct {
	t         *testing.T
	random    *rand.Rand
	want, got side
	holders   map[string]int // the owner of each locked key, so that no call waits for ever
	history   []string
}

func (d *duel) call(owner int, op string, args ...value) value {
	d.t.Helper()
	want, got := d.want.outcome(d.t, owner, op, args), d.got.outcome(d.t, owner, op, args)
	d.history = append(d.history, fmt.Sprintf("%d: owner %d, %s %v -> %v", len(d.history), owner, op, args, want))
	if !got.Equal(want) {
		d.t.Fatalf("Hazelcast answered:\n%s\nbut the last call got %v", strings.Join(d.history[max(0, len(d.history)-30):], "\n"), got)
	}
	return want
}

func oneOf[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func (d *duel) step() {
	r := d.random
	anyKey := func() value { return numbered("key-", r.IntN(keysPerSeed)) }
	anyValue := func() value { return oneOf(r, v1, v2, v3, command.Int32(1), command.Bytes(nil)) }
	anyLimit := func() value { return oneOf(r, hour, day, zero, unset) }
	owner, k, v := r.IntN(2), anyKey(), anyValue()
	holder, locked := d.holders[k.Text]

	switch n := r.IntN(100); {
	case n < 20:
		d.call(owner, oneOf(r, "map.get", "map.containsKey", "map.entryView", "map.entryView", "map.isLocked"), k)
	case n < 26:
		d.call(owner, oneOf(r, "map.size", "map.isEmpty", "map.keySet", "map.values", "map.entrySet"))
	case n < 28:
		d.call(owner, "map.containsValue", v)
	case n < 30:
		d.call(owner, "map.getAll", k, anyKey(), absent)
	case n < 32:
		d.call(owner, oneOf(r, "map.clear", "map.evictAll", "map.flush"))
	case n < 36:
		d.call(owner, "map.putAll", k, v, anyKey(), anyValue())
	case n < 41:
		if d.call(owner, "map.tryLock", k, zero).Equal(yes) {
			d.holders[k.Text] = owner
		}
	case n < 53:
		d.call(owner, oneOf(r, "map.unlock", "map.unlock", "map.forceUnlock"), k)
		if d.call(owner, "map.isLocked", k).Equal(no) {
			delete(d.holders, k.Text)
		}
	case n < 56:
		d.call(owner, "map.tryPut", k, tried, zero)
	case n < 59 || locked && holder != owner: // the rest would wait
		d.call(owner, "map.tryRemove", k, zero)
	case n < 76:
		args := []value{k, v, anyLimit(), anyLimit()}
		d.call(owner, oneOf(r, "map.put", "map.set", "map.putIfAbsent"), args[:2+r.IntN(3)]...)
	case n < 79:
		d.call(owner, "map.putTransient", []value{k, v, anyLimit(), anyLimit()}[:3+r.IntN(2)]...)
	case n < 84:
		d.call(owner, oneOf(r, "map.replace", "map.removeIfSame"), k, v)
	case n < 88:
		d.call(owner, "map.replaceIfSame", k, anyValue(), v)
	case n < 93 || locked: // setTtl would wait even for its own lock, and nothing locked expires
		d.call(owner, oneOf(r, "map.remove", "map.delete", "map.evict"), k)
	case n < 97:
		d.call(owner, "map.setTtl", k, anyLimit())
	default:
		d.expire(owner, k, v)
	}
}

// expire touches the expired entry at once, since size counts it until then.
func (d *duel) expire(owner int, k, v value) {
	const life = time.Millisecond
	d.call(owner, "map.set", k, v, command.Millis(life))
	time.Sleep(20 * life)
	if d.random.IntN(2) == 0 {
		d.call(owner, oneOf(d.random, "map.get", "map.containsKey", "map.remove", "map.delete", "map.entryView"), k)
	} else {
		d.call(owner, oneOf(d.random, "map.put", "map.putIfAbsent", "map.replace"), k, v1)
	}
}

// compareEvents ends each key's events, and the map's, with one that cannot
// have come before, so that it knows when it has them all.
func (d *duel) compareEvents() {
	d.call(0, "map.iterate", command.Int64(2))
	const padding = 10 * keysPerSeed
	for i := range keysPerSeed {
		d.call(0, "map.forceUnlock", numbered("key-", i))
		d.call(0, "map.set", numbered("key-", i), str("last"))
	}
	d.call(0, "range.putAll", command.Int64(keysPerSeed), command.Int64(padding))
	d.call(0, "map.clear")
	end := event("cleared", count(padding))

	// A listener without values cannot tell the last event, but hears as many.
	valued := d.want.logs["with values"].EventsUntil(func(events []value) bool {
		return occurrences(events, end) > 0 && len(slices.DeleteFunc(slices.Clone(events), isNotLast)) == padding
	})
	streams := byKey(valued)
	sizes := map[string]int{"with values": len(valued), "without values": len(valued), "of one key": len(streams["key-0"]) + len(streams[""])}
	for name, size := range sizes {
		enough := func(events []value) bool { return len(events) >= size }
		want := valued
		if name != "with values" {
			want = d.want.logs[name].EventsUntil(enough)
		}
		giveUp := time.Now().Add(20 * time.Second) // and show what is missing
		got := d.got.logs[name].EventsUntil(func(events []value) bool { return enough(events) || time.Now().After(giveUp) })
		gotStreams := byKey(got)
		for k, events := range byKey(want) {
			require.Equal(d.t, describe(events, streams[k]), describe(gotStreams[k], streams[k]), "events of %q, to the listener %s", k, name)
		}
		require.Len(d.t, got, len(want), "events to the listener %s", name)
	}
}

func isNotLast(e value) bool {
	return len(e.Items) < 3 || e.Items[2].Text != "last" && !strings.HasPrefix(e.Items[2].Text, "value-")
}

// byKey splits events into the streams in which order is promised. Those of the
// whole map have no order, and go under "".
func byKey(events []value) map[string][]value {
	streams := map[string][]value{}
	for _, e := range events {
		k := ""
		if len(e.Items) > 2 {
			k = e.Items[1].Text
		}
		streams[k] = append(streams[k], e)
	}
	streams[""] = sorted(streams[""])
	return streams
}

// describe gives a line for each event. valued is the same stream as Hazelcast
// sent it with values, which shows the events that came from tryPut.
func describe(events, valued []value) (lines []string) {
	for i, e := range events {
		fields := e.Items
		fromTryPut := i < len(valued) && len(valued[i].Items) > 2 && valued[i].Items[2].Equal(tried)
		if kind := fields[0].Text; fromTryPut && (kind == "added" || kind == "updated") {
			fields = []value{str("written"), fields[1], fields[2]}
		}
		lines = append(lines, fmt.Sprint(fields))
	}
	return lines
}
