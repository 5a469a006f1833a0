package server

import (
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/internal/services/listen"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/types/maps"
)

// invalidator sends one near cache its invalidations, in batches if so configured.
type invalidator struct {
	session       *session
	correlationID int64
	// eventPartition is the partition that every batch names. Clients spread events that name none
	// over their threads, and take a batch that is overtaken for lost.
	eventPartition int32

	mu    sync.Mutex // also keeps the events in order
	batch protocol.BatchInvalidationEvent
	keys  []byte      // backs the batch's keys
	timer *time.Timer // armed while the batch is not empty
}

func (s *session) addInvalidationListener(reply []byte, m protocol.Message, r *protocol.MapAddNearCacheInvalidationListenerRequest) ([]byte, error) {
	target, err := s.server.cfg.Engine.Objects.Open(maps.ID, r.Name)
	if err != nil {
		return nil, err
	}
	v := &invalidator{session: s, correlationID: m.CorrelationID(), eventPartition: int32(target.Home())}
	return s.subscribe(reply, m, target, listen.Subscription{Mask: store.Invalidated, Local: r.LocalOnly, Deliver: v.deliver})
}

func (v *invalidator) deliver(t *call.Thread, from *listen.Origin, e *store.Event) {
	s, cfg := v.session, &v.session.server.cfg.Invalidation
	source := cmp.Or(e.Source, from.Member)
	v.mu.Lock()
	defer v.mu.Unlock()
	if e.Key == nil || !cfg.Batch {
		event := protocol.InvalidationEvent{Key: e.Key, SourceUUID: source, PartitionUUID: from.History, Sequence: e.Number}
		s.sendEvent(t, event.Append(v.appendBatch(t.Scratch[:0]), v.correlationID, int32(from.Partition)))
		return
	}
	b := &v.batch
	v.keys = append(v.keys, e.Key...) // if that moves them, the earlier keys stay valid where they were
	b.Keys = append(b.Keys, v.keys[len(v.keys)-len(e.Key):])
	b.SourceUUIDs, b.PartitionUUIDs, b.Sequences = append(b.SourceUUIDs, source), append(b.PartitionUUIDs, from.History), append(b.Sequences, e.Number)
	const mostKeyBytes, moment = 64 << 10, 2 * time.Millisecond
	switch {
	case len(b.Keys) >= cfg.BatchSize || len(v.keys) >= mostKeyBytes:
		s.sendEvent(t, v.appendBatch(t.Scratch[:0]))
	case len(b.Keys) > 1:
	case v.timer == nil:
		v.timer = time.AfterFunc(cmp.Or(cfg.BatchDelay, moment), v.flush)
	default:
		v.timer.Reset(cmp.Or(cfg.BatchDelay, moment))
	}
}

func (v *invalidator) flush() {
	v.mu.Lock()
	defer v.mu.Unlock()
	if len(v.batch.Keys) > 0 {
		v.session.push(v.appendBatch(nil))
	}
}

// appendBatch empties the batch. It needs mu.
func (v *invalidator) appendBatch(dst []byte) []byte {
	b := &v.batch
	if len(b.Keys) == 0 {
		return dst
	}
	dst = b.Append(dst, v.correlationID, v.eventPartition)
	clear(b.Keys)
	*b = protocol.BatchInvalidationEvent{Keys: b.Keys[:0], SourceUUIDs: b.SourceUUIDs[:0], PartitionUUIDs: b.PartitionUUIDs[:0], Sequences: b.Sequences[:0]}
	v.keys = v.keys[:0]
	return dst
}

func (s *session) fetchSequences(ctx context.Context, m protocol.Message, r *protocol.MapFetchNearCacheInvalidationMetadataRequest) ([]byte, error) {
	var names []string
	var response protocol.MapFetchNearCacheInvalidationMetadataResponse
	for _, name := range r.Names {
		names = append(names, string(name))
		response.NamePartitionSequenceList = append(response.NamePartitionSequenceList, protocol.Pair[string, []protocol.Pair[int32, int64]]{Key: string(name)})
	}
	partitions, err := s.server.cfg.Grid.Sequences(ctx, r.UUID, names)
	for _, p := range partitions {
		response.PartitionUUIDList = append(response.PartitionUUIDList, protocol.Pair[int32, uuid.UUID]{Key: int32(p.Partition), Value: p.History})
		for i, last := range p.Last {
			if list := &response.NamePartitionSequenceList[i].Value; last != 0 {
				*list = append(*list, protocol.Pair[int32, int64]{Key: int32(p.Partition), Value: last})
			}
		}
	}
	return response.Append(nil, m.Type(), m.CorrelationID()), err
}
