// Code generated from messages.txt; DO NOT EDIT.

package protocol

import (
	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/serial"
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
