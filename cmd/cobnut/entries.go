package main

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
)

type anyMap = cobnut.Map[item, item]

// onMap runs one operation, within the timeout.
func (t *tool) onMap(cmd *cobra.Command, name string, operate func(context.Context, *anyMap) error) error {
	return t.withClient(cmd.Context(), func(c *cobnut.Client) error {
		ctx, cancel := context.WithTimeout(cmd.Context(), t.timeout)
		defer cancel()
		return operate(ctx, cobnut.MapOf[item, item](c, name))
	})
}

// keyCommand completes a command whose first arguments are a map and a key.
func (t *tool) keyCommand(cmd *cobra.Command, run func(key item, args []string) error) *cobra.Command {
	var keyType string
	addKeyTypeFlag(cmd, &keyType)
	cmd.ValidArgsFunction = t.completeMap
	cmd.RunE = func(_ *cobra.Command, args []string) (err error) {
		var key item
		if len(args) > 1 {
			key, err = parseKey(args[1], keyType)
			if err != nil {
				return err
			}
		}
		return run(key, args)
	}
	return cmd
}

func (t *tool) completeMap(cmd *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
	if len(args) == 0 {
		t.timeout = time.Second
		_ = t.withClient(cmd.Context(), func(c *cobnut.Client) error { // without a cluster there is nothing to offer
			ctx, cancel := context.WithTimeout(cmd.Context(), t.timeout)
			defer cancel()
			objects, err := cobnut.Objects(ctx, c)
			for _, o := range objects {
				if o.Kind == cobnut.KindMap && printable(o.Name) == o.Name {
					names = append(names, o.Name)
				}
			}
			return err
		})
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

func noValue(args []string) error {
	return exitError{exitNo, fmt.Errorf("map %q has no value for %q; if the key is not a string, pass --type", args[0], args[1])}
}

func (t *tool) getCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "get MAP KEY", Short: "Print a key's value; exit with 1 if it has none", Args: cobra.ExactArgs(2)}
	return t.keyCommand(cmd, func(key item, args []string) error {
		return t.onMap(cmd, args[0], func(ctx context.Context, m *anyMap) error {
			switch value, ok, err := m.Get(ctx, key); {
			case err != nil:
				return exitError{exitFailed, err}
			case !ok:
				return noValue(args)
			default:
				return t.printValue(cmd.OutOrStdout(), value)
			}
		})
	})
}

// printValue gives a pipe a byte array exactly as it is stored.
func (t *tool) printValue(w io.Writer, value item) (err error) {
	switch raw, isBytes := value.([]byte); {
	case t.json:
		return printJSON(w, jsonOf(value))
	case isTerminal(w):
		_, err = fmt.Fprintln(w, printable(textOf(value)))
	case isBytes:
		_, err = w.Write(raw)
	default:
		_, err = fmt.Fprintln(w, textOf(value))
	}
	return asFailure(err)
}

func (t *tool) putCommand() *cobra.Command {
	var valueType string
	var ttl time.Duration
	cmd := &cobra.Command{
		Use:     "put MAP KEY [VALUE]",
		Short:   "Store a value, or else standard input",
		Example: "  cobnut put prices hazelnut 4.20 --value-type double --ttl 1h\n  cobnut put images logo --value-type bytes <logo.png",
		Args:    cobra.RangeArgs(2, 3),
	}
	addTypeFlag(cmd, &valueType, "value-type", "the value's `type`", valueTypes())
	cmd.Flags().DurationVar(&ttl, "ttl", 0, "expire the entry after this long, or with 0 never (default the map's)")
	return t.keyCommand(cmd, func(key item, args []string) error {
		if ttl < 0 {
			return fmt.Errorf("--ttl must not be negative, and is %v", ttl)
		}
		if len(args) == 2 {
			// One byte too many lets the client refuse it by name.
			input, err := io.ReadAll(io.LimitReader(cmd.InOrStdin(), config.DefaultClient().Limits.ValueBytes+1))
			if err != nil {
				return exitError{exitFailed, err}
			}
			args = append(args, string(input))
		}
		value, err := parseValue(args[2], valueType)
		if err != nil {
			return err
		}
		var expiry []cobnut.Expiry
		if cmd.Flags().Changed("ttl") {
			expiry = append(expiry, cobnut.TTL(ttl))
		}
		return t.onMap(cmd, args[0], func(ctx context.Context, m *anyMap) error {
			return asFailure(m.Set(ctx, key, value, expiry...))
		})
	})
}

func (t *tool) removeCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "remove MAP KEY", Short: "Remove an entry; exit with 1 if there is none", Args: cobra.ExactArgs(2)}
	return t.keyCommand(cmd, func(key item, args []string) error {
		return t.onMap(cmd, args[0], func(ctx context.Context, m *anyMap) error {
			removed, err := m.Delete(ctx, key)
			if err == nil && !removed {
				return noValue(args)
			}
			return asFailure(err)
		})
	})
}

func (t *tool) sizeCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "size MAP",
		Short:             "Count a map's entries",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: t.completeMap,
		RunE: func(cmd *cobra.Command, args []string) error {
			return t.onMap(cmd, args[0], func(ctx context.Context, m *anyMap) error {
				n, err := m.Size(ctx)
				if err != nil {
					return exitError{exitFailed, err}
				}
				return printJSON(cmd.OutOrStdout(), n)
			})
		},
	}
}
