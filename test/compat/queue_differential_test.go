package compat

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/driver"
)

// queueDifferential is differential for a queue of at most eight items.
func (s *suite) queueDifferential(t *testing.T) {
	java := s.driverOf(driver.Java)
	for seed := 1; seed <= *seeds; seed++ {
		t.Run(fmt.Sprintf("seed %d", seed), func(t *testing.T) {
			sideOf := func(role string, options command.Options) side {
				return side{owners: [2]driver.Object{java.Connect(t, options).Object("eight " + t.Name() + role)}}
			}
			subject := at(s.member)
			if seed%2 == 0 {
				subject = onlyAt(s.three()[seed/2%3])
			}
			d := duel{
				t: t, random: rand.New(rand.NewPCG(uint64(seed), 0)),
				want: sideOf("reference", at(s.reference())), got: sideOf("subject", subject),
			}
			for range stepsPerSeed / 2 {
				d.queueStep()
				d.call(0, "queue.items")
			}
		})
	}
}

func (d *duel) queueStep() {
	r := d.random
	anyItem := func() value { return oneOf(r, v1, v2, v3, command.Int32(1), command.Int64(1), command.Bytes(nil)) }
	var some []value
	for range r.IntN(5) {
		some = append(some, anyItem())
	}
	switch n := r.IntN(100); {
	case n < 25:
		d.call(0, "queue.offer", anyItem())
	case n < 45:
		d.call(0, "queue.addAll", some...)
	case n < 65:
		d.call(0, oneOf(r, "queue.poll", "queue.poll", "queue.peek", "queue.size", "queue.isEmpty", "queue.remainingCapacity"))
	case n < 78:
		d.call(0, oneOf(r, "queue.contains", "queue.remove"), anyItem())
	case n < 93:
		d.call(0, oneOf(r, "queue.containsAll", "queue.removeAll", "queue.retainAll"), some...)
	case n < 98:
		d.call(0, "queue.drain", atMost(r.IntN(6)-2))
	default:
		d.call(0, oneOf(r, "queue.drain", "queue.clear"))
	}
}
