// Code generated from messages.txt; DO NOT EDIT.

package protocol

import (
	"github.com/google/uuid"
)

// MembersViewEvent is an event of Client.addClusterViewListener, sent under that request's correlation id.
type MembersViewEvent struct {
	Version     int32
	MemberInfos []MemberInfo
}

// Decode fills e from m.
func (e *MembersViewEvent) Decode(m Message) error {
	var d decoder
	d.open(m, MembersViewEventType)
	e.Version = d.readInt("version")
	e.MemberInfos = d.readMemberInfoList("memberInfos", e.MemberInfos)
	return d.err()
}

// Append appends e to dst as a whole message.
func (e *MembersViewEvent) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendEventHeader(dst, MembersViewEventType, correlationID, partitionID, 4)
	dst = appendInt(dst, e.Version)
	last := len(dst)
	dst = appendMemberInfoList(dst, e.MemberInfos)
	return finish(dst, last)
}

// PartitionsViewEvent is an event of Client.addClusterViewListener, sent under that request's correlation id.
type PartitionsViewEvent struct {
	Version    int32
	Partitions []PartitionOwner
}

// Decode fills e from m.
func (e *PartitionsViewEvent) Decode(m Message) error {
	var d decoder
	d.open(m, PartitionsViewEventType)
	e.Version = d.readInt("version")
	e.Partitions = d.readOwners("partitions")
	return d.err()
}

// Append appends e to dst as a whole message.
func (e *PartitionsViewEvent) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendEventHeader(dst, PartitionsViewEventType, correlationID, partitionID, 4)
	dst = appendInt(dst, e.Version)
	last := len(dst)
	dst = appendOwners(dst, e.Partitions)
	return finish(dst, last)
}

// MemberGroupsViewEvent is an event of Client.addClusterViewListener, sent under that request's correlation id.
type MemberGroupsViewEvent struct {
	Version      int32
	MemberGroups [][]uuid.UUID
}

// Decode fills e from m.
func (e *MemberGroupsViewEvent) Decode(m Message) error {
	var d decoder
	d.open(m, MemberGroupsViewEventType)
	e.Version = d.readInt("version")
	e.MemberGroups = d.readUUIDListList("memberGroups", e.MemberGroups)
	return d.err()
}

// Append appends e to dst as a whole message.
func (e *MemberGroupsViewEvent) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendEventHeader(dst, MemberGroupsViewEventType, correlationID, partitionID, 4)
	dst = appendInt(dst, e.Version)
	last := len(dst)
	dst = appendUUIDListList(dst, e.MemberGroups)
	return finish(dst, last)
}

// ClusterVersionEvent is an event of Client.addClusterViewListener, sent under that request's correlation id.
type ClusterVersionEvent struct {
	Version Version
}

// Decode fills e from m.
func (e *ClusterVersionEvent) Decode(m Message) error {
	var d decoder
	d.open(m, ClusterVersionEventType)
	e.Version = d.readVersion("version")
	return d.err()
}

// Append appends e to dst as a whole message.
func (e *ClusterVersionEvent) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendEventHeader(dst, ClusterVersionEventType, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendVersion(dst, e.Version)
	return finish(dst, last)
}

// PartitionLostEvent is an event of Client.addPartitionLostListener, sent under that request's correlation id.
type PartitionLostEvent struct {
	PartitionID     int32
	LostBackupCount int32
	Source          uuid.UUID
}

// Decode fills e from m.
func (e *PartitionLostEvent) Decode(m Message) error {
	var d decoder
	d.open(m, PartitionLostEventType)
	e.PartitionID = d.readInt("partitionID")
	e.LostBackupCount = d.readInt("lostBackupCount")
	e.Source = d.readUUID("source")
	return d.err()
}

// Append appends e to dst as a whole message.
func (e *PartitionLostEvent) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	last := len(dst)
	dst = appendEventHeader(dst, PartitionLostEventType, correlationID, partitionID, 25)
	dst = appendInt(dst, e.PartitionID)
	dst = appendInt(dst, e.LostBackupCount)
	dst = appendUUID(dst, e.Source)
	return finish(dst, last)
}

// BackupEvent is an event of Client.localBackupListener, sent under that request's correlation id.
type BackupEvent struct {
	SourceInvocationCorrelationID int64
}

// Decode fills e from m.
func (e *BackupEvent) Decode(m Message) error {
	var d decoder
	d.open(m, BackupEventType)
	e.SourceInvocationCorrelationID = d.readLong("sourceInvocationCorrelationID")
	return d.err()
}

// Append appends e to dst as a whole message.
func (e *BackupEvent) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	last := len(dst)
	dst = appendEventHeader(dst, BackupEventType, correlationID, partitionID, 8)
	dst = appendLong(dst, e.SourceInvocationCorrelationID)
	return finish(dst, last)
}

// MigrationEvent is an event of Client.addMigrationListener, sent under that request's correlation id.
type MigrationEvent struct {
	MigrationState MigrationState
	Type           int32
}

// Decode fills e from m.
func (e *MigrationEvent) Decode(m Message) error {
	var d decoder
	d.open(m, MigrationEventType)
	e.MigrationState = d.readMigrationState("migrationState")
	e.Type = d.readInt("type")
	return d.err()
}

// Append appends e to dst as a whole message.
func (e *MigrationEvent) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendEventHeader(dst, MigrationEventType, correlationID, partitionID, 4)
	dst = appendInt(dst, e.Type)
	last := len(dst)
	dst = appendMigrationState(dst, e.MigrationState)
	return finish(dst, last)
}

// ReplicaMigrationEvent is an event of Client.addMigrationListener, sent under that request's correlation id.
type ReplicaMigrationEvent struct {
	MigrationState MigrationState
	PartitionID    int32
	ReplicaIndex   int32
	SourceUUID     uuid.UUID
	DestUUID       uuid.UUID
	Success        bool
	ElapsedTime    int64
}

// Decode fills e from m.
func (e *ReplicaMigrationEvent) Decode(m Message) error {
	var d decoder
	d.open(m, ReplicaMigrationEventType)
	e.MigrationState = d.readMigrationState("migrationState")
	e.PartitionID = d.readInt("partitionID")
	e.ReplicaIndex = d.readInt("replicaIndex")
	e.SourceUUID = d.readUUID("sourceUUID")
	e.DestUUID = d.readUUID("destUUID")
	e.Success = d.readBool("success")
	e.ElapsedTime = d.readLong("elapsedTime")
	return d.err()
}

// Append appends e to dst as a whole message.
func (e *ReplicaMigrationEvent) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendEventHeader(dst, ReplicaMigrationEventType, correlationID, partitionID, 51)
	dst = appendInt(dst, e.PartitionID)
	dst = appendInt(dst, e.ReplicaIndex)
	dst = appendUUID(dst, e.SourceUUID)
	dst = appendUUID(dst, e.DestUUID)
	dst = appendBool(dst, e.Success)
	dst = appendLong(dst, e.ElapsedTime)
	last := len(dst)
	dst = appendMigrationState(dst, e.MigrationState)
	return finish(dst, last)
}

// MapPartitionLostEvent is an event of Map.addPartitionLostListener, sent under that request's correlation id.
type MapPartitionLostEvent struct {
	PartitionID int32
	UUID        uuid.UUID
}

// Decode fills e from m.
func (e *MapPartitionLostEvent) Decode(m Message) error {
	var d decoder
	d.open(m, MapPartitionLostEventType)
	e.PartitionID = d.readInt("partitionID")
	e.UUID = d.readUUID("uuid")
	return d.err()
}

// Append appends e to dst as a whole message.
func (e *MapPartitionLostEvent) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	last := len(dst)
	dst = appendEventHeader(dst, MapPartitionLostEventType, correlationID, partitionID, 21)
	dst = appendInt(dst, e.PartitionID)
	dst = appendUUID(dst, e.UUID)
	return finish(dst, last)
}
