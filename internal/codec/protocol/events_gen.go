// Code generated from messages.txt; DO NOT EDIT.

package protocol

import (
	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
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

// DistributedObjectEvent is an event of Client.addDistributedObjectListener, sent under that request's correlation id.
type DistributedObjectEvent struct {
	Name        string
	ServiceName string
	EventType   string
	Source      uuid.UUID
}

// Decode fills e from m.
func (e *DistributedObjectEvent) Decode(m Message) error {
	var d decoder
	d.open(m, DistributedObjectEventType)
	e.Name = d.readString("name")
	e.ServiceName = d.readString("serviceName")
	e.EventType = d.readString("eventType")
	e.Source = d.readUUID("source")
	return d.err()
}

// Append appends e to dst as a whole message.
func (e *DistributedObjectEvent) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendEventHeader(dst, DistributedObjectEventType, correlationID, partitionID, 17)
	dst = appendUUID(dst, e.Source)
	dst = appendString(dst, e.Name)
	dst = appendString(dst, e.ServiceName)
	last := len(dst)
	dst = appendString(dst, e.EventType)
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

// KeyEntryEvent is an event of Map.addEntryListenerToKey, sent under that request's correlation id.
type KeyEntryEvent struct {
	Key                     serial.Data
	Value                   serial.Data
	OldValue                serial.Data
	MergingValue            serial.Data
	EventType               int32
	UUID                    uuid.UUID
	NumberOfAffectedEntries int32
}

// Decode fills e from m.
func (e *KeyEntryEvent) Decode(m Message) error {
	var d decoder
	d.open(m, KeyEntryEventType)
	e.Key = d.readNullableData("key")
	e.Value = d.readNullableData("value")
	e.OldValue = d.readNullableData("oldValue")
	e.MergingValue = d.readNullableData("mergingValue")
	e.EventType = d.readInt("eventType")
	e.UUID = d.readUUID("uuid")
	e.NumberOfAffectedEntries = d.readInt("numberOfAffectedEntries")
	return d.err()
}

// Append appends e to dst as a whole message.
func (e *KeyEntryEvent) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendEventHeader(dst, KeyEntryEventType, correlationID, partitionID, 25)
	dst = appendInt(dst, e.EventType)
	dst = appendUUID(dst, e.UUID)
	dst = appendInt(dst, e.NumberOfAffectedEntries)
	dst = appendNullableData(dst, e.Key)
	dst = appendNullableData(dst, e.Value)
	dst = appendNullableData(dst, e.OldValue)
	last := len(dst)
	dst = appendNullableData(dst, e.MergingValue)
	return finish(dst, last)
}

// EntryEvent is an event of Map.addEntryListener, sent under that request's correlation id.
type EntryEvent struct {
	Key                     serial.Data
	Value                   serial.Data
	OldValue                serial.Data
	MergingValue            serial.Data
	EventType               int32
	UUID                    uuid.UUID
	NumberOfAffectedEntries int32
}

// Decode fills e from m.
func (e *EntryEvent) Decode(m Message) error {
	var d decoder
	d.open(m, EntryEventType)
	e.Key = d.readNullableData("key")
	e.Value = d.readNullableData("value")
	e.OldValue = d.readNullableData("oldValue")
	e.MergingValue = d.readNullableData("mergingValue")
	e.EventType = d.readInt("eventType")
	e.UUID = d.readUUID("uuid")
	e.NumberOfAffectedEntries = d.readInt("numberOfAffectedEntries")
	return d.err()
}

// Append appends e to dst as a whole message.
func (e *EntryEvent) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendEventHeader(dst, EntryEventType, correlationID, partitionID, 25)
	dst = appendInt(dst, e.EventType)
	dst = appendUUID(dst, e.UUID)
	dst = appendInt(dst, e.NumberOfAffectedEntries)
	dst = appendNullableData(dst, e.Key)
	dst = appendNullableData(dst, e.Value)
	dst = appendNullableData(dst, e.OldValue)
	last := len(dst)
	dst = appendNullableData(dst, e.MergingValue)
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

// InvalidationEvent is an event of Map.addNearCacheInvalidationListener, sent under that request's correlation id.
type InvalidationEvent struct {
	Key           serial.Data
	SourceUUID    uuid.UUID
	PartitionUUID uuid.UUID
	Sequence      int64
}

// Decode fills e from m.
func (e *InvalidationEvent) Decode(m Message) error {
	var d decoder
	d.open(m, InvalidationEventType)
	e.Key = d.readNullableData("key")
	e.SourceUUID = d.readUUID("sourceUUID")
	e.PartitionUUID = d.readUUID("partitionUUID")
	e.Sequence = d.readLong("sequence")
	return d.err()
}

// Append appends e to dst as a whole message.
func (e *InvalidationEvent) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendEventHeader(dst, InvalidationEventType, correlationID, partitionID, 42)
	dst = appendUUID(dst, e.SourceUUID)
	dst = appendUUID(dst, e.PartitionUUID)
	dst = appendLong(dst, e.Sequence)
	last := len(dst)
	dst = appendNullableData(dst, e.Key)
	return finish(dst, last)
}

// BatchInvalidationEvent is an event of Map.addNearCacheInvalidationListener, sent under that request's correlation id.
type BatchInvalidationEvent struct {
	Keys           []serial.Data
	SourceUUIDs    []uuid.UUID
	PartitionUUIDs []uuid.UUID
	Sequences      []int64
}

// Decode fills e from m.
func (e *BatchInvalidationEvent) Decode(m Message) error {
	var d decoder
	d.open(m, BatchInvalidationEventType)
	e.Keys = d.readDataList("keys", e.Keys)
	e.SourceUUIDs = d.readUUIDList("sourceUUIDs")
	e.PartitionUUIDs = d.readUUIDList("partitionUUIDs")
	e.Sequences = d.readLongList("sequences")
	return d.err()
}

// Append appends e to dst as a whole message.
func (e *BatchInvalidationEvent) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendEventHeader(dst, BatchInvalidationEventType, correlationID, partitionID, 0)
	dst = appendDataList(dst, e.Keys)
	dst = appendUUIDList(dst, e.SourceUUIDs)
	dst = appendUUIDList(dst, e.PartitionUUIDs)
	last := len(dst)
	dst = appendLongList(dst, e.Sequences)
	return finish(dst, last)
}

// ItemEvent is an event of Queue.addListener, sent under that request's correlation id.
type ItemEvent struct {
	Item      serial.Data
	UUID      uuid.UUID
	EventType int32
}

// Decode fills e from m.
func (e *ItemEvent) Decode(m Message) error {
	var d decoder
	d.open(m, ItemEventType)
	e.Item = d.readNullableData("item")
	e.UUID = d.readUUID("uuid")
	e.EventType = d.readInt("eventType")
	return d.err()
}

// Append appends e to dst as a whole message.
func (e *ItemEvent) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendEventHeader(dst, ItemEventType, correlationID, partitionID, 21)
	dst = appendUUID(dst, e.UUID)
	dst = appendInt(dst, e.EventType)
	last := len(dst)
	dst = appendNullableData(dst, e.Item)
	return finish(dst, last)
}

// TopicEvent is an event of Topic.addMessageListener, sent under that request's correlation id.
type TopicEvent struct {
	Item        serial.Data
	PublishTime int64
	UUID        uuid.UUID
}

// Decode fills e from m.
func (e *TopicEvent) Decode(m Message) error {
	var d decoder
	d.open(m, TopicEventType)
	e.Item = d.readData("item")
	e.PublishTime = d.readLong("publishTime")
	e.UUID = d.readUUID("uuid")
	return d.err()
}

// Append appends e to dst as a whole message.
func (e *TopicEvent) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendEventHeader(dst, TopicEventType, correlationID, partitionID, 25)
	dst = appendLong(dst, e.PublishTime)
	dst = appendUUID(dst, e.UUID)
	last := len(dst)
	dst = appendData(dst, e.Item)
	return finish(dst, last)
}
