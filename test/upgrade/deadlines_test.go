package upgrade

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
)

// deadlines has entries that outlast the test, whose deadlines must not move, and
// brief ones, which must end though their member or their backup is replaced.
type deadlines struct {
	t              *testing.T
	lasting, brief *cobnut.Map[int32, int32]
	views          [spreadKeys]cobnut.EntryView[int32] // of the lasting ones
}

func expiryOf(key int32, life time.Duration) []cobnut.Expiry {
	return [][]cobnut.Expiry{{cobnut.TTL(life)}, {cobnut.MaxIdle(life)}, {cobnut.TTL(2 * life), cobnut.MaxIdle(life)}}[key%3]
}

func setDeadlines(t *testing.T, client *cobnut.Client) *deadlines {
	d := &deadlines{t: t, lasting: cobnut.MapOf[int32, int32](client, "lasting"), brief: cobnut.MapOf[int32, int32](client, "brief")}
	for key := range int32(spreadKeys) {
		require.NoError(t, d.lasting.Set(t.Context(), key, key, expiryOf(key, time.Hour)...))
		d.views[key] = d.view(key)
		require.WithinDuration(t, time.Now().Add(time.Hour), d.views[key].Expires, waitTimeout)
	}
	return d
}

// view restarts no idle time.
func (d *deadlines) view(key int32) cobnut.EntryView[int32] {
	view, found, err := d.lasting.GetEntryView(d.t.Context(), key)
	require.NoError(d.t, err)
	require.True(d.t, found, "key %d is gone before its deadline", key)
	return view
}

func (d *deadlines) addBrief() {
	for key := range int32(spreadKeys) {
		require.NoError(d.t, d.brief.Set(d.t.Context(), key, key, expiryOf(key, 3*time.Second)...))
	}
}

func (d *deadlines) check() {
	for key := range int32(spreadKeys) {
		want, got := d.views[key], d.view(key)
		require.Equal(d.t, want.Value, got.Value)
		require.Equal(d.t, want.TimeToLive, got.TimeToLive, "the TTL of key %d", key)
		require.Equal(d.t, want.MaxIdle, got.MaxIdle, "the max-idle of key %d", key)
		require.WithinDuration(d.t, want.Expires, got.Expires, 0, "the deadline of key %d", key)
	}
	require.EventuallyWithT(d.t, func(t *assert.CollectT) {
		size, err := d.brief.Size(d.t.Context()) // which reads no entry, so only a sweep lowers it
		require.NoError(t, err)
		require.Zero(t, size, "entries past their deadline")
	}, waitTimeout, pollInterval)
}
