package client

import (
	"context"
	"errors"
	"sync"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/partition"
)

// Sequences asks every data member how far the invalidations of those maps have
// come. With an error it still returns what the other members said. A partition
// that moves meanwhile may be missing, or come twice.
func (c *Client) Sequences(ctx context.Context, names []string) (all []grid.Sequences, err error) {
	var mu sync.Mutex
	var asking sync.WaitGroup
	for _, m := range c.Members() {
		if m.Lite {
			continue
		}
		asking.Go(func() {
			some, failure := c.sequencesOf(ctx, m.UUID, names)
			mu.Lock()
			defer mu.Unlock()
			all, err = append(all, some...), errors.Join(err, failure)
		})
	}
	asking.Wait()
	return all, err
}

func (c *Client) sequencesOf(ctx context.Context, member uuid.UUID, names []string) (all []grid.Sequences, _ error) {
	r := &protocol.MapFetchNearCacheInvalidationMetadataRequest{UUID: member}
	for _, name := range names {
		r.Names = append(r.Names, []byte(name))
	}
	m, err := c.ask(ctx, &invocation{request: r, partition: noPartition, member: member})
	if err != nil {
		return nil, err
	}
	var response protocol.MapFetchNearCacheInvalidationMetadataResponse
	if err := response.Decode(m); err != nil {
		return nil, err
	}
	type place struct {
		name      string
		partition int32
	}
	last := map[place]int64{}
	for _, named := range response.NamePartitionSequenceList {
		for _, p := range named.Value {
			last[place{named.Key, p.Key}] = p.Value
		}
	}
	for _, p := range response.PartitionUUIDList {
		if err := c.checkPartition(p.Key); err != nil {
			return nil, err
		}
		s := grid.Sequences{Partition: partition.ID(p.Key), History: p.Value}
		for _, name := range names {
			s.Last = append(s.Last, last[place{name, p.Key}])
		}
		all = append(all, s)
	}
	return all, nil
}
