package compat

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/driver"
)

// mapScenarios each get a new map m, named after the test, and its client c.
var mapScenarios = []struct {
	name string
	run  func(t *testing.T, c *driver.Client, m driver.Object)
}{
	{"put", func(_ *testing.T, _ *driver.Client, m driver.Object) {
		m.Expect(null, "map.get", key)
		m.Expect(null, "map.put", key, v1)
		m.Expect(v1, "map.get", key)
		m.Expect(v1, "map.put", key, v2)
		m.Expect(v2, "map.put", key, v2)
		m.Expect(v2, "map.get", key)
		m.Expect(null, "map.get", absent)
		m.Expect(count(1), "map.size")
	}},
	{"set", func(_ *testing.T, _ *driver.Client, m driver.Object) {
		m.Do("map.set", key, v1)
		m.Expect(v1, "map.get", key)
		m.Do("map.set", key, v2)
		m.Expect(v2, "map.get", key)
		m.Expect(count(1), "map.size")
	}},
	{"remove", func(_ *testing.T, _ *driver.Client, m driver.Object) {
		m.Expect(null, "map.remove", key)
		m.Do("map.putAll", key, v1, otherKey, v2)
		m.Expect(v1, "map.remove", key)
		m.Expect(null, "map.remove", key)
		m.Expect(null, "map.get", key)
		m.Expect(v2, "map.get", otherKey)
	}},
	{"delete", func(_ *testing.T, _ *driver.Client, m driver.Object) {
		m.Do("map.delete", key)
		m.Do("map.putAll", key, v1, otherKey, v2)
		m.Do("map.delete", key)
		m.Expect(null, "map.get", key)
		m.Expect(count(1), "map.size")
	}},
	{"containsKey", func(_ *testing.T, _ *driver.Client, m driver.Object) {
		m.Expect(no, "map.containsKey", key)
		m.Do("map.set", key, v1)
		m.Expect(yes, "map.containsKey", key)
		m.Expect(no, "map.containsKey", v1)
		m.Do("map.delete", key)
		m.Expect(no, "map.containsKey", key)
	}},
	{"putIfAbsent", func(_ *testing.T, _ *driver.Client, m driver.Object) {
		m.Expect(null, "map.putIfAbsent", key, v1)
		m.Expect(v1, "map.putIfAbsent", key, v2)
		m.Expect(v1, "map.remove", key)
		m.Expect(null, "map.putIfAbsent", key, v3)
		m.Expect(v3, "map.get", key)
	}},
	{"replace", func(_ *testing.T, _ *driver.Client, m driver.Object) {
		m.Expect(null, "map.replace", key, v1)
		m.Expect(no, "map.containsKey", key)
		m.Do("map.set", key, v1)
		m.Expect(v1, "map.replace", key, v2)
		m.Expect(v2, "map.get", key)
	}},
	{"replaceIfSame", func(_ *testing.T, _ *driver.Client, m driver.Object) {
		m.Expect(no, "map.replaceIfSame", key, v1, v2)
		m.Expect(no, "map.containsKey", key)
		m.Do("map.set", key, v1)
		m.Expect(no, "map.replaceIfSame", key, v2, v3)
		m.Expect(v1, "map.get", key)
		m.Expect(yes, "map.replaceIfSame", key, v1, v2)
		m.Expect(v2, "map.get", key)
	}},
	{"removeIfSame", func(_ *testing.T, _ *driver.Client, m driver.Object) {
		m.Expect(no, "map.removeIfSame", key, v1)
		m.Do("map.set", key, v1)
		m.Expect(no, "map.removeIfSame", key, v2)
		m.Expect(v1, "map.get", key)
		m.Expect(yes, "map.removeIfSame", key, v1)
		m.Expect(no, "map.containsKey", key)
	}},
	{"same payload, other type", func(_ *testing.T, _ *driver.Client, m driver.Object) {
		text, document := str("{}"), command.JSON("{}")
		m.Do("map.set", text, text)
		m.Expect(null, "map.get", document)
		m.Expect(no, "map.replaceIfSame", text, document, v1)
		m.Expect(no, "map.removeIfSame", text, document)
		m.Expect(text, "map.get", text)
	}},
	{"getAll", func(t *testing.T, _ *driver.Client, m driver.Object) {
		expectEntries(t, m, []value{key, absent})
		m.Do("map.putAll", key, v1, otherKey, v2, str("unasked"), v3)
		expectEntries(t, m, []value{key, absent, otherKey}, key, v1, otherKey, v2)
		expectEntries(t, m, nil)
	}},
	{"putAll", func(t *testing.T, _ *driver.Client, m driver.Object) {
		m.Do("map.putAll")
		m.Expect(yes, "map.isEmpty")
		m.Do("map.set", key, v1)
		m.Do("map.putAll", key, v2, otherKey, v3)
		expectEntries(t, m, []value{key, otherKey}, key, v2, otherKey, v3)
		m.Expect(count(2), "map.size")
	}},
	{"big putAll", func(t *testing.T, _ *driver.Client, m driver.Object) {
		var keys, entries []value
		for i := range 5000 {
			keys = append(keys, numbered("key-", i))
			entries = append(entries, keys[i], noise(i%700))
		}
		m.Do("map.putAll", entries...)
		m.Expect(count(len(keys)), "map.size")
		expectEntries(t, m, keys, entries...)
	}},
	{"size, isEmpty and clear", func(t *testing.T, c *driver.Client, m driver.Object) {
		neighbour := c.Object(t.Name() + "2")
		neighbour.Do("map.set", key, v1)
		m.Expect(count(0), "map.size")
		m.Expect(yes, "map.isEmpty")
		m.Do("map.clear")

		writeRange(m, "range.putAll", 1000, 1000)
		m.Expect(count(1000), "map.size")
		m.Expect(no, "map.isEmpty")

		m.Do("map.clear")
		m.Expect(count(0), "map.size")
		m.Expect(yes, "map.isEmpty")
		m.Expect(null, "map.put", numbered("key-", 1), v1)
		m.Expect(no, "map.isEmpty")
		neighbour.Expect(v1, "map.get", key)
	}},
	{"destroy, then reuse", func(t *testing.T, c *driver.Client, m driver.Object) {
		neighbour := c.Object(t.Name() + "2")
		neighbour.Do("map.set", key, v3)
		m.Do("map.putAll", key, v1, otherKey, v1)
		m.Do("map.destroy")
		m.Expect(count(0), "map.size")
		m.Expect(null, "map.put", key, v2)
		m.Expect(v2, "map.get", key)
		m.Expect(null, "map.get", otherKey)
		neighbour.Expect(v3, "map.get", key)
	}},
	{"empty keys and values", func(_ *testing.T, _ *driver.Client, m driver.Object) {
		for _, empty := range []value{str(""), command.Bytes(nil)} {
			m.Expect(null, "map.put", empty, empty)
			m.Expect(yes, "map.containsKey", empty)
			m.Expect(empty, "map.putIfAbsent", empty, v1)
			m.Expect(empty, "map.get", empty)
		}
		m.Expect(count(2), "map.size")
	}},
	{"a value grows to megabytes and shrinks", func(_ *testing.T, _ *driver.Client, m driver.Object) {
		old := null
		for _, size := range []int{1, 300, 70_000, 1 << 20, 5<<20 + 1, 9} {
			next := noise(size)
			m.Expect(old, "map.put", key, next)
			old = next
		}
		m.Expect(old, "map.get", key)
	}},
	{"long key", func(_ *testing.T, _ *driver.Client, m driver.Object) {
		prefix := strings.Repeat("k", 30_000)
		m.Do("map.set", str(prefix+"1"), v1)
		m.Expect(v1, "map.get", str(prefix+"1"))
		m.Expect(null, "map.get", str(prefix+"2"))
	}},
	{"non-ASCII names and keys", func(t *testing.T, c *driver.Client, _ driver.Object) {
		m := c.Object(t.Name() + " цены/価格🌰")
		composed, decomposed, text := str("caf\u00e9"), str("cafe\u0301"), str("鍵\x00🌰")
		m.Do("map.putAll", composed, v1, decomposed, v2, text, text)
		expectEntries(t, m, []value{composed, decomposed, text}, composed, v1, decomposed, v2, text, text)
		c.Object(t.Name()+" цены/価格🥜").Expect(yes, "map.isEmpty")
	}},
}

func (s *suite) mapOperations(t *testing.T) {
	s.eachLanguage(t, func(t *testing.T, d *driver.Driver) {
		for _, routing := range []string{"smart", "single"} {
			t.Run(routing, func(t *testing.T) {
				options := at(s.member)
				options.SingleConnection = routing == "single"
				client := d.Connect(t, options)
				for _, scenario := range mapScenarios {
					t.Run(scenario.name, func(t *testing.T) {
						c := client.In(t)
						scenario.run(t, c, c.Object(t.Name()))
					})
				}
			})
		}
	})
}

// asyncOrder sees the order in the old values: each put must return the one before.
func (s *suite) asyncOrder(t *testing.T) {
	values := make([]value, 2000)
	for i := range values {
		values[i] = numbered("value-", i)
	}
	last := len(values) - 1
	s.eachLanguage(t, func(t *testing.T, d *driver.Driver) {
		if !d.Language.HasAsync() {
			t.Skip("this client has no async calls")
		}
		m := d.Connect(t, at(s.member)).Object(t.Name())
		olds := m.Do("map.putEachAsync", append([]value{key}, values...)...)
		require.Equal(t, append([]value{null}, values[:last]...), olds.Items)
		m.Expect(values[last], "map.get", key)
	})
}
