package compat

import (
	"testing"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/driver"
)

func (s *suite) pipelined(t *testing.T) { s.load(t, "range.put", "range.get", 30_000, 500) }

func (s *suite) million(t *testing.T) { s.load(t, "range.putAll", "range.getAll", 1_000_000, 20_000) }

func (s *suite) load(t *testing.T, write, read string, total, batch int) {
	s.eachLanguage(t, func(t *testing.T, d *driver.Driver) {
		m := d.Connect(t, at(s.member)).Object(t.Name())
		writeRange(m, write, total, batch)
		expectRange(t, m, read, total, batch)

		// The driver compared the values, so check the driver: it wrote what
		// was meant, and notices a wrong value and a missing one.
		m.Expect(numbered("value-", total-1), "map.get", numbered("key-", total-1))
		m.Expect(numbered("value-", 1), "map.put", numbered("key-", 1), v1)
		m.Expect(numbered("value-", 2), "map.remove", numbered("key-", 2))
		m.Expect(count(8), read, command.Int64(0), command.Int64(10))

		m.Do("map.destroy")
	})
}
