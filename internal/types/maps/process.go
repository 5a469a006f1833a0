package maps

import (
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/store"
)

// Processor is users' code that runs on one entry. Its result may be null.
type Processor func(e *Subject) (result serial.Data, err error)

// Subject is the entry that a Processor works on. It is a copy: the store changes
// only once the processor has returned without an error.
type Subject struct {
	Key serial.Data
	// Value is null while there is none. To change it, set Changed too.
	Value   serial.Data
	Changed bool
	// TTL and MaxIdle are for a changed value, as in [store.Terms].
	TTL, MaxIdle store.Millis
}

func (cfg Config) runProcessor(tx *store.Tx) error {
	processor, err := cfg.ProcessorOf(tx.Op.Value)
	if err != nil {
		return err
	}
	if tx.Op.Kind != Process {
		return processMany(tx, processor)
	}
	result, err := process(tx, processor, tx.Op.Key)
	if err == nil {
		tx.Result.OK, tx.Result.Data = result != nil, append(tx.Result.Data, result...)
	}
	return err
}

// processMany stops at the first error. Like PutAll it does not wait for locks.
func processMany(tx *store.Tx, processor Processor) error {
	keys, all := tx.Op.Pairs, tx.Op.Kind == ProcessAll
	if all {
		tx.Walk(store.Everything(), func(e store.Entry) bool {
			keys = keys.AppendBorrowed(e.Key(), store.Borrowed{})
			return true
		})
	}
	for key := range keys.All() {
		if _, present := tx.Get(key); all && !present {
			continue // it has expired since, or was evicted for an earlier one
		}
		result, err := process(tx, processor, key)
		if err == nil && result != nil {
			err = tx.Collect(store.Borrow(key), store.Borrow(result))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func process(tx *store.Tx, processor Processor, key serial.Data) (serial.Data, error) {
	subject := Subject{Key: key}
	e, present := tx.Get(key)
	if present {
		subject.Value = e.Value().AppendTo(nil)
	}
	result, err := processor(&subject)
	tx.Tick()
	if err == nil && result != nil {
		err = tx.Object.CheckResultBytes(len(tx.Result.Data) + len(key) + len(result))
	}
	switch {
	case err != nil:
	case subject.Changed && subject.Value != nil:
		err = tx.Object.Admit(key, subject.Value)
		if err == nil {
			err = tx.Put(key, subject.Value, subject.TTL, subject.MaxIdle)
		}
	case !present:
	case subject.Changed:
		tx.Remove(e, store.Removed)
	default:
		tx.Touch(e)
	}
	return result, err
}
