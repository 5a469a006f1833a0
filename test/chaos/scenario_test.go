package chaos

import (
	"errors"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
)

// scenario is a series of faults, and the maps that must stay linearizable through it.
type scenario struct {
	name string
	setup
	// faults starts from a settled cluster, and leaves all members running and connected.
	faults func(*cluster, *record)
}

// scenarios gives each map just the backups that its faults call for.
func scenarios() []scenario {
	// A broken pair is given up only after this silence, which is a minute by default.
	shortSilence := []string{"hazelcast.max.no.heartbeat.seconds=5"}
	return []scenario{
		isolation(),
		{"split", setup{maps: []mapSpec{guarded(2)}, splits: true}, splitInTwo},
		{"one-way", setup{maps: []mapSpec{guarded(1)}, splits: true}, splitOneWay},
		{"partial", setup{maps: []mapSpec{guarded(2)}, splits: true, properties: shortSilence}, splitPartly},
		{"brief-split", setup{maps: []mapSpec{guarded(2)}, splits: true}, splitBriefly},
		{"freeze", setup{maps: []mapSpec{guarded(1)}}, freezeOne},
		{"kill", setup{maps: []mapSpec{plain(1), guarded(1)}}, killOneByOne},
		{"kill-two", setup{maps: []mapSpec{plain(2), guarded(2)}}, killTwo},
		{"rolling-restart", setup{maps: []mapSpec{plain(0), guarded(1)}}, restartInTurn},
		{"stop-several", setup{maps: []mapSpec{plain(0), guarded(1)}}, stopSeveral},
	}
}

func isolation() scenario {
	return scenario{"isolate-coordinator", setup{maps: []mapSpec{guarded(1)}, splits: true}, isolateCoordinator}
}

func (s scenario) play(c *cluster) (v verdict) {
	r := newRecord(c.began)
	c.requireService(r, c.members)
	for round := 0; round < *rounds && v.clean(); round++ {
		s.playRound(c, r, round)
		c.checkHistories(r, &v)
	}
	c.checkLedger(r, &v)
	assert.Empty(c.t, r.surprises, "errors that no fault explains")
	return v
}

func (s scenario) playRound(c *cluster, r *record, round int) {
	defer c.startWorkers(r, round)()
	c.linger(300*time.Millisecond, time.Second)
	s.faults(c, r)
	c.settle(c.members)
	c.requireService(r, c.members)
}

// anyOne returns the coordinator as often as all others together.
func (c *cluster) anyOne() *member {
	coordinator, others := c.lineUp()
	if c.rand.IntN(2) == 0 {
		return coordinator
	}
	return others[0]
}

func killOneByOne(c *cluster, r *record) {
	coordinator, others := c.lineUp()
	for _, victim := range []*member{others[0], coordinator} {
		rest := c.awaitOut(killedPromise(), c.kill(victim), victim)
		c.settle(rest)
		c.requireService(r, rest)
		c.start(victim)
		c.settle(c.members)
	}

	// The next one is back before its copies have been made again.
	victim := c.anyOne()
	c.kill(victim)
	c.start(victim)
	c.settle(c.members)

	// The last ones die while partitions move to a newcomer.
	for range 2 {
		newcomer, victim := c.shuffled()[0], c.anyOne()
		c.stop(newcomer)
		c.settle(without(c.members, newcomer))
		c.start(newcomer)
		c.await("joined", []*member{newcomer}, func(s status) bool { return s.ClusterSize == clusterSize })
		c.linger(0, 50*time.Millisecond)
		c.awaitOut(killedPromise(), c.kill(victim), victim)
		c.start(victim)
		c.settle(c.members)
	}
}

func killTwo(c *cluster, r *record) {
	coordinator, others := c.lineUp()
	for _, victims := range [][]*member{others[:2], {coordinator, others[2]}} {
		c.requireService(r, c.awaitOut(killedPromise(), c.kill(victims...), victims...))
		c.start(victims...)
		c.settle(c.members)
	}
}

// restartInTurn goes on as soon as a member has joined, while partitions still move.
func restartInTurn(c *cluster, _ *record) {
	for _, m := range c.shuffled() {
		c.stop(m)
		c.start(m)
		c.await("joined", []*member{m}, func(s status) bool { return s.ClusterSize == clusterSize })
		c.linger(0, 300*time.Millisecond)
	}
}

func stopSeveral(c *cluster, _ *record) {
	for count := 2; count < clusterSize; count++ {
		victims := c.shuffled()[:count]
		c.stop(victims...)
		c.settle(without(c.members, victims...))
		c.start(victims...)
		c.settle(c.members)
	}
}

func freezeOne(c *cluster, r *record) {
	victim := c.anyOne()
	c.freeze(victim)
	c.linger(500*time.Millisecond, 3*time.Second) // either side of the end of its lease
	c.thaw(victim)
	c.settle(c.members)

	// It wakes to calls on partitions that others have written since.
	victim = c.anyOne()
	c.requireService(r, c.awaitOut(silentPromise("frozen"), c.freeze(victim), victim))
	c.thaw(victim)
}

// outlast waits out cuts that part minority from the rest, and heals them.
func (c *cluster) outlast(r *record, minority []*member, cuts ...cut) {
	c.requireService(r, c.awaitOut(silentPromise("unreachable"), c.split(cuts...), minority...))
	for _, m := range minority {
		_, err := m.client.do(input{entry: entry{c.maps[0].name, "minority"}, verb: set, value: "minority"})
		require.Error(c.t, err, "%v took a protected write without a majority", m)
		if failure, ok := errors.AsType[*protocol.Error](err); assert.True(c.t, ok, "%v did not answer: %v", m, err) {
			c.logf("%v refuses: %s", m, failure.Message)
		}
	}
	c.heal()
}

func isolateCoordinator(c *cluster, r *record) {
	coordinator, others := c.lineUp()
	alone := []*member{coordinator}
	c.outlast(r, alone, between(alone, others)...)
}

func splitInTwo(c *cluster, r *record) {
	members := c.shuffled()
	c.outlast(r, members[majority:], between(members[:majority], members[majority:])...)
}

// splitOneWay makes a member mute or deaf.
func splitOneWay(c *cluster, r *record) {
	alone := []*member{c.anyOne()}
	c.outlast(r, alone, between(alone, without(c.members, alone...))[c.rand.IntN(2)])
}

// splitPartly cuts one pair, or two pairs that the fifth member still joins.
// Who is removed is the cluster's choice.
func splitPartly(c *cluster, _ *record) {
	members, size := c.shuffled(), 1+c.rand.IntN(2)
	c.split(between(members[:size], members[size:2*size])...)
	c.linger(9*time.Second, 12*time.Second)
	c.heal()
}

// splitBriefly heals at about the time when the sides give each other up.
func splitBriefly(c *cluster, _ *record) {
	members := c.shuffled()
	c.split(between(members[:majority], members[majority:])...)
	c.linger(4*time.Second, 8*time.Second)
	c.heal()
}
