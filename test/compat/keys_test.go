package compat

import (
	"maps"
	"math"
	"testing"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/driver"
)

// crossLanguage has each language write each type, as a key and as a value, and
// every language read it.
func (s *suite) crossLanguage(t *testing.T) {
	common := []value{str("text 🌰"), yes, no, command.Bytes([]byte{0, 1, 0xff}), command.JSON(`{"a": [1, "é"]}`)}
	samples := map[command.Type][]value{
		command.TypeInt32:  append(common, command.Int32(0), command.Int32(math.MinInt32), command.Int32(math.MaxInt32)),
		command.TypeInt64:  {command.Int64(1), command.Int64(math.MinInt64), command.Int64(math.MaxInt64)},
		command.TypeDouble: {command.Double(1), command.Double(-0.1), command.Double(math.MaxFloat64)},
	}
	for numbers, values := range samples {
		options := at(s.member)
		options.Numbers = numbers
		clients := s.connectAll(t, options)
		for language, writer := range clients {
			name := t.Name() + "/" + string(numbers) + " from " + string(language)
			for _, v := range values {
				writer.Object(name).Expect(null, "map.put", v, v)
				for _, reader := range clients {
					reader.Object(name).Expect(v, "map.get", v)
				}
			}
		}
	}
}

// numberKeys shows that int 1, long 1 and double 1 are three keys.
func (s *suite) numberKeys(t *testing.T) {
	ones := []value{command.Int32(1), command.Int64(1), command.Double(1)}
	s.eachLanguage(t, func(t *testing.T, d *driver.Driver) {
		views := make([]driver.Object, len(ones))
		for i, one := range ones {
			options := at(s.member)
			options.Numbers = one.Type
			views[i] = d.Connect(t, options).Object(t.Name())
			views[i].Expect(null, "map.put", one, str(string(one.Type)))
		}
		for i, one := range ones {
			views[i].Expect(str(string(one.Type)), "map.get", one)
			views[i].Expect(count(len(ones)), "map.size")
		}
	})
}

// These two differ only in their partition keys, whose hashes fall in different
// partitions of 271 (73 and 94) and in the same partition of 13.
var (
	orderOfA = command.AwareKey("order", "a")
	orderOfB = command.AwareKey("order", "key-1")
)

func (s *suite) awareKeys(t *testing.T) {
	clients := s.connectAll(t, at(s.member))
	readBack := value{Type: command.TypeAware, Text: "order"}
	for language, writer := range withAwareKeys(clients) {
		name := t.Name() + "/" + string(language)
		writer.Object(name).Expect(null, "map.put", orderOfA, v1)
		writer.Object(name).Do("map.putAll", orderOfB, v2)
		for _, reader := range withAwareKeys(clients) {
			m := reader.Object(name)
			m.Expect(v1, "map.get", orderOfA)
			m.Expect(v2, "map.get", orderOfB)
			m.Expect(count(2), "map.size")
			expectEntries(t, m, []value{orderOfA, command.AwareKey("absent", "a")}, readBack, v1)
		}
		writer.Object(name).Expect(v1, "map.remove", orderOfA)
		writer.Object(name).Expect(v2, "map.get", orderOfB)
	}
}

func (s *suite) partitionCount(t *testing.T) {
	const entries = 500
	clients := s.connectAll(t, at(s.program.Start(t, "hazelcast.partition.count=13")))
	for language, writer := range clients {
		writeRange(writer.Object(string(language)), "range.putAll", entries, entries)
		for _, reader := range clients {
			expectRange(t, reader.Object(string(language)), "range.get", entries, entries)
		}
	}
	// Inside one partition the hash field is not compared, so these are one key.
	for language, client := range withAwareKeys(clients) {
		m := client.Object("aware/" + string(language))
		m.Expect(null, "map.put", orderOfA, v1)
		m.Expect(v1, "map.put", orderOfB, v2)
		m.Expect(count(1), "map.size")
	}
}

func withAwareKeys(clients map[driver.Language]*driver.Client) map[driver.Language]*driver.Client {
	able := maps.Clone(clients)
	maps.DeleteFunc(able, func(language driver.Language, _ *driver.Client) bool { return !language.HasAwareKeys() })
	return able
}
