package chaos

import (
	"maps"
	"slices"
	"syscall"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// promise is how soon a member must be out. The margin is for a loaded machine.
type promise struct {
	of             string
	within, margin time.Duration
}

func killedPromise() promise          { return promise{"killed", time.Second, time.Second} }
func silentPromise(of string) promise { return promise{of, 10 * time.Second, 2 * time.Second} }

// awaitOut waits until the rest of the cluster has removed the victims of a fault.
// Polling only brackets that moment, so the promise is broken when a victim was
// still in too late, and not when the answer to a poll was slow.
func (c *cluster) awaitOut(p promise, since time.Time, victims ...*member) (rest []*member) {
	c.t.Helper()
	rest = without(c.members, victims...)
	notYet := c.await("rid of the "+p.of, rest, func(s status) bool { return s.ClusterSize == len(rest) })
	least, most := max(notYet.Sub(since), 0).Round(time.Millisecond), time.Since(since).Round(time.Millisecond)
	c.logf("TIME: %s %v out after %v to %v (promised %v, margin %v)", p.of, victims, least, most, p.within, p.margin)
	assert.LessOrEqual(c.t, least, p.within+p.margin, "the time for which a %s member stayed in", p.of)
	return rest
}

// linger lets the clients work for a random time. It waits for nothing.
func (c *cluster) linger(least, most time.Duration) {
	time.Sleep(least + time.Duration(c.rand.Int64N(int64(most-least))))
}

func (c *cluster) signal(name string, sig syscall.Signal, victims []*member) time.Time {
	c.logf("%s %v", name, victims)
	sent := time.Now()
	for _, m := range victims {
		require.False(c.t, m.process.Exited(), "%v has ended by itself", m)
		m.process.Signal(c.t, sig)
	}
	return sent
}

func (c *cluster) awaitExit(code int, victims []*member) {
	for _, m := range victims {
		got, err := m.process.Wait(waitTimeout)
		require.NoError(c.t, err)
		require.Equal(c.t, code, got, "the exit code of %v", m)
	}
}

func (c *cluster) kill(victims ...*member) (at time.Time) {
	at = c.signal("kill -9", syscall.SIGKILL, victims)
	c.awaitExit(-1, victims)
	return at
}

func (c *cluster) stop(victims ...*member) {
	c.signal("SIGTERM", syscall.SIGTERM, victims)
	c.awaitExit(0, victims)
}

func (c *cluster) freeze(victims ...*member) (at time.Time) {
	return c.signal("SIGSTOP", syscall.SIGSTOP, victims)
}

func (c *cluster) thaw(victims ...*member) { c.signal("SIGCONT", syscall.SIGCONT, victims) }

// cut loses every packet from one group to the other.
type cut struct{ from, to []*member }

func between(a, b []*member) []cut { return []cut{{a, b}, {b, a}} }

// split makes the cuts in a whole network, and returns when they were all in force.
func (c *cluster) split(cuts ...cut) (at time.Time) {
	senders := map[*member][]host{}
	for _, k := range cuts {
		for _, to := range k.to {
			for _, from := range k.from {
				senders[to] = append(senders[to], from.host)
			}
		}
	}
	receivers := slices.Collect(maps.Keys(senders))
	c.each("splitting", len(receivers), func(i int) error { return receivers[i].dropFrom(senders[receivers[i]]) })
	for _, k := range cuts {
		c.logf("dropping packets from %v to %v", k.from, k.to)
	}
	return time.Now()
}

func (c *cluster) heal() {
	c.each("healing", clusterSize, func(i int) error { return c.members[i].dropFrom(nil) })
	c.logf("healed")
}
