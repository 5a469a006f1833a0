package member_test

import (
	"context"
	"slices"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/cluster"
	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/services/directory"
	"github.com/cobnut-grid/cobnut/internal/services/listen"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/testkit/fuzztest"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

// FuzzServices sends one member's bytes to another over their link: a request to the
// service of that number or, past those, a frame of that kind. The other must answer.
func FuzzServices(f *testing.F) {
	const requestFrame, replyFrame = cluster.NoticeFrame - 2, cluster.NoticeFrame - 1
	id, none, yes, key := uuid.Max[:], []byte{0}, []byte{1}, wiretest.Data("k")
	sized := func(text string) []byte { return wire.AppendBytes(nil, text) }
	entry := func(kind directory.Kind, name string, value []byte) []byte {
		return slices.Concat([]byte{byte(kind)}, sized(name), yes, sized(string(value)), id, wire.AppendInt(nil, 1))
	}
	schema := slices.Concat(sized("T"), sized("field"), wire.AppendInt(nil, 9))
	event := slices.Concat([]byte{byte(store.Added)}, sized(string(key)), sized(string(key)), none, id, none)
	f.Add(uint8(cluster.UsageService), []byte{})
	f.Add(uint8(cluster.StatusService), []byte{})
	f.Add(uint8(cluster.DirectoryService), slices.Concat(yes, entry(directory.Schema, "1", schema), entry(directory.Object, "s\x00m", nil)))
	f.Add(uint8(cluster.InterestService), slices.Concat([]byte{9, 1}, sized("m"), []byte{byte(store.Added)}))
	f.Add(uint8(cluster.InterestService), slices.Concat(none, none, sized("\x00\x00\x00\x09"), none, sized("m"), []byte{byte(store.Added)}))
	f.Add(uint8(cluster.ExecutorService), slices.Concat(none, id, sized("e"), []byte(callOfEcho())))
	f.Add(uint8(cluster.ExecutorService), slices.Concat(yes, id))
	f.Add(uint8(cluster.ClientService), slices.Concat(id, id))
	f.Add(uint8(cluster.SequenceService), slices.Concat(sized("m"), sized("n")))
	f.Add(uint8(requestFrame), slices.Concat([]byte{byte(cluster.ClientService), 0}, id))
	f.Add(uint8(replyFrame), fault.Append([]byte{byte(cluster.UsageService), 1}, fault.Timeout))
	f.Add(uint8(cluster.NoticeFrame), slices.Concat(none, sized("m"), id, id, event))

	s := newStage(f, 2)
	f.Fuzz(func(t *testing.T, kind uint8, body []byte) {
		members := s.enter(t)
		fuzztest.BoundAllocation(t, len(body))
		from, to := members[0], members[1]
		ctx, cancel := context.WithTimeout(t.Context(), waitTimeout)
		defer cancel()
		m, err := to.Engine.Objects.Open(maps.ID, []byte("m"))
		require.NoError(t, err)
		defer to.Grid.Hub.Subscribe(m, listen.Subscription{
			Mask: ^store.EventType(0), Key: key,
			Deliver: func(_ *call.Thread, origin *listen.Origin, _ *store.Event) { _ = to.View().Rows[origin.Partition] },
		})()

		switch {
		case kind <= uint8(cluster.StatusService):
			_, err = from.Cluster.Ask(ctx, from.View(), to.View().Self, cluster.Service(kind), body)
			require.NotErrorIs(t, err, context.DeadlineExceeded)
		case kind >= uint8(replica.KindCount): // the others are for package replica's target
			thread := new(call.Pool).NewThread()
			from.Cluster.Notify(&thread, to.View().Self, []byte{kind}, body)
			thread.Links.Flush()
		}
		// A malformed frame costs the link, and this waits for the next. The answer
		// to a made-up request may bear the id of this one.
		_, err = from.Cluster.AskAll(ctx, cluster.ClientService, nil)
		if err != nil {
			_, err = from.Cluster.AskAll(ctx, cluster.ClientService, nil)
		}
		require.NoError(t, err)
		_, err = to.Grid.Schema(ctx, 1)
		require.NoError(t, err)
	})
}
