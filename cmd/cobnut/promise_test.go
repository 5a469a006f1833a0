package main

import (
	"testing"

	"github.com/cobnut-grid/cobnut/internal/testkit/promise"
)

func TestPromisedCommandsAndFlags(t *testing.T) {
	promise.Check(t, "cmd-cobnut", promise.Commands(newCommand()))
}
