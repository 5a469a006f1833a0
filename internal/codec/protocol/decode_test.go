package protocol

import (
	"slices"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

func TestPutAllOfAnOlderClient(t *testing.T) {
	r := MapPutAllRequest{Name: []byte("m"), Entries: []Entry{{testData("k"), testData("v")}}, TriggerMapLoader: true}
	frames := framesOf(r.Append(nil, 1, 2))
	frames[0].content = frames[0].content[:16]
	require.NoError(t, r.Decode(join(frames...)))
	require.Equal(t, MapPutAllRequest{Name: []byte("m"), Entries: []Entry{{testData("k"), testData("v")}}}, r)
}

func TestAuthenticationResponseOfAnOlderMember(t *testing.T) {
	want := ClientAuthenticationResponse{ServerHazelcastVersion: "4.0", PartitionCount: 271, ClusterID: uuid.UUID{1}}
	r := want
	r.MemberListVersion, r.TPCToken, r.KeyValuePairs = 3, []byte("t"), map[string]string{"a": "b"}
	frames := framesOf(r.Append(nil, ClientAuthentication, 1))
	require.Len(t, frames[0].content, 62)

	frames[0].content = frames[0].content[:54]
	require.NoError(t, r.Decode(join(frames[:3]...))) // up to the version string
	require.Equal(t, want, r)

	require.ErrorContains(t, r.Decode(join(frames[:2]...)), "serverHazelcastVersion is missing")
	frames[0].content = frames[0].content[:53]
	require.ErrorContains(t, r.Decode(join(frames[:3]...)), "failoverSupported is missing")
}

func TestStructsOfOlderAndNewerPeers(t *testing.T) {
	member := MemberInfo{
		Address: Address{"h", 1}, UUID: uuid.UUID{2}, Attributes: map[string]string{},
		Version: MemberVersion{5, 7, 0}, AddressMap: map[EndpointQualifier]Address{},
	}
	sent := MembersViewEvent{Version: 9, MemberInfos: []MemberInfo{member, member}}
	frames := framesOf(sent.Append(nil, 1, -1))
	firstEnd := 2 + (len(frames)-3)/2 - 1 // after the header and the list's start, two equal members

	var got MembersViewEvent
	newer := slices.Insert(slices.Clone(frames), firstEnd, frame{flagBegin, nil}, frame{0, []byte("x")}, frame{flagEnd, nil})
	newer[3].content = append(newer[3].content, 0xff, 0xff) // the first member's fixed-size fields
	require.NoError(t, got.Decode(join(newer...)))
	require.Equal(t, sent, got)

	older := slices.Delete(frames, firstEnd-2, firstEnd)
	require.NoError(t, got.Decode(join(older...)))
	sent.MemberInfos[0].AddressMap = nil
	require.Equal(t, sent, got)
}

func TestAMalformedRequestNamesItsFault(t *testing.T) {
	sound := framesOf((&MapGetRequest{Name: []byte("m"), Key: testData("k")}).Append(nil, 1, 2))
	header, name, key := sound[0], sound[1], sound[2]
	for want, m := range map[string]Message{
		"malformed Map.get: key is missing":                            join(header, name),
		"malformed Map.get: key is null":                               join(header, name, frame{flagNull, nil}),
		"malformed Map.get: name has the wrong kind of frame":          join(header, frame{flagBegin, nil}, key),
		"malformed Map.get: key is too short to be a serialized value": join(header, name, frame{0, make([]byte, 7)}),
		"malformed Map.get: key has a frame of impossible size":        append(join(header, name), 5, 0, 0, 0, 0, 0),
		"malformed Map.get: threadID is missing":                       join(frame{header.flags, header.content[:23]}, name, key),
		"malformed Map.get: header is cut short":                       join(frame{header.flags, header.content[:13]}, name, key),
		"malformed Client.ping: header is not that of Map.get":         (&ClientPingRequest{}).Append(nil, 1, -1),
		"malformed message: header is cut short":                       nil,
	} {
		require.EqualError(t, new(MapGetRequest).Decode(m), want)
	}
}

func TestMalformedLists(t *testing.T) {
	frames := framesOf((&MapFetchKeysRequest{}).Append(nil, 1, 2))
	frames[2].content = make([]byte, 12)
	require.ErrorContains(t, new(MapFetchKeysRequest).Decode(join(frames...)), "iterationPointers ends inside an item")

	frames = framesOf(AppendEntriesResponse(nil, MapGetAll, 1, []Entry{{testData("k"), testData("v")}}))
	_, err := DecodeEntriesResponse(join(slices.Delete(frames, 3, 4)...))
	require.ErrorContains(t, err, "response is missing")

	frames = framesOf((&PartitionsViewEvent{Partitions: []PartitionOwner{{}}}).Append(nil, 1, -1))
	frames[len(frames)-1].content = nil
	require.ErrorContains(t, new(PartitionsViewEvent).Decode(join(frames...)), "does not have one member for each")
}

func TestAppendingToAViewLeavesTheMessageAlone(t *testing.T) {
	m := (&MapGetAllRequest{Name: []byte("m"), Keys: []serial.Data{testData("k")}}).Append(nil, 1, 2)
	before := slices.Clone(m)
	var r MapGetAllRequest
	require.NoError(t, r.Decode(m))
	_, _ = append(r.Name, 0xff), append(r.Keys[0], 0xff)
	require.Equal(t, before, m)
}

func TestEveryResponseDecoderReturnsAnErrorMessageAsItsError(t *testing.T) {
	m := AppendError(nil, 5, CodeIllegalState, "no")
	want := &Error{CodeIllegalState, "java.lang.IllegalStateException", "no"}
	for _, c := range codecsByType() {
		if c.addressed == 0 {
			require.Equal(t, want, c.decode(m, c.fromJSON(t, "null")), c.name)
		}
	}
	require.EqualError(t, want, "java.lang.IllegalStateException: no")
}

func TestErrorLayout(t *testing.T) {
	begin, end := frame{flagBegin, nil}, frame{flagEnd, nil}
	header := frame{0xc000, []byte{0, 0, 0, 0, 5, 0, 0, 0, 0, 0, 0, 0, 0}}
	holder := []frame{begin, {0, []byte{22, 0, 0, 0}}, {0, []byte("java.io.IOException")}, {flagNull, nil}, begin, end, end}
	list := func(holders ...[]frame) Message {
		return join(slices.Concat([]frame{header, begin}, slices.Concat(holders...), []frame{end})...)
	}
	require.Equal(t, list(holder), Message(AppendError(nil, 5, CodeIO, "")))

	cause := slices.Clone(holder)
	cause[2].content = []byte("Cause")
	got, err := DecodeError(list(holder, cause))
	require.NoError(t, err)
	require.EqualError(t, got, "java.io.IOException")

	require.ErrorContains(t, DecodeEmptyResponse(list()), "malformed error", "no holder must not pass for success")
}

func TestTypeNames(t *testing.T) {
	for messageType, want := range map[Type]string{
		0: "error", 0x010100: "Map.put", 0x030101: "Queue.offer response", 0x013f03: "Map.addNearCacheInvalidationListener event 1",
		0x010000: "message type 0x010000", 0x01ff00: "message type 0x01ff00", 0xfe0600: "message type 0xfe0600",
		-1: "message type 0xffffffff",
	} {
		require.Equal(t, want, messageType.String())
	}
}

func TestPartitionID(t *testing.T) {
	require.EqualValues(t, 270, Message((&ClientPingRequest{}).Append(nil, 1, 270)).PartitionID())
	require.EqualValues(t, -1, Message(AppendEmptyResponse(nil, ClientPing, 1)).PartitionID())
}
