// Package maps is IMap as a type on the store. Each of a map's entries is one entry there,
// in the partition of its key.
//
// An operation has one implementation, whether a client, a member or an embedding program
// asked for it. It runs on the partition's owner, with the partition to itself.
package maps

import (
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/store"
)

const (
	// ID is the type's.
	ID store.TypeID = 0
	// Service is its name in the client protocol.
	Service = "hz:impl:mapService"
)

// Config describes the type. Any thread may call its functions. A client, which runs no
// operation, leaves them nil.
type Config struct {
	PolicyOf    func(name string) (store.Policy, error)
	ProcessorOf func(serial.Data) (Processor, error)
}

// Type returns the type.
func Type(cfg Config) store.Type {
	return store.Type{
		ID: ID, Noun: "map", Service: Service, PolicyOf: cfg.PolicyOf,
		Operations: operations(), Destroy: Destroy,
		Run: cfg.run, Combine: combine, Merge: merge,
	}
}

// PolicyOf returns what the store needs of a map's settings, other than their protection.
func PolicyOf(m config.Map) store.Policy {
	return store.Policy{
		BackupCount: m.BackupCount, AsyncBackupCount: m.AsyncBackupCount, ReadBackupData: m.ReadBackupData,
		TimeToLive: m.TimeToLive, MaxIdle: m.MaxIdle, Eviction: m.Eviction, Merge: m.Merge,
	}
}

func combine(op *store.Op, sum, part *store.Result) error {
	if err := op.Object.CheckResultBytes(len(sum.Data) + len(part.Data)); err != nil {
		return err
	}
	sum.OK, sum.Data = sum.OK || part.OK, append(sum.Data, part.Data...)
	return nil
}

// merge stores the loser's entry if the map's policy prefers it.
func merge(tx *store.Tx, theirs *store.Offered) error {
	policy := tx.Object.Merge
	if policy == config.MergeDiscard {
		return nil
	}
	ours, present := tx.Get(theirs.Key())
	if !present || policy == config.MergePassThrough || policy == config.MergeLatestUpdate && theirs.UpdatedAt() > ours.View().UpdatedAt {
		return tx.Adopt(theirs)
	}
	return nil
}
