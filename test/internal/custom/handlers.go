package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/test/internal/command"
)

type entry = cobnut.MutableEntry[string, string]

func handlers() []cobnut.Handler {
	text := cobnut.IdentifiedReader.ReadString
	appender := cobnut.NewProcessor("append", appendText)
	return []cobnut.Handler{
		appender.Identified(command.CallFactory, command.ClassAppend, text),
		appender.Compact("Suffix", func(r cobnut.CompactReader) string { return r.ReadString("text") }),
		cobnut.NewProcessor("take", take).Identified(command.CallFactory, command.ClassTake, text),
		cobnut.NewProcessor("fail", writeAndFail).Identified(command.CallFactory, command.ClassFail, text),
		cobnut.NewProcessor("stall", stall),
		cobnut.NewTask("where", where).Identified(command.CallFactory, command.ClassWhere, text),
		cobnut.NewTask("hold", hold).Identified(command.CallFactory, command.ClassHold, text),
		cobnut.NewTask("panic", panicWith).Identified(command.CallFactory, command.ClassPanic, text),
		cobnut.NewTask("describe", describe).Compact("Person", func(r cobnut.CompactReader) person {
			return person{r.ReadString("name"), r.ReadInt32("age")}
		}),
	}
}

func appendText(e *entry, text string) (string, error) {
	value, _ := e.Value()
	e.Set(value + text)
	return value + text, nil
}

func take(e *entry, _ string) (string, error) {
	value, _ := e.Value()
	e.Delete()
	return value, nil
}

func writeAndFail(e *entry, message string) (struct{}, error) {
	e.Set(message)
	return struct{}{}, errors.New(message)
}

// stall makes a file, and holds up its partition's thread until that is removed.
func stall(_ *entry, path string) (struct{}, error) {
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		return struct{}{}, err
	}
	for ; ; time.Sleep(10 * time.Millisecond) {
		if _, err := os.Stat(path); errors.Is(err, os.ErrNotExist) {
			return struct{}{}, nil
		}
	}
}

func where(_ context.Context, on *cobnut.Member, _ string) (string, error) { return on.Addr(), nil }

// hold shows under the key "state" that it is running, and then that it was interrupted.
func hold(ctx context.Context, on *cobnut.Member, mapName string) (string, error) {
	m, calls := cobnut.MapOf[string, string](on, mapName), context.WithoutCancel(ctx)
	if err := m.Set(calls, "state", "running"); err != nil {
		return "", err
	}
	for ; ctx.Err() == nil; time.Sleep(10 * time.Millisecond) {
		if _, released, err := m.Get(calls, "release"); released || err != nil {
			return "released", err
		}
	}
	return "", m.Set(calls, "state", "interrupted")
}

func panicWith(_ context.Context, _ *cobnut.Member, message string) (struct{}, error) { panic(message) }

type person struct {
	name string
	age  int32
}

func describe(_ context.Context, _ *cobnut.Member, p person) (string, error) {
	return fmt.Sprintf("%s is %d", p.name, p.age), nil
}
