package protocol

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// decodeKeyed is Keyed.Read by way of a splitter and the generated decoders.
func decodeKeyed(t *testing.T, in []byte) Keyed {
	m, _, err := new(Splitter).Next(in)
	require.NoError(t, err)
	require.NotNil(t, m)
	switch m.Type() {
	case MapGet:
		var r MapGetRequest
		require.NoError(t, r.Decode(m))
		return Keyed{Message: m, Name: r.Name, Key: r.Key}
	case MapSet:
		var r MapSetRequest
		require.NoError(t, r.Decode(m))
		return Keyed{m, r.Name, r.Key, r.Value, r.TTL}
	default:
		var r MapPutRequest
		require.NoError(t, r.Decode(m))
		return Keyed{m, r.Name, r.Key, r.Value, r.TTL}
	}
}

func FuzzKeyed(f *testing.F) {
	for _, v := range readVectors(f) {
		if t := v.message.Type(); t == MapGet || t == MapSet || t == MapPut {
			require.True(f, new(Keyed).Read(v.message), "an official client's %v", t)
			for end := range v.message {
				require.False(f, new(Keyed).Read(v.message[:end]), "part of a %v", t)
			}
			f.Add([]byte(v.message))
		}
	}
	f.Fuzz(func(t *testing.T, in []byte) {
		var r Keyed
		if r.Read(in) {
			require.Equal(t, decodeKeyed(t, in), r)
		}
	})
}

func TestAResponseMayBeWrittenInTwoSteps(t *testing.T) {
	for _, value := range []serial.Data{nil, append(serial.AppendHeader(nil, 1), "value"...)} {
		require.Equal(t, AppendDataResponse(nil, MapGet, 7, value), append(AppendDataResponseHead(nil, MapGet, 7, len(value)), value...))
	}
}
