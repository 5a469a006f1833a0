package main

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/observe/status"
)

// item is a key or a value, of whichever Go type matches the stored one.
type item any

func addTypeFlag(cmd *cobra.Command, target *string, name, usage string, types []string) {
	cmd.Flags().StringVar(target, name, types[0], usage+": "+strings.Join(types, ", "))
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(types, cobra.ShellCompDirectiveNoFileComp)) // the flag is there
}

func addKeyTypeFlag(cmd *cobra.Command, target *string) {
	addTypeFlag(cmd, target, "type", "the key's Java `type`, since the int 1 and the long 1 are different keys", status.KeyTypes())
}

func valueTypes() []string {
	types := status.KeyTypes()
	for _, extra := range []string{"json", "bytes"} {
		if !slices.Contains(types, extra) {
			types = append(types, extra)
		}
	}
	return types
}

func parseKey(text, keyType string) (item, error) {
	data, err := status.ParseKey(text, keyType)
	if err != nil {
		return nil, err
	}
	return serial.CodecFor[item]().Decode(data)
}

func parseValue(text, valueType string) (item, error) {
	switch valueType {
	case "bytes":
		return []byte(text), nil
	case "json":
		if !json.Valid([]byte(text)) {
			return nil, fmt.Errorf("%.40q is not JSON", text)
		}
		return json.RawMessage(text), nil
	default:
		return parseKey(text, valueType)
	}
}

func textOf(v item) string {
	switch v := v.(type) {
	case []byte:
		return string(v)
	case json.RawMessage:
		return string(v)
	default:
		return fmt.Sprint(v)
	}
}

// jsonOf gives as text what JSON cannot hold.
func jsonOf(v item) item {
	switch v := v.(type) {
	case json.RawMessage:
		if !json.Valid(v) {
			return string(v)
		}
	case float32:
		if math.IsNaN(float64(v)) || math.IsInf(float64(v), 0) {
			return textOf(v)
		}
	case float64:
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return textOf(v)
		}
	}
	return v
}
