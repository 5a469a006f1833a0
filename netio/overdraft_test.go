package netio

import (
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestHeldBytesAreOwedUntilReleasedThoughTheirConnectionsClose(t *testing.T) {
	const total = 1 << 20
	s := serve(t, Config{TotalBudgetBytes: total}, echo)
	_, observer := s.connect()
	var gone []*peer
	for range 3 {
		require.False(t, observer.Overdrawn(), "by %d connections", len(gone))
		_, p := s.connect()
		p.Hold(10 * total)
		p.Queue(make([]byte, total+1))
		p.Close(nil)
		_ = await(t, p.closed)
		gone = append(gone, p)
	}
	require.True(t, observer.Overdrawn())
	assert.EqualValues(t, total, observer.Share())
	for _, p := range gone {
		p.Release(10 * total)
		assert.False(t, observer.Overdrawn())
	}
	assert.Zero(t, s.budget.owed.Load())
}

func TestOverdraftClosesOnlyLargeUsersThatDoNotRead(t *testing.T) {
	const total, replyBytes = 1 << 20, 16 << 20 // more than sockets hold
	s := serveWith(t, Config{TotalBudgetBytes: total}, shortTimeouts(), echo)
	small, _ := s.connect()
	waiting, busy := s.connect()
	busy.Hold(total)
	linked, link := s.connect()
	link.Unmeter()
	_, deaf := s.connect()
	for _, p := range []*peer{link, deaf} {
		p.Queue(make([]byte, replyBytes))
		p.Flush()
	}

	assert.Equal(t, errNotReading, await(t, deaf.closed))
	assert.False(t, busy.Overdrawn())
	assert.Contains(t, s.log.String(), "takes no output")
	roundTrip(t, small)
	busy.Release(total)
	roundTrip(t, waiting)
	_, err := io.CopyN(io.Discard, linked, replyBytes)
	require.NoError(t, err)
}
