package protocol

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// decodeCommon is Common.Read by way of a splitter and the generated decoders.
func decodeCommon(t *testing.T, in []byte) Common {
	m, _, err := new(Splitter).Next(in)
	require.NoError(t, err)
	require.NotNil(t, m)
	switch m.Type() {
	case MapGet:
		var r MapGetRequest
		require.NoError(t, r.Decode(m))
		return Common{Message: m, Name: r.Name, Key: r.Key}
	case MapSet:
		var r MapSetRequest
		require.NoError(t, r.Decode(m))
		return Common{m, r.Name, r.Key, r.Value, r.TTL}
	case QueueOffer:
		var r QueueOfferRequest
		require.NoError(t, r.Decode(m))
		return Common{m, r.Name, nil, r.Value, r.TimeoutMillis}
	case QueuePoll:
		var r QueuePollRequest
		require.NoError(t, r.Decode(m))
		return Common{m, r.Name, nil, nil, r.TimeoutMillis}
	default:
		var r MapPutRequest
		require.NoError(t, r.Decode(m))
		return Common{m, r.Name, r.Key, r.Value, r.TTL}
	}
}

func FuzzCommon(f *testing.F) {
	for _, v := range readVectors(f) {
		if t := v.message.Type(); slices.Contains([]Type{MapGet, MapSet, MapPut, QueueOffer, QueuePoll}, t) {
			require.True(f, new(Common).Read(v.message), "an official client's %v", t)
			for end := range v.message {
				require.False(f, new(Common).Read(v.message[:end]), "part of a %v", t)
			}
			f.Add([]byte(v.message))
		}
	}
	f.Fuzz(func(t *testing.T, in []byte) {
		var r Common
		if r.Read(in) {
			require.Equal(t, decodeCommon(t, in), r)
		}
	})
}

func TestAResponseMayBeWrittenInTwoSteps(t *testing.T) {
	for _, value := range []serial.Data{nil, append(serial.AppendHeader(nil, 1), "value"...)} {
		require.Equal(t, AppendDataResponse(nil, MapGet, 7, value), append(AppendDataResponseHead(nil, MapGet, 7, len(value)), value...))
	}
}
