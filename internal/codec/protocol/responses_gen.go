// Code generated from messages.txt; DO NOT EDIT.

package protocol

import (
	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// AppendEmptyResponse appends a response with no parameters.
func AppendEmptyResponse(dst []byte, request Type, correlationID int64) []byte {
	last := len(dst)
	dst = appendResponseHeader(dst, request|roleResponse, correlationID, 0)
	return finish(dst, last)
}

// DecodeEmptyResponse checks that m is a response.
func DecodeEmptyResponse(m Message) error {
	var d decoder
	d.openResponse(m)
	return d.responseErr()
}

// AppendUUIDResponse appends a response whose only parameter is v.
func AppendUUIDResponse(dst []byte, request Type, correlationID int64, v uuid.UUID) []byte {
	last := len(dst)
	dst = appendResponseHeader(dst, request|roleResponse, correlationID, 17)
	dst = appendUUID(dst, v)
	return finish(dst, last)
}

// DecodeUUIDResponse reads what AppendUUIDResponse writes.
func DecodeUUIDResponse(m Message) (uuid.UUID, error) {
	var d decoder
	d.openResponse(m)
	v := d.readUUID("response")
	return v, d.responseErr()
}

// AppendBoolResponse appends a response whose only parameter is v.
func AppendBoolResponse(dst []byte, request Type, correlationID int64, v bool) []byte {
	last := len(dst)
	dst = appendResponseHeader(dst, request|roleResponse, correlationID, 1)
	dst = appendBool(dst, v)
	return finish(dst, last)
}

// DecodeBoolResponse reads what AppendBoolResponse writes.
func DecodeBoolResponse(m Message) (bool, error) {
	var d decoder
	d.openResponse(m)
	v := d.readBool("response")
	return v, d.responseErr()
}

// AppendDistributedObjectInfoListResponse appends a response whose only parameter is v.
func AppendDistributedObjectInfoListResponse(dst []byte, request Type, correlationID int64, v []DistributedObjectInfo) []byte {
	dst = appendResponseHeader(dst, request|roleResponse, correlationID, 0)
	last := len(dst)
	dst = appendDistributedObjectInfoList(dst, v)
	return finish(dst, last)
}

// DecodeDistributedObjectInfoListResponse reads what AppendDistributedObjectInfoListResponse writes.
func DecodeDistributedObjectInfoListResponse(m Message) ([]DistributedObjectInfo, error) {
	var d decoder
	d.openResponse(m)
	v := d.readDistributedObjectInfoList("response", nil)
	return v, d.responseErr()
}

// AppendUUIDListResponse appends a response whose only parameter is v.
func AppendUUIDListResponse(dst []byte, request Type, correlationID int64, v []uuid.UUID) []byte {
	dst = appendResponseHeader(dst, request|roleResponse, correlationID, 0)
	last := len(dst)
	dst = appendUUIDList(dst, v)
	return finish(dst, last)
}

// DecodeUUIDListResponse reads what AppendUUIDListResponse writes.
func DecodeUUIDListResponse(m Message) ([]uuid.UUID, error) {
	var d decoder
	d.openResponse(m)
	v := d.readUUIDList("response")
	return v, d.responseErr()
}

// AppendSchemaResponse appends a response whose only parameter is v.
func AppendSchemaResponse(dst []byte, request Type, correlationID int64, v *Schema) []byte {
	dst = appendResponseHeader(dst, request|roleResponse, correlationID, 0)
	last := len(dst)
	dst = appendNullableSchema(dst, v)
	return finish(dst, last)
}

// DecodeSchemaResponse reads what AppendSchemaResponse writes.
func DecodeSchemaResponse(m Message) (*Schema, error) {
	var d decoder
	d.openResponse(m)
	v := d.readNullableSchema("response")
	return v, d.responseErr()
}

// AppendDataResponse appends a response whose only parameter is v.
func AppendDataResponse(dst []byte, request Type, correlationID int64, v serial.Data) []byte {
	dst = appendResponseHeader(dst, request|roleResponse, correlationID, 0)
	last := len(dst)
	dst = appendNullableData(dst, v)
	return finish(dst, last)
}

// DecodeDataResponse reads what AppendDataResponse writes.
func DecodeDataResponse(m Message) (serial.Data, error) {
	var d decoder
	d.openResponse(m)
	v := d.readNullableData("response")
	return v, d.responseErr()
}

// AppendDataListResponse appends a response whose only parameter is v.
func AppendDataListResponse(dst []byte, request Type, correlationID int64, v []serial.Data) []byte {
	dst = appendResponseHeader(dst, request|roleResponse, correlationID, 0)
	last := len(dst)
	dst = appendDataList(dst, v)
	return finish(dst, last)
}

// DecodeDataListResponse reads what AppendDataListResponse writes.
func DecodeDataListResponse(m Message) ([]serial.Data, error) {
	var d decoder
	d.openResponse(m)
	v := d.readDataList("response", nil)
	return v, d.responseErr()
}

// AppendEntriesResponse appends a response whose only parameter is v.
func AppendEntriesResponse(dst []byte, request Type, correlationID int64, v []Entry) []byte {
	dst = appendResponseHeader(dst, request|roleResponse, correlationID, 0)
	last := len(dst)
	dst = appendEntries(dst, v)
	return finish(dst, last)
}

// DecodeEntriesResponse reads what AppendEntriesResponse writes.
func DecodeEntriesResponse(m Message) ([]Entry, error) {
	var d decoder
	d.openResponse(m)
	v := d.readEntries("response", nil)
	return v, d.responseErr()
}

// AppendIntResponse appends a response whose only parameter is v.
func AppendIntResponse(dst []byte, request Type, correlationID int64, v int32) []byte {
	last := len(dst)
	dst = appendResponseHeader(dst, request|roleResponse, correlationID, 4)
	dst = appendInt(dst, v)
	return finish(dst, last)
}

// DecodeIntResponse reads what AppendIntResponse writes.
func DecodeIntResponse(m Message) (int32, error) {
	var d decoder
	d.openResponse(m)
	v := d.readInt("response")
	return v, d.responseErr()
}

// ClientAuthenticationResponse is a response with several parameters.
type ClientAuthenticationResponse struct {
	Status                 byte
	Address                *Address
	MemberUUID             uuid.UUID
	SerializationVersion   byte
	ServerHazelcastVersion string
	PartitionCount         int32
	ClusterID              uuid.UUID
	FailoverSupported      bool
	TPCPorts               []int32
	TPCToken               []byte
	MemberListVersion      int32
	MemberInfos            []MemberInfo
	PartitionListVersion   int32
	Partitions             []PartitionOwner
	KeyValuePairs          map[string]string
}

// Decode fills r from m.
func (r *ClientAuthenticationResponse) Decode(m Message) error {
	var d decoder
	d.openResponse(m)
	r.Status = d.readByte("status")
	r.Address = d.readNullableAddress("address")
	r.MemberUUID = d.readUUID("memberUUID")
	r.SerializationVersion = d.readByte("serializationVersion")
	r.ServerHazelcastVersion = d.readString("serverHazelcastVersion")
	r.PartitionCount = d.readInt("partitionCount")
	r.ClusterID = d.readUUID("clusterID")
	r.FailoverSupported = d.readBool("failoverSupported")
	d.optional = true
	r.TPCPorts = d.readNullableIntList("tpcPorts")
	r.TPCToken = d.readNullableBytes("tpcToken")
	r.MemberListVersion = d.readInt("memberListVersion")
	r.MemberInfos = d.readMemberInfoList("memberInfos", r.MemberInfos)
	r.PartitionListVersion = d.readInt("partitionListVersion")
	r.Partitions = d.readOwners("partitions")
	r.KeyValuePairs = d.readStringStringMap("keyValuePairs")
	return d.responseErr()
}

// Append appends r to dst as a whole message.
func (r *ClientAuthenticationResponse) Append(dst []byte, request Type, correlationID int64) []byte {
	dst = appendResponseHeader(dst, request|roleResponse, correlationID, 49)
	dst = appendByte(dst, r.Status)
	dst = appendUUID(dst, r.MemberUUID)
	dst = appendByte(dst, r.SerializationVersion)
	dst = appendInt(dst, r.PartitionCount)
	dst = appendUUID(dst, r.ClusterID)
	dst = appendBool(dst, r.FailoverSupported)
	dst = appendInt(dst, r.MemberListVersion)
	dst = appendInt(dst, r.PartitionListVersion)
	dst = appendNullableAddress(dst, r.Address)
	dst = appendString(dst, r.ServerHazelcastVersion)
	dst = appendNullableIntList(dst, r.TPCPorts)
	dst = appendNullableBytes(dst, r.TPCToken)
	dst = appendMemberInfoList(dst, r.MemberInfos)
	dst = appendOwners(dst, r.Partitions)
	last := len(dst)
	dst = appendStringStringMap(dst, r.KeyValuePairs)
	return finish(dst, last)
}

// MapGetEntryViewResponse is a response with several parameters.
type MapGetEntryViewResponse struct {
	View    *SimpleEntryView
	MaxIdle int64
}

// Decode fills r from m.
func (r *MapGetEntryViewResponse) Decode(m Message) error {
	var d decoder
	d.openResponse(m)
	r.View = d.readNullableSimpleEntryView("view")
	r.MaxIdle = d.readLong("maxIdle")
	return d.responseErr()
}

// Append appends r to dst as a whole message.
func (r *MapGetEntryViewResponse) Append(dst []byte, request Type, correlationID int64) []byte {
	dst = appendResponseHeader(dst, request|roleResponse, correlationID, 8)
	dst = appendLong(dst, r.MaxIdle)
	last := len(dst)
	dst = appendNullableSimpleEntryView(dst, r.View)
	return finish(dst, last)
}

// MapFetchKeysResponse is a response with several parameters.
type MapFetchKeysResponse struct {
	IterationPointers []Pair[int32, int32]
	Keys              []serial.Data
}

// Decode fills r from m.
func (r *MapFetchKeysResponse) Decode(m Message) error {
	var d decoder
	d.openResponse(m)
	r.IterationPointers = d.readIntIntPairs("iterationPointers")
	r.Keys = d.readDataList("keys", r.Keys)
	return d.responseErr()
}

// Append appends r to dst as a whole message.
func (r *MapFetchKeysResponse) Append(dst []byte, request Type, correlationID int64) []byte {
	dst = appendResponseHeader(dst, request|roleResponse, correlationID, 0)
	dst = appendIntIntPairs(dst, r.IterationPointers)
	last := len(dst)
	dst = appendDataList(dst, r.Keys)
	return finish(dst, last)
}

// MapFetchEntriesResponse is a response with several parameters.
type MapFetchEntriesResponse struct {
	IterationPointers []Pair[int32, int32]
	Entries           []Entry
}

// Decode fills r from m.
func (r *MapFetchEntriesResponse) Decode(m Message) error {
	var d decoder
	d.openResponse(m)
	r.IterationPointers = d.readIntIntPairs("iterationPointers")
	r.Entries = d.readEntries("entries", r.Entries)
	return d.responseErr()
}

// Append appends r to dst as a whole message.
func (r *MapFetchEntriesResponse) Append(dst []byte, request Type, correlationID int64) []byte {
	dst = appendResponseHeader(dst, request|roleResponse, correlationID, 0)
	dst = appendIntIntPairs(dst, r.IterationPointers)
	last := len(dst)
	dst = appendEntries(dst, r.Entries)
	return finish(dst, last)
}

// MapFetchNearCacheInvalidationMetadataResponse is a response with several parameters.
type MapFetchNearCacheInvalidationMetadataResponse struct {
	NamePartitionSequenceList []Pair[string, []Pair[int32, int64]]
	PartitionUUIDList         []Pair[int32, uuid.UUID]
}

// Decode fills r from m.
func (r *MapFetchNearCacheInvalidationMetadataResponse) Decode(m Message) error {
	var d decoder
	d.openResponse(m)
	r.NamePartitionSequenceList = d.readStringIntLongPairsPairs("namePartitionSequenceList", r.NamePartitionSequenceList)
	r.PartitionUUIDList = d.readIntUUIDPairs("partitionUUIDList")
	return d.responseErr()
}

// Append appends r to dst as a whole message.
func (r *MapFetchNearCacheInvalidationMetadataResponse) Append(dst []byte, request Type, correlationID int64) []byte {
	dst = appendResponseHeader(dst, request|roleResponse, correlationID, 0)
	dst = appendStringIntLongPairsPairs(dst, r.NamePartitionSequenceList)
	last := len(dst)
	dst = appendIntUUIDPairs(dst, r.PartitionUUIDList)
	return finish(dst, last)
}
