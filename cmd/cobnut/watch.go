package main

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/cobnut-grid/cobnut"
)

// change is a line of watch's JSON.
type change struct {
	Time  time.Time `json:"time"`
	Type  string    `json:"type"`
	Key   item      `json:"key,omitzero"`
	Value item      `json:"value,omitzero"`
	Old   item      `json:"old,omitzero"`
	Count int       `json:"count,omitzero"`
	Error string    `json:"error,omitzero"`
}

func (t *tool) watchCommand() *cobra.Command {
	var limit uint
	cmd := &cobra.Command{Use: "watch MAP [KEY]", Short: "Print a map's changes, or one key's, until interrupted", Args: cobra.RangeArgs(1, 2)}
	cmd.Flags().UintVarP(&limit, "count", "n", 0, "stop after `N` changes")
	return t.keyCommand(cmd, func(key item, args []string) error {
		t.warnings = cmd.ErrOrStderr() // or else a lost connection would look like a quiet map
		return t.withClient(cmd.Context(), func(c *cobnut.Client) error {
			return asFailure(t.watch(cmd, cobnut.MapOf[item, item](c, args[0]), key, limit))
		})
	})
}

func (t *tool) watch(cmd *cobra.Command, m *anyMap, key item, limit uint) (err error) {
	ctx, stop := context.WithCancel(cmd.Context())
	defer stop()
	events := make(chan cobnut.EntryEvent[item, item])
	listener := func(e cobnut.EntryEvent[item, item]) {
		select {
		case events <- e:
		case <-ctx.Done():
		}
	}
	if key == nil {
		_, err = m.Listen(ctx, cobnut.ListenOptions{}, listener)
	} else {
		_, err = m.ListenKey(ctx, key, cobnut.ListenOptions{}, listener)
	}
	if err == nil {
		fmt.Fprintln(cmd.ErrOrStderr(), "watching", printable(m.Name()))
	}
	for seen := uint(0); err == nil && (limit == 0 || seen < limit); seen++ {
		select {
		case e := <-events:
			err = t.printChange(cmd.OutOrStdout(), e)
		case <-ctx.Done():
			return nil
		}
	}
	return err
}

func (t *tool) printChange(w io.Writer, e cobnut.EntryEvent[item, item]) error {
	c := change{Time: time.Now(), Type: e.Type.String(), Key: jsonOf(e.Key), Value: jsonOf(e.Value.Value), Old: jsonOf(e.Old.Value), Count: e.Count}
	if e.Err != nil {
		c.Error = e.Err.Error()
	}
	if t.json {
		return printJSON(w, c)
	}
	line := fmt.Appendf(nil, "%s  %-7s", c.Time.Format("15:04:05.000"), c.Type)
	for _, part := range []struct {
		label string
		v     item
	}{{"  ", c.Key}, {" = ", c.Value}, {", was ", c.Old}} {
		if part.v != nil {
			line = fmt.Append(line, part.label, printable(textOf(part.v)))
		}
	}
	if c.Count > 0 {
		line = fmt.Appendf(line, "  %s entries", count(c.Count))
	}
	if c.Error != "" {
		line = fmt.Appendf(line, "  (%s)", printable(c.Error))
	}
	_, err := w.Write(append(line, '\n'))
	return err
}
