// Code generated from messages.txt; DO NOT EDIT.

package protocol

import (
	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// ClientAuthenticationRequest is Client.authentication. Answer it with [ClientAuthenticationResponse].
type ClientAuthenticationRequest struct {
	ClusterName             []byte
	Username                []byte
	Password                []byte
	UUID                    uuid.UUID
	ClientType              []byte
	SerializationVersion    byte
	ClientHazelcastVersion  []byte
	ClientName              []byte
	Labels                  [][]byte
	RoutingMode             byte
	CPDirectToLeaderRouting bool
}

// Decode fills r from m.
func (r *ClientAuthenticationRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ClientAuthentication)
	r.ClusterName = d.readBytes("clusterName")
	r.Username = d.readNullableBytes("username")
	r.Password = d.readNullableBytes("password")
	r.UUID = d.readUUID("uuid")
	r.ClientType = d.readBytes("clientType")
	r.SerializationVersion = d.readByte("serializationVersion")
	r.ClientHazelcastVersion = d.readBytes("clientHazelcastVersion")
	r.ClientName = d.readBytes("clientName")
	r.Labels = d.readBytesList("labels", r.Labels)
	d.optional = true
	r.RoutingMode = d.readByte("routingMode")
	r.CPDirectToLeaderRouting = d.readBool("cpDirectToLeaderRouting")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ClientAuthenticationRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, ClientAuthentication, correlationID, partitionID, 20)
	dst = appendUUID(dst, r.UUID)
	dst = appendByte(dst, r.SerializationVersion)
	dst = appendByte(dst, r.RoutingMode)
	dst = appendBool(dst, r.CPDirectToLeaderRouting)
	dst = appendBytes(dst, r.ClusterName)
	dst = appendNullableBytes(dst, r.Username)
	dst = appendNullableBytes(dst, r.Password)
	dst = appendBytes(dst, r.ClientType)
	dst = appendBytes(dst, r.ClientHazelcastVersion)
	dst = appendBytes(dst, r.ClientName)
	last := len(dst)
	dst = appendBytesList(dst, r.Labels)
	return finish(dst, last)
}

// ClientAuthenticationCustomRequest is Client.authenticationCustom. Answer it with [ClientAuthenticationResponse].
type ClientAuthenticationCustomRequest struct {
	ClusterName             []byte
	Credentials             []byte
	UUID                    uuid.UUID
	ClientType              []byte
	SerializationVersion    byte
	ClientHazelcastVersion  []byte
	ClientName              []byte
	Labels                  [][]byte
	RoutingMode             byte
	CPDirectToLeaderRouting bool
}

// Decode fills r from m.
func (r *ClientAuthenticationCustomRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ClientAuthenticationCustom)
	r.ClusterName = d.readBytes("clusterName")
	r.Credentials = d.readBytes("credentials")
	r.UUID = d.readUUID("uuid")
	r.ClientType = d.readBytes("clientType")
	r.SerializationVersion = d.readByte("serializationVersion")
	r.ClientHazelcastVersion = d.readBytes("clientHazelcastVersion")
	r.ClientName = d.readBytes("clientName")
	r.Labels = d.readBytesList("labels", r.Labels)
	d.optional = true
	r.RoutingMode = d.readByte("routingMode")
	r.CPDirectToLeaderRouting = d.readBool("cpDirectToLeaderRouting")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ClientAuthenticationCustomRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, ClientAuthenticationCustom, correlationID, partitionID, 20)
	dst = appendUUID(dst, r.UUID)
	dst = appendByte(dst, r.SerializationVersion)
	dst = appendByte(dst, r.RoutingMode)
	dst = appendBool(dst, r.CPDirectToLeaderRouting)
	dst = appendBytes(dst, r.ClusterName)
	dst = appendBytes(dst, r.Credentials)
	dst = appendBytes(dst, r.ClientType)
	dst = appendBytes(dst, r.ClientHazelcastVersion)
	dst = appendBytes(dst, r.ClientName)
	last := len(dst)
	dst = appendBytesList(dst, r.Labels)
	return finish(dst, last)
}

// ClientAddClusterViewListenerRequest is Client.addClusterViewListener. Answer it with [AppendEmptyResponse].
type ClientAddClusterViewListenerRequest struct{}

// Decode fills r from m.
func (r *ClientAddClusterViewListenerRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ClientAddClusterViewListener)
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ClientAddClusterViewListenerRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	last := len(dst)
	dst = appendRequestHeader(dst, ClientAddClusterViewListener, correlationID, partitionID, 0)
	return finish(dst, last)
}

// ClientCreateProxyRequest is Client.createProxy. Answer it with [AppendEmptyResponse].
type ClientCreateProxyRequest struct {
	Name        []byte
	ServiceName []byte
}

// Decode fills r from m.
func (r *ClientCreateProxyRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ClientCreateProxy)
	r.Name = d.readBytes("name")
	r.ServiceName = d.readBytes("serviceName")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ClientCreateProxyRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, ClientCreateProxy, correlationID, partitionID, 0)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendBytes(dst, r.ServiceName)
	return finish(dst, last)
}

// ClientDestroyProxyRequest is Client.destroyProxy. Answer it with [AppendEmptyResponse].
type ClientDestroyProxyRequest struct {
	Name        []byte
	ServiceName []byte
}

// Decode fills r from m.
func (r *ClientDestroyProxyRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ClientDestroyProxy)
	r.Name = d.readBytes("name")
	r.ServiceName = d.readBytes("serviceName")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ClientDestroyProxyRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, ClientDestroyProxy, correlationID, partitionID, 0)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendBytes(dst, r.ServiceName)
	return finish(dst, last)
}

// ClientAddPartitionLostListenerRequest is Client.addPartitionLostListener. Answer it with [AppendUUIDResponse].
type ClientAddPartitionLostListenerRequest struct {
	LocalOnly bool
}

// Decode fills r from m.
func (r *ClientAddPartitionLostListenerRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ClientAddPartitionLostListener)
	r.LocalOnly = d.readBool("localOnly")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ClientAddPartitionLostListenerRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	last := len(dst)
	dst = appendRequestHeader(dst, ClientAddPartitionLostListener, correlationID, partitionID, 1)
	dst = appendBool(dst, r.LocalOnly)
	return finish(dst, last)
}

// ClientRemovePartitionLostListenerRequest is Client.removePartitionLostListener. Answer it with [AppendBoolResponse].
type ClientRemovePartitionLostListenerRequest struct {
	RegistrationID uuid.UUID
}

// Decode fills r from m.
func (r *ClientRemovePartitionLostListenerRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ClientRemovePartitionLostListener)
	r.RegistrationID = d.readUUID("registrationID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ClientRemovePartitionLostListenerRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	last := len(dst)
	dst = appendRequestHeader(dst, ClientRemovePartitionLostListener, correlationID, partitionID, 17)
	dst = appendUUID(dst, r.RegistrationID)
	return finish(dst, last)
}

// ClientGetDistributedObjectsRequest is Client.getDistributedObjects. Answer it with [AppendDistributedObjectInfoListResponse].
type ClientGetDistributedObjectsRequest struct{}

// Decode fills r from m.
func (r *ClientGetDistributedObjectsRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ClientGetDistributedObjects)
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ClientGetDistributedObjectsRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	last := len(dst)
	dst = appendRequestHeader(dst, ClientGetDistributedObjects, correlationID, partitionID, 0)
	return finish(dst, last)
}

// ClientAddDistributedObjectListenerRequest is Client.addDistributedObjectListener. Answer it with [AppendUUIDResponse].
type ClientAddDistributedObjectListenerRequest struct {
	LocalOnly bool
}

// Decode fills r from m.
func (r *ClientAddDistributedObjectListenerRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ClientAddDistributedObjectListener)
	r.LocalOnly = d.readBool("localOnly")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ClientAddDistributedObjectListenerRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	last := len(dst)
	dst = appendRequestHeader(dst, ClientAddDistributedObjectListener, correlationID, partitionID, 1)
	dst = appendBool(dst, r.LocalOnly)
	return finish(dst, last)
}

// ClientRemoveDistributedObjectListenerRequest is Client.removeDistributedObjectListener. Answer it with [AppendBoolResponse].
type ClientRemoveDistributedObjectListenerRequest struct {
	RegistrationID uuid.UUID
}

// Decode fills r from m.
func (r *ClientRemoveDistributedObjectListenerRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ClientRemoveDistributedObjectListener)
	r.RegistrationID = d.readUUID("registrationID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ClientRemoveDistributedObjectListenerRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	last := len(dst)
	dst = appendRequestHeader(dst, ClientRemoveDistributedObjectListener, correlationID, partitionID, 17)
	dst = appendUUID(dst, r.RegistrationID)
	return finish(dst, last)
}

// ClientPingRequest is Client.ping. Answer it with [AppendEmptyResponse].
type ClientPingRequest struct{}

// Decode fills r from m.
func (r *ClientPingRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ClientPing)
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ClientPingRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	last := len(dst)
	dst = appendRequestHeader(dst, ClientPing, correlationID, partitionID, 0)
	return finish(dst, last)
}

// ClientStatisticsRequest is Client.statistics. Answer it with [AppendEmptyResponse].
type ClientStatisticsRequest struct {
	Timestamp        int64
	ClientAttributes []byte
	MetricsBlob      []byte
}

// Decode fills r from m.
func (r *ClientStatisticsRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ClientStatistics)
	r.Timestamp = d.readLong("timestamp")
	r.ClientAttributes = d.readBytes("clientAttributes")
	r.MetricsBlob = d.readBytes("metricsBlob")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ClientStatisticsRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, ClientStatistics, correlationID, partitionID, 8)
	dst = appendLong(dst, r.Timestamp)
	dst = appendBytes(dst, r.ClientAttributes)
	last := len(dst)
	dst = appendBytes(dst, r.MetricsBlob)
	return finish(dst, last)
}

// ClientCreateProxiesRequest is Client.createProxies. Answer it with [AppendEmptyResponse].
type ClientCreateProxiesRequest struct {
	Proxies []Pair[[]byte, []byte]
}

// Decode fills r from m.
func (r *ClientCreateProxiesRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ClientCreateProxies)
	r.Proxies = d.readBytesBytesPairs("proxies", r.Proxies)
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ClientCreateProxiesRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, ClientCreateProxies, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendBytesBytesPairs(dst, r.Proxies)
	return finish(dst, last)
}

// ClientLocalBackupListenerRequest is Client.localBackupListener. Answer it with [AppendUUIDResponse].
type ClientLocalBackupListenerRequest struct{}

// Decode fills r from m.
func (r *ClientLocalBackupListenerRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ClientLocalBackupListener)
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ClientLocalBackupListenerRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	last := len(dst)
	dst = appendRequestHeader(dst, ClientLocalBackupListener, correlationID, partitionID, 0)
	return finish(dst, last)
}

// ClientTriggerPartitionAssignmentRequest is Client.triggerPartitionAssignment. Answer it with [AppendEmptyResponse].
type ClientTriggerPartitionAssignmentRequest struct{}

// Decode fills r from m.
func (r *ClientTriggerPartitionAssignmentRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ClientTriggerPartitionAssignment)
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ClientTriggerPartitionAssignmentRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	last := len(dst)
	dst = appendRequestHeader(dst, ClientTriggerPartitionAssignment, correlationID, partitionID, 0)
	return finish(dst, last)
}

// ClientAddMigrationListenerRequest is Client.addMigrationListener. Answer it with [AppendUUIDResponse].
type ClientAddMigrationListenerRequest struct {
	LocalOnly bool
}

// Decode fills r from m.
func (r *ClientAddMigrationListenerRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ClientAddMigrationListener)
	r.LocalOnly = d.readBool("localOnly")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ClientAddMigrationListenerRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	last := len(dst)
	dst = appendRequestHeader(dst, ClientAddMigrationListener, correlationID, partitionID, 1)
	dst = appendBool(dst, r.LocalOnly)
	return finish(dst, last)
}

// ClientRemoveMigrationListenerRequest is Client.removeMigrationListener. Answer it with [AppendBoolResponse].
type ClientRemoveMigrationListenerRequest struct {
	RegistrationID uuid.UUID
}

// Decode fills r from m.
func (r *ClientRemoveMigrationListenerRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ClientRemoveMigrationListener)
	r.RegistrationID = d.readUUID("registrationID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ClientRemoveMigrationListenerRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	last := len(dst)
	dst = appendRequestHeader(dst, ClientRemoveMigrationListener, correlationID, partitionID, 17)
	dst = appendUUID(dst, r.RegistrationID)
	return finish(dst, last)
}

// ClientSendSchemaRequest is Client.sendSchema. Answer it with [AppendUUIDListResponse].
type ClientSendSchemaRequest struct {
	Schema Schema
}

// Decode fills r from m.
func (r *ClientSendSchemaRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ClientSendSchema)
	r.Schema = d.readSchema("schema")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ClientSendSchemaRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, ClientSendSchema, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendSchema(dst, r.Schema)
	return finish(dst, last)
}

// ClientFetchSchemaRequest is Client.fetchSchema. Answer it with [AppendSchemaResponse].
type ClientFetchSchemaRequest struct {
	SchemaID int64
}

// Decode fills r from m.
func (r *ClientFetchSchemaRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ClientFetchSchema)
	r.SchemaID = d.readLong("schemaID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ClientFetchSchemaRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	last := len(dst)
	dst = appendRequestHeader(dst, ClientFetchSchema, correlationID, partitionID, 8)
	dst = appendLong(dst, r.SchemaID)
	return finish(dst, last)
}

// ClientSendAllSchemasRequest is Client.sendAllSchemas. Answer it with [AppendEmptyResponse].
type ClientSendAllSchemasRequest struct {
	Schemas []Schema
}

// Decode fills r from m.
func (r *ClientSendAllSchemasRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ClientSendAllSchemas)
	r.Schemas = d.readSchemaList("schemas", r.Schemas)
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ClientSendAllSchemasRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, ClientSendAllSchemas, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendSchemaList(dst, r.Schemas)
	return finish(dst, last)
}

// MapPutRequest is Map.put. Answer it with [AppendDataResponse].
type MapPutRequest struct {
	Name     []byte
	Key      serial.Data
	Value    serial.Data
	ThreadID int64
	TTL      int64
}

// Decode fills r from m.
func (r *MapPutRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapPut)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.Value = d.readData("value")
	r.ThreadID = d.readLong("threadID")
	r.TTL = d.readLong("ttl")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapPutRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapPut, correlationID, partitionID, 16)
	dst = appendLong(dst, r.ThreadID)
	dst = appendLong(dst, r.TTL)
	dst = appendBytes(dst, r.Name)
	dst = appendData(dst, r.Key)
	last := len(dst)
	dst = appendData(dst, r.Value)
	return finish(dst, last)
}

// MapGetRequest is Map.get. Answer it with [AppendDataResponse].
type MapGetRequest struct {
	Name     []byte
	Key      serial.Data
	ThreadID int64
}

// Decode fills r from m.
func (r *MapGetRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapGet)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.ThreadID = d.readLong("threadID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapGetRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapGet, correlationID, partitionID, 8)
	dst = appendLong(dst, r.ThreadID)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Key)
	return finish(dst, last)
}

// MapRemoveRequest is Map.remove. Answer it with [AppendDataResponse].
type MapRemoveRequest struct {
	Name     []byte
	Key      serial.Data
	ThreadID int64
}

// Decode fills r from m.
func (r *MapRemoveRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapRemove)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.ThreadID = d.readLong("threadID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapRemoveRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapRemove, correlationID, partitionID, 8)
	dst = appendLong(dst, r.ThreadID)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Key)
	return finish(dst, last)
}

// MapReplaceRequest is Map.replace. Answer it with [AppendDataResponse].
type MapReplaceRequest struct {
	Name     []byte
	Key      serial.Data
	Value    serial.Data
	ThreadID int64
}

// Decode fills r from m.
func (r *MapReplaceRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapReplace)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.Value = d.readData("value")
	r.ThreadID = d.readLong("threadID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapReplaceRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapReplace, correlationID, partitionID, 8)
	dst = appendLong(dst, r.ThreadID)
	dst = appendBytes(dst, r.Name)
	dst = appendData(dst, r.Key)
	last := len(dst)
	dst = appendData(dst, r.Value)
	return finish(dst, last)
}

// MapReplaceIfSameRequest is Map.replaceIfSame. Answer it with [AppendBoolResponse].
type MapReplaceIfSameRequest struct {
	Name      []byte
	Key       serial.Data
	TestValue serial.Data
	Value     serial.Data
	ThreadID  int64
}

// Decode fills r from m.
func (r *MapReplaceIfSameRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapReplaceIfSame)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.TestValue = d.readData("testValue")
	r.Value = d.readData("value")
	r.ThreadID = d.readLong("threadID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapReplaceIfSameRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapReplaceIfSame, correlationID, partitionID, 8)
	dst = appendLong(dst, r.ThreadID)
	dst = appendBytes(dst, r.Name)
	dst = appendData(dst, r.Key)
	dst = appendData(dst, r.TestValue)
	last := len(dst)
	dst = appendData(dst, r.Value)
	return finish(dst, last)
}

// MapContainsKeyRequest is Map.containsKey. Answer it with [AppendBoolResponse].
type MapContainsKeyRequest struct {
	Name     []byte
	Key      serial.Data
	ThreadID int64
}

// Decode fills r from m.
func (r *MapContainsKeyRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapContainsKey)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.ThreadID = d.readLong("threadID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapContainsKeyRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapContainsKey, correlationID, partitionID, 8)
	dst = appendLong(dst, r.ThreadID)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Key)
	return finish(dst, last)
}

// MapContainsValueRequest is Map.containsValue. Answer it with [AppendBoolResponse].
type MapContainsValueRequest struct {
	Name  []byte
	Value serial.Data
}

// Decode fills r from m.
func (r *MapContainsValueRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapContainsValue)
	r.Name = d.readBytes("name")
	r.Value = d.readData("value")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapContainsValueRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapContainsValue, correlationID, partitionID, 0)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Value)
	return finish(dst, last)
}

// MapRemoveIfSameRequest is Map.removeIfSame. Answer it with [AppendBoolResponse].
type MapRemoveIfSameRequest struct {
	Name     []byte
	Key      serial.Data
	Value    serial.Data
	ThreadID int64
}

// Decode fills r from m.
func (r *MapRemoveIfSameRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapRemoveIfSame)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.Value = d.readData("value")
	r.ThreadID = d.readLong("threadID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapRemoveIfSameRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapRemoveIfSame, correlationID, partitionID, 8)
	dst = appendLong(dst, r.ThreadID)
	dst = appendBytes(dst, r.Name)
	dst = appendData(dst, r.Key)
	last := len(dst)
	dst = appendData(dst, r.Value)
	return finish(dst, last)
}

// MapDeleteRequest is Map.delete. Answer it with [AppendBoolResponse].
type MapDeleteRequest struct {
	Name     []byte
	Key      serial.Data
	ThreadID int64
}

// Decode fills r from m.
func (r *MapDeleteRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapDelete)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.ThreadID = d.readLong("threadID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapDeleteRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapDelete, correlationID, partitionID, 8)
	dst = appendLong(dst, r.ThreadID)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Key)
	return finish(dst, last)
}

// MapFlushRequest is Map.flush. Answer it with [AppendEmptyResponse].
type MapFlushRequest struct {
	Name []byte
}

// Decode fills r from m.
func (r *MapFlushRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapFlush)
	r.Name = d.readBytes("name")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapFlushRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapFlush, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// MapTryRemoveRequest is Map.tryRemove. Answer it with [AppendBoolResponse].
type MapTryRemoveRequest struct {
	Name     []byte
	Key      serial.Data
	ThreadID int64
	Timeout  int64
}

// Decode fills r from m.
func (r *MapTryRemoveRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapTryRemove)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.ThreadID = d.readLong("threadID")
	r.Timeout = d.readLong("timeout")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapTryRemoveRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapTryRemove, correlationID, partitionID, 16)
	dst = appendLong(dst, r.ThreadID)
	dst = appendLong(dst, r.Timeout)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Key)
	return finish(dst, last)
}

// MapTryPutRequest is Map.tryPut. Answer it with [AppendBoolResponse].
type MapTryPutRequest struct {
	Name     []byte
	Key      serial.Data
	Value    serial.Data
	ThreadID int64
	Timeout  int64
}

// Decode fills r from m.
func (r *MapTryPutRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapTryPut)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.Value = d.readData("value")
	r.ThreadID = d.readLong("threadID")
	r.Timeout = d.readLong("timeout")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapTryPutRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapTryPut, correlationID, partitionID, 16)
	dst = appendLong(dst, r.ThreadID)
	dst = appendLong(dst, r.Timeout)
	dst = appendBytes(dst, r.Name)
	dst = appendData(dst, r.Key)
	last := len(dst)
	dst = appendData(dst, r.Value)
	return finish(dst, last)
}

// MapPutTransientRequest is Map.putTransient. Answer it with [AppendEmptyResponse].
type MapPutTransientRequest struct {
	Name     []byte
	Key      serial.Data
	Value    serial.Data
	ThreadID int64
	TTL      int64
}

// Decode fills r from m.
func (r *MapPutTransientRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapPutTransient)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.Value = d.readData("value")
	r.ThreadID = d.readLong("threadID")
	r.TTL = d.readLong("ttl")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapPutTransientRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapPutTransient, correlationID, partitionID, 16)
	dst = appendLong(dst, r.ThreadID)
	dst = appendLong(dst, r.TTL)
	dst = appendBytes(dst, r.Name)
	dst = appendData(dst, r.Key)
	last := len(dst)
	dst = appendData(dst, r.Value)
	return finish(dst, last)
}

// MapPutIfAbsentRequest is Map.putIfAbsent. Answer it with [AppendDataResponse].
type MapPutIfAbsentRequest struct {
	Name     []byte
	Key      serial.Data
	Value    serial.Data
	ThreadID int64
	TTL      int64
}

// Decode fills r from m.
func (r *MapPutIfAbsentRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapPutIfAbsent)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.Value = d.readData("value")
	r.ThreadID = d.readLong("threadID")
	r.TTL = d.readLong("ttl")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapPutIfAbsentRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapPutIfAbsent, correlationID, partitionID, 16)
	dst = appendLong(dst, r.ThreadID)
	dst = appendLong(dst, r.TTL)
	dst = appendBytes(dst, r.Name)
	dst = appendData(dst, r.Key)
	last := len(dst)
	dst = appendData(dst, r.Value)
	return finish(dst, last)
}

// MapSetRequest is Map.set. Answer it with [AppendEmptyResponse].
type MapSetRequest struct {
	Name     []byte
	Key      serial.Data
	Value    serial.Data
	ThreadID int64
	TTL      int64
}

// Decode fills r from m.
func (r *MapSetRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapSet)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.Value = d.readData("value")
	r.ThreadID = d.readLong("threadID")
	r.TTL = d.readLong("ttl")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapSetRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapSet, correlationID, partitionID, 16)
	dst = appendLong(dst, r.ThreadID)
	dst = appendLong(dst, r.TTL)
	dst = appendBytes(dst, r.Name)
	dst = appendData(dst, r.Key)
	last := len(dst)
	dst = appendData(dst, r.Value)
	return finish(dst, last)
}

// MapLockRequest is Map.lock. Answer it with [AppendEmptyResponse].
type MapLockRequest struct {
	Name        []byte
	Key         serial.Data
	ThreadID    int64
	TTL         int64
	ReferenceID int64
}

// Decode fills r from m.
func (r *MapLockRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapLock)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.ThreadID = d.readLong("threadID")
	r.TTL = d.readLong("ttl")
	r.ReferenceID = d.readLong("referenceID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapLockRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapLock, correlationID, partitionID, 24)
	dst = appendLong(dst, r.ThreadID)
	dst = appendLong(dst, r.TTL)
	dst = appendLong(dst, r.ReferenceID)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Key)
	return finish(dst, last)
}

// MapTryLockRequest is Map.tryLock. Answer it with [AppendBoolResponse].
type MapTryLockRequest struct {
	Name        []byte
	Key         serial.Data
	ThreadID    int64
	Lease       int64
	Timeout     int64
	ReferenceID int64
}

// Decode fills r from m.
func (r *MapTryLockRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapTryLock)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.ThreadID = d.readLong("threadID")
	r.Lease = d.readLong("lease")
	r.Timeout = d.readLong("timeout")
	r.ReferenceID = d.readLong("referenceID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapTryLockRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapTryLock, correlationID, partitionID, 32)
	dst = appendLong(dst, r.ThreadID)
	dst = appendLong(dst, r.Lease)
	dst = appendLong(dst, r.Timeout)
	dst = appendLong(dst, r.ReferenceID)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Key)
	return finish(dst, last)
}

// MapIsLockedRequest is Map.isLocked. Answer it with [AppendBoolResponse].
type MapIsLockedRequest struct {
	Name []byte
	Key  serial.Data
}

// Decode fills r from m.
func (r *MapIsLockedRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapIsLocked)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapIsLockedRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapIsLocked, correlationID, partitionID, 0)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Key)
	return finish(dst, last)
}

// MapUnlockRequest is Map.unlock. Answer it with [AppendEmptyResponse].
type MapUnlockRequest struct {
	Name        []byte
	Key         serial.Data
	ThreadID    int64
	ReferenceID int64
}

// Decode fills r from m.
func (r *MapUnlockRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapUnlock)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.ThreadID = d.readLong("threadID")
	r.ReferenceID = d.readLong("referenceID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapUnlockRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapUnlock, correlationID, partitionID, 16)
	dst = appendLong(dst, r.ThreadID)
	dst = appendLong(dst, r.ReferenceID)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Key)
	return finish(dst, last)
}

// MapAddEntryListenerToKeyRequest is Map.addEntryListenerToKey. Answer it with [AppendUUIDResponse].
type MapAddEntryListenerToKeyRequest struct {
	Name          []byte
	Key           serial.Data
	IncludeValue  bool
	ListenerFlags int32
	LocalOnly     bool
}

// Decode fills r from m.
func (r *MapAddEntryListenerToKeyRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapAddEntryListenerToKey)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.IncludeValue = d.readBool("includeValue")
	r.ListenerFlags = d.readInt("listenerFlags")
	r.LocalOnly = d.readBool("localOnly")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapAddEntryListenerToKeyRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapAddEntryListenerToKey, correlationID, partitionID, 6)
	dst = appendBool(dst, r.IncludeValue)
	dst = appendInt(dst, r.ListenerFlags)
	dst = appendBool(dst, r.LocalOnly)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Key)
	return finish(dst, last)
}

// MapAddEntryListenerRequest is Map.addEntryListener. Answer it with [AppendUUIDResponse].
type MapAddEntryListenerRequest struct {
	Name          []byte
	IncludeValue  bool
	ListenerFlags int32
	LocalOnly     bool
}

// Decode fills r from m.
func (r *MapAddEntryListenerRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapAddEntryListener)
	r.Name = d.readBytes("name")
	r.IncludeValue = d.readBool("includeValue")
	r.ListenerFlags = d.readInt("listenerFlags")
	r.LocalOnly = d.readBool("localOnly")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapAddEntryListenerRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapAddEntryListener, correlationID, partitionID, 6)
	dst = appendBool(dst, r.IncludeValue)
	dst = appendInt(dst, r.ListenerFlags)
	dst = appendBool(dst, r.LocalOnly)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// MapRemoveEntryListenerRequest is Map.removeEntryListener. Answer it with [AppendBoolResponse].
type MapRemoveEntryListenerRequest struct {
	Name           []byte
	RegistrationID uuid.UUID
}

// Decode fills r from m.
func (r *MapRemoveEntryListenerRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapRemoveEntryListener)
	r.Name = d.readBytes("name")
	r.RegistrationID = d.readUUID("registrationID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapRemoveEntryListenerRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapRemoveEntryListener, correlationID, partitionID, 17)
	dst = appendUUID(dst, r.RegistrationID)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// MapAddPartitionLostListenerRequest is Map.addPartitionLostListener. Answer it with [AppendUUIDResponse].
type MapAddPartitionLostListenerRequest struct {
	Name      []byte
	LocalOnly bool
}

// Decode fills r from m.
func (r *MapAddPartitionLostListenerRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapAddPartitionLostListener)
	r.Name = d.readBytes("name")
	r.LocalOnly = d.readBool("localOnly")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapAddPartitionLostListenerRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapAddPartitionLostListener, correlationID, partitionID, 1)
	dst = appendBool(dst, r.LocalOnly)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// MapRemovePartitionLostListenerRequest is Map.removePartitionLostListener. Answer it with [AppendBoolResponse].
type MapRemovePartitionLostListenerRequest struct {
	Name           []byte
	RegistrationID uuid.UUID
}

// Decode fills r from m.
func (r *MapRemovePartitionLostListenerRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapRemovePartitionLostListener)
	r.Name = d.readBytes("name")
	r.RegistrationID = d.readUUID("registrationID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapRemovePartitionLostListenerRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapRemovePartitionLostListener, correlationID, partitionID, 17)
	dst = appendUUID(dst, r.RegistrationID)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// MapGetEntryViewRequest is Map.getEntryView. Answer it with [MapGetEntryViewResponse].
type MapGetEntryViewRequest struct {
	Name     []byte
	Key      serial.Data
	ThreadID int64
}

// Decode fills r from m.
func (r *MapGetEntryViewRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapGetEntryView)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.ThreadID = d.readLong("threadID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapGetEntryViewRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapGetEntryView, correlationID, partitionID, 8)
	dst = appendLong(dst, r.ThreadID)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Key)
	return finish(dst, last)
}

// MapEvictRequest is Map.evict. Answer it with [AppendBoolResponse].
type MapEvictRequest struct {
	Name     []byte
	Key      serial.Data
	ThreadID int64
}

// Decode fills r from m.
func (r *MapEvictRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapEvict)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.ThreadID = d.readLong("threadID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapEvictRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapEvict, correlationID, partitionID, 8)
	dst = appendLong(dst, r.ThreadID)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Key)
	return finish(dst, last)
}

// MapEvictAllRequest is Map.evictAll. Answer it with [AppendEmptyResponse].
type MapEvictAllRequest struct {
	Name []byte
}

// Decode fills r from m.
func (r *MapEvictAllRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapEvictAll)
	r.Name = d.readBytes("name")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapEvictAllRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapEvictAll, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// MapKeySetRequest is Map.keySet. Answer it with [AppendDataListResponse].
type MapKeySetRequest struct {
	Name []byte
}

// Decode fills r from m.
func (r *MapKeySetRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapKeySet)
	r.Name = d.readBytes("name")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapKeySetRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapKeySet, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// MapGetAllRequest is Map.getAll. Answer it with [AppendEntriesResponse].
type MapGetAllRequest struct {
	Name []byte
	Keys []serial.Data
}

// Decode fills r from m.
func (r *MapGetAllRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapGetAll)
	r.Name = d.readBytes("name")
	r.Keys = d.readDataList("keys", r.Keys)
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapGetAllRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapGetAll, correlationID, partitionID, 0)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendDataList(dst, r.Keys)
	return finish(dst, last)
}

// MapValuesRequest is Map.values. Answer it with [AppendDataListResponse].
type MapValuesRequest struct {
	Name []byte
}

// Decode fills r from m.
func (r *MapValuesRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapValues)
	r.Name = d.readBytes("name")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapValuesRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapValues, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// MapEntrySetRequest is Map.entrySet. Answer it with [AppendEntriesResponse].
type MapEntrySetRequest struct {
	Name []byte
}

// Decode fills r from m.
func (r *MapEntrySetRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapEntrySet)
	r.Name = d.readBytes("name")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapEntrySetRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapEntrySet, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// MapSizeRequest is Map.size. Answer it with [AppendIntResponse].
type MapSizeRequest struct {
	Name []byte
}

// Decode fills r from m.
func (r *MapSizeRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapSize)
	r.Name = d.readBytes("name")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapSizeRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapSize, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// MapIsEmptyRequest is Map.isEmpty. Answer it with [AppendBoolResponse].
type MapIsEmptyRequest struct {
	Name []byte
}

// Decode fills r from m.
func (r *MapIsEmptyRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapIsEmpty)
	r.Name = d.readBytes("name")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapIsEmptyRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapIsEmpty, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// MapPutAllRequest is Map.putAll. Answer it with [AppendEmptyResponse].
type MapPutAllRequest struct {
	Name             []byte
	Entries          []Entry
	TriggerMapLoader bool
}

// Decode fills r from m.
func (r *MapPutAllRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapPutAll)
	r.Name = d.readBytes("name")
	r.Entries = d.readEntries("entries", r.Entries)
	d.optional = true
	r.TriggerMapLoader = d.readBool("triggerMapLoader")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapPutAllRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapPutAll, correlationID, partitionID, 1)
	dst = appendBool(dst, r.TriggerMapLoader)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendEntries(dst, r.Entries)
	return finish(dst, last)
}

// MapClearRequest is Map.clear. Answer it with [AppendEmptyResponse].
type MapClearRequest struct {
	Name []byte
}

// Decode fills r from m.
func (r *MapClearRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapClear)
	r.Name = d.readBytes("name")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapClearRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapClear, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// MapExecuteOnKeyRequest is Map.executeOnKey. Answer it with [AppendDataResponse].
type MapExecuteOnKeyRequest struct {
	Name           []byte
	EntryProcessor serial.Data
	Key            serial.Data
	ThreadID       int64
}

// Decode fills r from m.
func (r *MapExecuteOnKeyRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapExecuteOnKey)
	r.Name = d.readBytes("name")
	r.EntryProcessor = d.readData("entryProcessor")
	r.Key = d.readData("key")
	r.ThreadID = d.readLong("threadID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapExecuteOnKeyRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapExecuteOnKey, correlationID, partitionID, 8)
	dst = appendLong(dst, r.ThreadID)
	dst = appendBytes(dst, r.Name)
	dst = appendData(dst, r.EntryProcessor)
	last := len(dst)
	dst = appendData(dst, r.Key)
	return finish(dst, last)
}

// MapSubmitToKeyRequest is Map.submitToKey. Answer it with [AppendDataResponse].
type MapSubmitToKeyRequest struct {
	Name           []byte
	EntryProcessor serial.Data
	Key            serial.Data
	ThreadID       int64
}

// Decode fills r from m.
func (r *MapSubmitToKeyRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapSubmitToKey)
	r.Name = d.readBytes("name")
	r.EntryProcessor = d.readData("entryProcessor")
	r.Key = d.readData("key")
	r.ThreadID = d.readLong("threadID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapSubmitToKeyRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapSubmitToKey, correlationID, partitionID, 8)
	dst = appendLong(dst, r.ThreadID)
	dst = appendBytes(dst, r.Name)
	dst = appendData(dst, r.EntryProcessor)
	last := len(dst)
	dst = appendData(dst, r.Key)
	return finish(dst, last)
}

// MapExecuteOnAllKeysRequest is Map.executeOnAllKeys. Answer it with [AppendEntriesResponse].
type MapExecuteOnAllKeysRequest struct {
	Name           []byte
	EntryProcessor serial.Data
}

// Decode fills r from m.
func (r *MapExecuteOnAllKeysRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapExecuteOnAllKeys)
	r.Name = d.readBytes("name")
	r.EntryProcessor = d.readData("entryProcessor")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapExecuteOnAllKeysRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapExecuteOnAllKeys, correlationID, partitionID, 0)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.EntryProcessor)
	return finish(dst, last)
}

// MapExecuteOnKeysRequest is Map.executeOnKeys. Answer it with [AppendEntriesResponse].
type MapExecuteOnKeysRequest struct {
	Name           []byte
	EntryProcessor serial.Data
	Keys           []serial.Data
}

// Decode fills r from m.
func (r *MapExecuteOnKeysRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapExecuteOnKeys)
	r.Name = d.readBytes("name")
	r.EntryProcessor = d.readData("entryProcessor")
	r.Keys = d.readDataList("keys", r.Keys)
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapExecuteOnKeysRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapExecuteOnKeys, correlationID, partitionID, 0)
	dst = appendBytes(dst, r.Name)
	dst = appendData(dst, r.EntryProcessor)
	last := len(dst)
	dst = appendDataList(dst, r.Keys)
	return finish(dst, last)
}

// MapForceUnlockRequest is Map.forceUnlock. Answer it with [AppendEmptyResponse].
type MapForceUnlockRequest struct {
	Name        []byte
	Key         serial.Data
	ReferenceID int64
}

// Decode fills r from m.
func (r *MapForceUnlockRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapForceUnlock)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.ReferenceID = d.readLong("referenceID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapForceUnlockRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapForceUnlock, correlationID, partitionID, 8)
	dst = appendLong(dst, r.ReferenceID)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Key)
	return finish(dst, last)
}

// MapFetchKeysRequest is Map.fetchKeys. Answer it with [MapFetchKeysResponse].
type MapFetchKeysRequest struct {
	Name              []byte
	IterationPointers []Pair[int32, int32]
	Batch             int32
}

// Decode fills r from m.
func (r *MapFetchKeysRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapFetchKeys)
	r.Name = d.readBytes("name")
	r.IterationPointers = d.readIntIntPairs("iterationPointers")
	r.Batch = d.readInt("batch")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapFetchKeysRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapFetchKeys, correlationID, partitionID, 4)
	dst = appendInt(dst, r.Batch)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendIntIntPairs(dst, r.IterationPointers)
	return finish(dst, last)
}

// MapFetchEntriesRequest is Map.fetchEntries. Answer it with [MapFetchEntriesResponse].
type MapFetchEntriesRequest struct {
	Name              []byte
	IterationPointers []Pair[int32, int32]
	Batch             int32
}

// Decode fills r from m.
func (r *MapFetchEntriesRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapFetchEntries)
	r.Name = d.readBytes("name")
	r.IterationPointers = d.readIntIntPairs("iterationPointers")
	r.Batch = d.readInt("batch")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapFetchEntriesRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapFetchEntries, correlationID, partitionID, 4)
	dst = appendInt(dst, r.Batch)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendIntIntPairs(dst, r.IterationPointers)
	return finish(dst, last)
}

// MapFetchNearCacheInvalidationMetadataRequest is Map.fetchNearCacheInvalidationMetadata. Answer it with [MapFetchNearCacheInvalidationMetadataResponse].
type MapFetchNearCacheInvalidationMetadataRequest struct {
	Names [][]byte
	UUID  uuid.UUID
}

// Decode fills r from m.
func (r *MapFetchNearCacheInvalidationMetadataRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapFetchNearCacheInvalidationMetadata)
	r.Names = d.readBytesList("names", r.Names)
	r.UUID = d.readUUID("uuid")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapFetchNearCacheInvalidationMetadataRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapFetchNearCacheInvalidationMetadata, correlationID, partitionID, 17)
	dst = appendUUID(dst, r.UUID)
	last := len(dst)
	dst = appendBytesList(dst, r.Names)
	return finish(dst, last)
}

// MapAddNearCacheInvalidationListenerRequest is Map.addNearCacheInvalidationListener. Answer it with [AppendUUIDResponse].
type MapAddNearCacheInvalidationListenerRequest struct {
	Name          []byte
	ListenerFlags int32
	LocalOnly     bool
}

// Decode fills r from m.
func (r *MapAddNearCacheInvalidationListenerRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapAddNearCacheInvalidationListener)
	r.Name = d.readBytes("name")
	r.ListenerFlags = d.readInt("listenerFlags")
	r.LocalOnly = d.readBool("localOnly")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapAddNearCacheInvalidationListenerRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapAddNearCacheInvalidationListener, correlationID, partitionID, 5)
	dst = appendInt(dst, r.ListenerFlags)
	dst = appendBool(dst, r.LocalOnly)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// MapSetTTLRequest is Map.setTtl. Answer it with [AppendBoolResponse].
type MapSetTTLRequest struct {
	Name []byte
	Key  serial.Data
	TTL  int64
}

// Decode fills r from m.
func (r *MapSetTTLRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapSetTTL)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.TTL = d.readLong("ttl")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapSetTTLRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapSetTTL, correlationID, partitionID, 8)
	dst = appendLong(dst, r.TTL)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Key)
	return finish(dst, last)
}

// MapPutWithMaxIdleRequest is Map.putWithMaxIdle. Answer it with [AppendDataResponse].
type MapPutWithMaxIdleRequest struct {
	Name     []byte
	Key      serial.Data
	Value    serial.Data
	ThreadID int64
	TTL      int64
	MaxIdle  int64
}

// Decode fills r from m.
func (r *MapPutWithMaxIdleRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapPutWithMaxIdle)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.Value = d.readData("value")
	r.ThreadID = d.readLong("threadID")
	r.TTL = d.readLong("ttl")
	r.MaxIdle = d.readLong("maxIdle")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapPutWithMaxIdleRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapPutWithMaxIdle, correlationID, partitionID, 24)
	dst = appendLong(dst, r.ThreadID)
	dst = appendLong(dst, r.TTL)
	dst = appendLong(dst, r.MaxIdle)
	dst = appendBytes(dst, r.Name)
	dst = appendData(dst, r.Key)
	last := len(dst)
	dst = appendData(dst, r.Value)
	return finish(dst, last)
}

// MapPutTransientWithMaxIdleRequest is Map.putTransientWithMaxIdle. Answer it with [AppendDataResponse].
type MapPutTransientWithMaxIdleRequest struct {
	Name     []byte
	Key      serial.Data
	Value    serial.Data
	ThreadID int64
	TTL      int64
	MaxIdle  int64
}

// Decode fills r from m.
func (r *MapPutTransientWithMaxIdleRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapPutTransientWithMaxIdle)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.Value = d.readData("value")
	r.ThreadID = d.readLong("threadID")
	r.TTL = d.readLong("ttl")
	r.MaxIdle = d.readLong("maxIdle")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapPutTransientWithMaxIdleRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapPutTransientWithMaxIdle, correlationID, partitionID, 24)
	dst = appendLong(dst, r.ThreadID)
	dst = appendLong(dst, r.TTL)
	dst = appendLong(dst, r.MaxIdle)
	dst = appendBytes(dst, r.Name)
	dst = appendData(dst, r.Key)
	last := len(dst)
	dst = appendData(dst, r.Value)
	return finish(dst, last)
}

// MapPutIfAbsentWithMaxIdleRequest is Map.putIfAbsentWithMaxIdle. Answer it with [AppendDataResponse].
type MapPutIfAbsentWithMaxIdleRequest struct {
	Name     []byte
	Key      serial.Data
	Value    serial.Data
	ThreadID int64
	TTL      int64
	MaxIdle  int64
}

// Decode fills r from m.
func (r *MapPutIfAbsentWithMaxIdleRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapPutIfAbsentWithMaxIdle)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.Value = d.readData("value")
	r.ThreadID = d.readLong("threadID")
	r.TTL = d.readLong("ttl")
	r.MaxIdle = d.readLong("maxIdle")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapPutIfAbsentWithMaxIdleRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapPutIfAbsentWithMaxIdle, correlationID, partitionID, 24)
	dst = appendLong(dst, r.ThreadID)
	dst = appendLong(dst, r.TTL)
	dst = appendLong(dst, r.MaxIdle)
	dst = appendBytes(dst, r.Name)
	dst = appendData(dst, r.Key)
	last := len(dst)
	dst = appendData(dst, r.Value)
	return finish(dst, last)
}

// MapSetWithMaxIdleRequest is Map.setWithMaxIdle. Answer it with [AppendDataResponse].
type MapSetWithMaxIdleRequest struct {
	Name     []byte
	Key      serial.Data
	Value    serial.Data
	ThreadID int64
	TTL      int64
	MaxIdle  int64
}

// Decode fills r from m.
func (r *MapSetWithMaxIdleRequest) Decode(m Message) error {
	var d decoder
	d.open(m, MapSetWithMaxIdle)
	r.Name = d.readBytes("name")
	r.Key = d.readData("key")
	r.Value = d.readData("value")
	r.ThreadID = d.readLong("threadID")
	r.TTL = d.readLong("ttl")
	r.MaxIdle = d.readLong("maxIdle")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *MapSetWithMaxIdleRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, MapSetWithMaxIdle, correlationID, partitionID, 24)
	dst = appendLong(dst, r.ThreadID)
	dst = appendLong(dst, r.TTL)
	dst = appendLong(dst, r.MaxIdle)
	dst = appendBytes(dst, r.Name)
	dst = appendData(dst, r.Key)
	last := len(dst)
	dst = appendData(dst, r.Value)
	return finish(dst, last)
}

// QueueOfferRequest is Queue.offer. Answer it with [AppendBoolResponse].
type QueueOfferRequest struct {
	Name          []byte
	Value         serial.Data
	TimeoutMillis int64
}

// Decode fills r from m.
func (r *QueueOfferRequest) Decode(m Message) error {
	var d decoder
	d.open(m, QueueOffer)
	r.Name = d.readBytes("name")
	r.Value = d.readData("value")
	r.TimeoutMillis = d.readLong("timeoutMillis")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *QueueOfferRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, QueueOffer, correlationID, partitionID, 8)
	dst = appendLong(dst, r.TimeoutMillis)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Value)
	return finish(dst, last)
}

// QueuePutRequest is Queue.put. Answer it with [AppendEmptyResponse].
type QueuePutRequest struct {
	Name  []byte
	Value serial.Data
}

// Decode fills r from m.
func (r *QueuePutRequest) Decode(m Message) error {
	var d decoder
	d.open(m, QueuePut)
	r.Name = d.readBytes("name")
	r.Value = d.readData("value")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *QueuePutRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, QueuePut, correlationID, partitionID, 0)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Value)
	return finish(dst, last)
}

// QueueSizeRequest is Queue.size. Answer it with [AppendIntResponse].
type QueueSizeRequest struct {
	Name []byte
}

// Decode fills r from m.
func (r *QueueSizeRequest) Decode(m Message) error {
	var d decoder
	d.open(m, QueueSize)
	r.Name = d.readBytes("name")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *QueueSizeRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, QueueSize, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// QueueRemoveRequest is Queue.remove. Answer it with [AppendBoolResponse].
type QueueRemoveRequest struct {
	Name  []byte
	Value serial.Data
}

// Decode fills r from m.
func (r *QueueRemoveRequest) Decode(m Message) error {
	var d decoder
	d.open(m, QueueRemove)
	r.Name = d.readBytes("name")
	r.Value = d.readData("value")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *QueueRemoveRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, QueueRemove, correlationID, partitionID, 0)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Value)
	return finish(dst, last)
}

// QueuePollRequest is Queue.poll. Answer it with [AppendDataResponse].
type QueuePollRequest struct {
	Name          []byte
	TimeoutMillis int64
}

// Decode fills r from m.
func (r *QueuePollRequest) Decode(m Message) error {
	var d decoder
	d.open(m, QueuePoll)
	r.Name = d.readBytes("name")
	r.TimeoutMillis = d.readLong("timeoutMillis")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *QueuePollRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, QueuePoll, correlationID, partitionID, 8)
	dst = appendLong(dst, r.TimeoutMillis)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// QueueTakeRequest is Queue.take. Answer it with [AppendDataResponse].
type QueueTakeRequest struct {
	Name []byte
}

// Decode fills r from m.
func (r *QueueTakeRequest) Decode(m Message) error {
	var d decoder
	d.open(m, QueueTake)
	r.Name = d.readBytes("name")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *QueueTakeRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, QueueTake, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// QueuePeekRequest is Queue.peek. Answer it with [AppendDataResponse].
type QueuePeekRequest struct {
	Name []byte
}

// Decode fills r from m.
func (r *QueuePeekRequest) Decode(m Message) error {
	var d decoder
	d.open(m, QueuePeek)
	r.Name = d.readBytes("name")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *QueuePeekRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, QueuePeek, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// QueueIteratorRequest is Queue.iterator. Answer it with [AppendDataListResponse].
type QueueIteratorRequest struct {
	Name []byte
}

// Decode fills r from m.
func (r *QueueIteratorRequest) Decode(m Message) error {
	var d decoder
	d.open(m, QueueIterator)
	r.Name = d.readBytes("name")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *QueueIteratorRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, QueueIterator, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// QueueDrainToRequest is Queue.drainTo. Answer it with [AppendDataListResponse].
type QueueDrainToRequest struct {
	Name []byte
}

// Decode fills r from m.
func (r *QueueDrainToRequest) Decode(m Message) error {
	var d decoder
	d.open(m, QueueDrainTo)
	r.Name = d.readBytes("name")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *QueueDrainToRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, QueueDrainTo, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// QueueDrainToMaxSizeRequest is Queue.drainToMaxSize. Answer it with [AppendDataListResponse].
type QueueDrainToMaxSizeRequest struct {
	Name    []byte
	MaxSize int32
}

// Decode fills r from m.
func (r *QueueDrainToMaxSizeRequest) Decode(m Message) error {
	var d decoder
	d.open(m, QueueDrainToMaxSize)
	r.Name = d.readBytes("name")
	r.MaxSize = d.readInt("maxSize")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *QueueDrainToMaxSizeRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, QueueDrainToMaxSize, correlationID, partitionID, 4)
	dst = appendInt(dst, r.MaxSize)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// QueueContainsRequest is Queue.contains. Answer it with [AppendBoolResponse].
type QueueContainsRequest struct {
	Name  []byte
	Value serial.Data
}

// Decode fills r from m.
func (r *QueueContainsRequest) Decode(m Message) error {
	var d decoder
	d.open(m, QueueContains)
	r.Name = d.readBytes("name")
	r.Value = d.readData("value")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *QueueContainsRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, QueueContains, correlationID, partitionID, 0)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Value)
	return finish(dst, last)
}

// QueueContainsAllRequest is Queue.containsAll. Answer it with [AppendBoolResponse].
type QueueContainsAllRequest struct {
	Name     []byte
	DataList []serial.Data
}

// Decode fills r from m.
func (r *QueueContainsAllRequest) Decode(m Message) error {
	var d decoder
	d.open(m, QueueContainsAll)
	r.Name = d.readBytes("name")
	r.DataList = d.readDataList("dataList", r.DataList)
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *QueueContainsAllRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, QueueContainsAll, correlationID, partitionID, 0)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendDataList(dst, r.DataList)
	return finish(dst, last)
}

// QueueCompareAndRemoveAllRequest is Queue.compareAndRemoveAll. Answer it with [AppendBoolResponse].
type QueueCompareAndRemoveAllRequest struct {
	Name     []byte
	DataList []serial.Data
}

// Decode fills r from m.
func (r *QueueCompareAndRemoveAllRequest) Decode(m Message) error {
	var d decoder
	d.open(m, QueueCompareAndRemoveAll)
	r.Name = d.readBytes("name")
	r.DataList = d.readDataList("dataList", r.DataList)
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *QueueCompareAndRemoveAllRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, QueueCompareAndRemoveAll, correlationID, partitionID, 0)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendDataList(dst, r.DataList)
	return finish(dst, last)
}

// QueueCompareAndRetainAllRequest is Queue.compareAndRetainAll. Answer it with [AppendBoolResponse].
type QueueCompareAndRetainAllRequest struct {
	Name     []byte
	DataList []serial.Data
}

// Decode fills r from m.
func (r *QueueCompareAndRetainAllRequest) Decode(m Message) error {
	var d decoder
	d.open(m, QueueCompareAndRetainAll)
	r.Name = d.readBytes("name")
	r.DataList = d.readDataList("dataList", r.DataList)
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *QueueCompareAndRetainAllRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, QueueCompareAndRetainAll, correlationID, partitionID, 0)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendDataList(dst, r.DataList)
	return finish(dst, last)
}

// QueueClearRequest is Queue.clear. Answer it with [AppendEmptyResponse].
type QueueClearRequest struct {
	Name []byte
}

// Decode fills r from m.
func (r *QueueClearRequest) Decode(m Message) error {
	var d decoder
	d.open(m, QueueClear)
	r.Name = d.readBytes("name")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *QueueClearRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, QueueClear, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// QueueAddAllRequest is Queue.addAll. Answer it with [AppendBoolResponse].
type QueueAddAllRequest struct {
	Name     []byte
	DataList []serial.Data
}

// Decode fills r from m.
func (r *QueueAddAllRequest) Decode(m Message) error {
	var d decoder
	d.open(m, QueueAddAll)
	r.Name = d.readBytes("name")
	r.DataList = d.readDataList("dataList", r.DataList)
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *QueueAddAllRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, QueueAddAll, correlationID, partitionID, 0)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendDataList(dst, r.DataList)
	return finish(dst, last)
}

// QueueAddListenerRequest is Queue.addListener. Answer it with [AppendUUIDResponse].
type QueueAddListenerRequest struct {
	Name         []byte
	IncludeValue bool
	LocalOnly    bool
}

// Decode fills r from m.
func (r *QueueAddListenerRequest) Decode(m Message) error {
	var d decoder
	d.open(m, QueueAddListener)
	r.Name = d.readBytes("name")
	r.IncludeValue = d.readBool("includeValue")
	r.LocalOnly = d.readBool("localOnly")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *QueueAddListenerRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, QueueAddListener, correlationID, partitionID, 2)
	dst = appendBool(dst, r.IncludeValue)
	dst = appendBool(dst, r.LocalOnly)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// QueueRemoveListenerRequest is Queue.removeListener. Answer it with [AppendBoolResponse].
type QueueRemoveListenerRequest struct {
	Name           []byte
	RegistrationID uuid.UUID
}

// Decode fills r from m.
func (r *QueueRemoveListenerRequest) Decode(m Message) error {
	var d decoder
	d.open(m, QueueRemoveListener)
	r.Name = d.readBytes("name")
	r.RegistrationID = d.readUUID("registrationID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *QueueRemoveListenerRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, QueueRemoveListener, correlationID, partitionID, 17)
	dst = appendUUID(dst, r.RegistrationID)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// QueueRemainingCapacityRequest is Queue.remainingCapacity. Answer it with [AppendIntResponse].
type QueueRemainingCapacityRequest struct {
	Name []byte
}

// Decode fills r from m.
func (r *QueueRemainingCapacityRequest) Decode(m Message) error {
	var d decoder
	d.open(m, QueueRemainingCapacity)
	r.Name = d.readBytes("name")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *QueueRemainingCapacityRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, QueueRemainingCapacity, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// QueueIsEmptyRequest is Queue.isEmpty. Answer it with [AppendBoolResponse].
type QueueIsEmptyRequest struct {
	Name []byte
}

// Decode fills r from m.
func (r *QueueIsEmptyRequest) Decode(m Message) error {
	var d decoder
	d.open(m, QueueIsEmpty)
	r.Name = d.readBytes("name")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *QueueIsEmptyRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, QueueIsEmpty, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// TopicPublishRequest is Topic.publish. Answer it with [AppendEmptyResponse].
type TopicPublishRequest struct {
	Name    []byte
	Message serial.Data
}

// Decode fills r from m.
func (r *TopicPublishRequest) Decode(m Message) error {
	var d decoder
	d.open(m, TopicPublish)
	r.Name = d.readBytes("name")
	r.Message = d.readData("message")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *TopicPublishRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, TopicPublish, correlationID, partitionID, 0)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Message)
	return finish(dst, last)
}

// TopicAddMessageListenerRequest is Topic.addMessageListener. Answer it with [AppendUUIDResponse].
type TopicAddMessageListenerRequest struct {
	Name      []byte
	LocalOnly bool
}

// Decode fills r from m.
func (r *TopicAddMessageListenerRequest) Decode(m Message) error {
	var d decoder
	d.open(m, TopicAddMessageListener)
	r.Name = d.readBytes("name")
	r.LocalOnly = d.readBool("localOnly")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *TopicAddMessageListenerRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, TopicAddMessageListener, correlationID, partitionID, 1)
	dst = appendBool(dst, r.LocalOnly)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// TopicRemoveMessageListenerRequest is Topic.removeMessageListener. Answer it with [AppendBoolResponse].
type TopicRemoveMessageListenerRequest struct {
	Name           []byte
	RegistrationID uuid.UUID
}

// Decode fills r from m.
func (r *TopicRemoveMessageListenerRequest) Decode(m Message) error {
	var d decoder
	d.open(m, TopicRemoveMessageListener)
	r.Name = d.readBytes("name")
	r.RegistrationID = d.readUUID("registrationID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *TopicRemoveMessageListenerRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, TopicRemoveMessageListener, correlationID, partitionID, 17)
	dst = appendUUID(dst, r.RegistrationID)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// TopicPublishAllRequest is Topic.publishAll. Answer it with [AppendEmptyResponse].
type TopicPublishAllRequest struct {
	Name     []byte
	Messages []serial.Data
}

// Decode fills r from m.
func (r *TopicPublishAllRequest) Decode(m Message) error {
	var d decoder
	d.open(m, TopicPublishAll)
	r.Name = d.readBytes("name")
	r.Messages = d.readDataList("messages", r.Messages)
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *TopicPublishAllRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, TopicPublishAll, correlationID, partitionID, 0)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendDataList(dst, r.Messages)
	return finish(dst, last)
}

// ExecutorServiceShutdownRequest is ExecutorService.shutdown. Answer it with [AppendEmptyResponse].
type ExecutorServiceShutdownRequest struct {
	Name []byte
}

// Decode fills r from m.
func (r *ExecutorServiceShutdownRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ExecutorServiceShutdown)
	r.Name = d.readBytes("name")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ExecutorServiceShutdownRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, ExecutorServiceShutdown, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// ExecutorServiceIsShutdownRequest is ExecutorService.isShutdown. Answer it with [AppendBoolResponse].
type ExecutorServiceIsShutdownRequest struct {
	Name []byte
}

// Decode fills r from m.
func (r *ExecutorServiceIsShutdownRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ExecutorServiceIsShutdown)
	r.Name = d.readBytes("name")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ExecutorServiceIsShutdownRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, ExecutorServiceIsShutdown, correlationID, partitionID, 0)
	last := len(dst)
	dst = appendBytes(dst, r.Name)
	return finish(dst, last)
}

// ExecutorServiceCancelOnPartitionRequest is ExecutorService.cancelOnPartition. Answer it with [AppendBoolResponse].
type ExecutorServiceCancelOnPartitionRequest struct {
	UUID      uuid.UUID
	Interrupt bool
}

// Decode fills r from m.
func (r *ExecutorServiceCancelOnPartitionRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ExecutorServiceCancelOnPartition)
	r.UUID = d.readUUID("uuid")
	r.Interrupt = d.readBool("interrupt")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ExecutorServiceCancelOnPartitionRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	last := len(dst)
	dst = appendRequestHeader(dst, ExecutorServiceCancelOnPartition, correlationID, partitionID, 18)
	dst = appendUUID(dst, r.UUID)
	dst = appendBool(dst, r.Interrupt)
	return finish(dst, last)
}

// ExecutorServiceCancelOnMemberRequest is ExecutorService.cancelOnMember. Answer it with [AppendBoolResponse].
type ExecutorServiceCancelOnMemberRequest struct {
	UUID       uuid.UUID
	MemberUUID uuid.UUID
	Interrupt  bool
}

// Decode fills r from m.
func (r *ExecutorServiceCancelOnMemberRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ExecutorServiceCancelOnMember)
	r.UUID = d.readUUID("uuid")
	r.MemberUUID = d.readUUID("memberUUID")
	r.Interrupt = d.readBool("interrupt")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ExecutorServiceCancelOnMemberRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	last := len(dst)
	dst = appendRequestHeader(dst, ExecutorServiceCancelOnMember, correlationID, partitionID, 35)
	dst = appendUUID(dst, r.UUID)
	dst = appendUUID(dst, r.MemberUUID)
	dst = appendBool(dst, r.Interrupt)
	return finish(dst, last)
}

// ExecutorServiceSubmitToPartitionRequest is ExecutorService.submitToPartition. Answer it with [AppendDataResponse].
type ExecutorServiceSubmitToPartitionRequest struct {
	Name     []byte
	UUID     uuid.UUID
	Callable serial.Data
}

// Decode fills r from m.
func (r *ExecutorServiceSubmitToPartitionRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ExecutorServiceSubmitToPartition)
	r.Name = d.readBytes("name")
	r.UUID = d.readUUID("uuid")
	r.Callable = d.readData("callable")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ExecutorServiceSubmitToPartitionRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, ExecutorServiceSubmitToPartition, correlationID, partitionID, 17)
	dst = appendUUID(dst, r.UUID)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Callable)
	return finish(dst, last)
}

// ExecutorServiceSubmitToMemberRequest is ExecutorService.submitToMember. Answer it with [AppendDataResponse].
type ExecutorServiceSubmitToMemberRequest struct {
	Name       []byte
	UUID       uuid.UUID
	Callable   serial.Data
	MemberUUID uuid.UUID
}

// Decode fills r from m.
func (r *ExecutorServiceSubmitToMemberRequest) Decode(m Message) error {
	var d decoder
	d.open(m, ExecutorServiceSubmitToMember)
	r.Name = d.readBytes("name")
	r.UUID = d.readUUID("uuid")
	r.Callable = d.readData("callable")
	r.MemberUUID = d.readUUID("memberUUID")
	return d.err()
}

// Append appends r to dst as a whole message.
func (r *ExecutorServiceSubmitToMemberRequest) Append(dst []byte, correlationID int64, partitionID int32) []byte {
	dst = appendRequestHeader(dst, ExecutorServiceSubmitToMember, correlationID, partitionID, 34)
	dst = appendUUID(dst, r.UUID)
	dst = appendUUID(dst, r.MemberUUID)
	dst = appendBytes(dst, r.Name)
	last := len(dst)
	dst = appendData(dst, r.Callable)
	return finish(dst, last)
}
