package main

import "sync"

// events holds what listeners have heard, in named logs.
type events struct {
	mu   sync.Mutex
	logs map[string][]object
}

func (e *events) add(log string, fields ...object) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.logs == nil {
		e.logs = map[string][]object{}
	}
	e.logs[log] = append(e.logs[log], fields)
}

func (e *events) take(log string) []object {
	e.mu.Lock()
	defer e.mu.Unlock()
	taken := e.logs[log]
	delete(e.logs, log)
	return taken
}
