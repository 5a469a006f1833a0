package main

import (
	"testing"

	"github.com/cobnut-grid/cobnut/internal/testkit/apicheck"
)

func TestPromisedCommandsAndFlags(t *testing.T) {
	apicheck.Check(t, "cmd-member", apicheck.Commands(newCommand()))
}
