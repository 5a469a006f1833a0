package maps

import (
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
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
	// TTL and MaxIdle are for a changed value, as in [Terms].
	TTL, MaxIdle Millis
}

func (x *execution) processOne() error {
	processor, err := x.m.registry.cfg.ProcessorOf(x.op.Value)
	if err != nil {
		return err
	}
	result, err := x.process(processor, x.op.Key)
	x.result.Starved = false // users' code is not run twice
	if err == nil {
		x.result.OK, x.result.Data = result != nil, append(x.result.Data, result...)
	}
	return err
}

// processMany stops at the first error. Like PutAll it does not wait for locks.
func (x *execution) processMany() error {
	processor, err := x.m.registry.cfg.ProcessorOf(x.op.Value)
	if err != nil {
		return err
	}
	keys := x.op.Pairs
	if x.op.Kind == ProcessAll {
		x.walkLive(everything(), func(e entry) bool {
			keys = keys.appendSplit(e.key(), split{})
			return true
		})
	}
	for key := range keys.All() {
		if _, present := x.find(x.m).get(key.Body()); !present && x.op.Kind == ProcessAll {
			continue // evicted for an earlier one
		}
		result, err := x.process(processor, key)
		if x.result.Starved = false; err == nil && result != nil {
			err = x.collect(splitOf(key), splitOf(result))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (x *execution) process(processor Processor, key serial.Data) (serial.Data, error) {
	x.requestEviction(x.m) // it cannot wait for room, so the headroom is kept for it
	subject := Subject{Key: key}
	e, present := x.live(key)
	if present {
		subject.Value = e.value().appendTo(nil)
	}
	result, err := processor(&subject)
	x.time = 0 // it may have taken any time
	if err == nil && result != nil {
		err = x.m.CheckResultBytes(len(x.result.Data) + len(key) + len(result))
	}
	switch {
	case err != nil:
	case subject.Changed && subject.Value != nil:
		if err = x.m.admit(key, subject.Value); err == nil {
			err = x.putFor(key, subject.Value, subject.TTL, subject.MaxIdle)
		}
	case !present:
	case subject.Changed:
		x.remove(e, Removed)
	default:
		x.touch(e)
	}
	return result, err
}
