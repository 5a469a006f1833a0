// Code generated from messages.txt; DO NOT EDIT.

package protocol

import (
	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/serial"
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
