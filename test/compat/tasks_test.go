package compat

import (
	"github.com/stretchr/testify/assert"

	"github.com/cobnut-grid/cobnut/test/internal/command"
	"github.com/cobnut-grid/cobnut/test/internal/driver"
)

var taskFeatures = []feature{
	{"an unknown processor", func(s stage) {
		s.m.Do("map.set", key, v1)
		expectRefused(s, "map.executeOnKey")
		s.m.Expect(v1, "map.get", key)
	}},
	{"an unknown task", func(s stage) {
		if !s.language.HasExecutors() {
			s.Skip("this client has no executors")
		}
		expectRefused(s, "executor.submit")
	}},
	{"shutdown", func(s stage) {
		if !s.language.HasExecutors() {
			s.Skip("this client has no executors")
		}
		s.m.Expect(no, "executor.isShutdown")
		s.m.Do("executor.shutdown")
		await(s.T, s.m, yes, "executor.isShutdown")
	}},
}

// expectRefused sends, as code to run, something that no member knows.
func expectRefused(s stage, op string) {
	s.Helper()
	code, identity := command.AwareKey("task", "a"), `(?i)factory\D*1\D+class\D*1\b`
	switch s.language {
	case driver.Java:
		code, identity = command.JVMTask(), "JvmTask"
	case driver.Go:
		code, identity = command.Person("task", 1), "Person"
	}
	thrown := s.m.Fails(op, key, code)
	if onCobnut() { // deliberate difference: only Cobnut promises to explain
		assert.Contains(s, []string{"HazelcastSerialization", "UnsupportedOperation"}, thrown.Kind)
		assert.Regexp(s, identity, thrown.Message, "the error says what arrived")
		assert.Regexp(s, `cobnut\.New(Processor|Task).*cobnut\.Start`, thrown.Message, "the error says what to do")
	}
	assert.Zero(s, s.client.Disconnects())
}
