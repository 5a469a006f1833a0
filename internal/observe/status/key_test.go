package status_test

import (
	"encoding/hex"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/observe/status"
)

func TestEveryKeyTypeSerializesAsJavaDoes(t *testing.T) {
	cases := map[string]struct {
		text string
		id   serial.TypeID
		body string
	}{
		"string":  {"1", serial.TypeString, "0000000131"},
		"int":     {"1", serial.TypeInt, "00000001"},
		"long":    {"1", serial.TypeLong, "0000000000000001"},
		"short":   {"-2", serial.TypeShort, "fffe"},
		"byte":    {"-1", serial.TypeByte, "ff"},
		"double":  {"1.5", serial.TypeDouble, "3ff8000000000000"},
		"float":   {"1.5", serial.TypeFloat, "3fc00000"},
		"boolean": {"true", serial.TypeBoolean, "01"},
		"uuid":    {"00112233-4455-6677-8899-aabbccddeeff", serial.TypeUUID, "00112233445566778899aabbccddeeff"},
	}
	for _, name := range status.KeyTypes() {
		key, err := status.ParseKey(cases[name].text, name)
		require.NoError(t, err, name)
		require.Equal(t, cases[name].id, key.TypeID(), name)
		require.Equal(t, cases[name].body, hex.EncodeToString(key[8:]), name)
	}
}

func TestBadKeysAreExplained(t *testing.T) {
	_, err := status.ParseKey("3000000000", "int")
	require.EqualError(t, err, `"3000000000" is not of type int: value out of range`)
	_, err = status.ParseKey("1", "integer")
	require.ErrorContains(t, err, `unknown type "integer": use one of string, int, long`)
}
