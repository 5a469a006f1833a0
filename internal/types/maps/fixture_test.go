package maps

import (
	"errors"
	"strconv"
	"strings"
	"testing"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/internal/testkit/storetest"
)

func newPartition(t testing.TB, cfg config.Map, limits storetest.Limits) *storetest.Partition {
	policyOf := func(string) (store.Policy, error) { return PolicyOf(cfg), nil }
	return storetest.New(t, Type(Config{PolicyOf: policyOf, ProcessorOf: processorOf}), limits)
}

// processorOf makes a processor that returns the old value, and does as its text says.
func processorOf(object serial.Data) (Processor, error) {
	return func(e *Subject) (serial.Data, error) {
		old := e.Value
		switch verb := text(object); verb {
		case "read":
		case "delete":
			e.Value, e.Changed = nil, true
		case "fail":
			e.Value, e.Changed = object, true
			return nil, errors.New("failed")
		case "panic":
			panic("panicked")
		default:
			e.Value, e.Changed = object, true
		}
		return old, nil
	}, nil
}

func data(s string) serial.Data { return storetest.Data(s) }
func text(d serial.Data) string { return storetest.Text(d) }

func fill(p *storetest.Partition, key, bytes int) {
	p.Do(store.Op{Kind: Set, Key: data(strconv.Itoa(key)), Value: data(strings.Repeat("x", bytes))})
}
