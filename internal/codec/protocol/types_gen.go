// Code generated from messages.txt; DO NOT EDIT.

package protocol

import (
	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
)

// Address is the protocol's custom type of that name.
type Address struct {
	Host string
	Port int32
}

func (d *decoder) readAddress(param string) (v Address) {
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	d.openFixed(param)
	v.Host = d.readString("Address.host")
	v.Port = d.readInt("Address.port")
	d.leave(param, outer)
	return v
}

func appendAddress(dst []byte, v Address) []byte {
	dst = appendMarker(dst, flagBegin)
	dst = appendFrameHeader(dst, 4, 0)
	dst = appendInt(dst, v.Port)
	dst = appendString(dst, v.Host)
	return appendMarker(dst, flagEnd)
}

func (d *decoder) readNullableString(param string) (v string) {
	if d.null() {
		return v
	}
	return d.readString(param)
}

func appendNullableString(dst []byte, v string) []byte {
	if v == "" {
		return appendMarker(dst, flagNull)
	}
	return appendString(dst, v)
}

// EndpointQualifier is the protocol's custom type of that name.
type EndpointQualifier struct {
	Type       int32
	Identifier string
}

func (d *decoder) readEndpointQualifier(param string) (v EndpointQualifier) {
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	d.openFixed(param)
	v.Type = d.readInt("EndpointQualifier.type")
	v.Identifier = d.readNullableString("EndpointQualifier.identifier")
	d.leave(param, outer)
	return v
}

func appendEndpointQualifier(dst []byte, v EndpointQualifier) []byte {
	dst = appendMarker(dst, flagBegin)
	dst = appendFrameHeader(dst, 4, 0)
	dst = appendInt(dst, v.Type)
	dst = appendNullableString(dst, v.Identifier)
	return appendMarker(dst, flagEnd)
}

// MemberVersion is the protocol's custom type of that name.
type MemberVersion struct {
	Major byte
	Minor byte
	Patch byte
}

func (d *decoder) readMemberVersion(param string) (v MemberVersion) {
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	d.openFixed(param)
	v.Major = d.readByte("MemberVersion.major")
	v.Minor = d.readByte("MemberVersion.minor")
	v.Patch = d.readByte("MemberVersion.patch")
	d.leave(param, outer)
	return v
}

func appendMemberVersion(dst []byte, v MemberVersion) []byte {
	dst = appendMarker(dst, flagBegin)
	dst = appendFrameHeader(dst, 3, 0)
	dst = appendByte(dst, v.Major)
	dst = appendByte(dst, v.Minor)
	dst = appendByte(dst, v.Patch)
	return appendMarker(dst, flagEnd)
}

func (d *decoder) readStringStringMap(param string) (v map[string]string) {
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	v = map[string]string{}
	for d.more() {
		key := d.readString(param)
		v[key] = d.readString(param)
	}
	d.leave(param, outer)
	return v
}

func appendStringStringMap(dst []byte, v map[string]string) []byte {
	dst = appendMarker(dst, flagBegin)
	for key, item := range v {
		dst = appendString(dst, key)
		dst = appendString(dst, item)
	}
	return appendMarker(dst, flagEnd)
}

func (d *decoder) readEndpointQualifierAddressMap(param string) (v map[EndpointQualifier]Address) {
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	v = map[EndpointQualifier]Address{}
	for d.more() {
		key := d.readEndpointQualifier(param)
		v[key] = d.readAddress(param)
	}
	d.leave(param, outer)
	return v
}

func appendEndpointQualifierAddressMap(dst []byte, v map[EndpointQualifier]Address) []byte {
	dst = appendMarker(dst, flagBegin)
	for key, item := range v {
		dst = appendEndpointQualifier(dst, key)
		dst = appendAddress(dst, item)
	}
	return appendMarker(dst, flagEnd)
}

// MemberInfo is the protocol's custom type of that name.
type MemberInfo struct {
	Address    Address
	UUID       uuid.UUID
	Attributes map[string]string
	LiteMember bool
	Version    MemberVersion
	AddressMap map[EndpointQualifier]Address
}

func (d *decoder) readMemberInfo(param string) (v MemberInfo) {
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	d.openFixed(param)
	v.Address = d.readAddress("MemberInfo.address")
	v.UUID = d.readUUID("MemberInfo.uuid")
	v.Attributes = d.readStringStringMap("MemberInfo.attributes")
	v.LiteMember = d.readBool("MemberInfo.liteMember")
	v.Version = d.readMemberVersion("MemberInfo.version")
	d.optional = true
	v.AddressMap = d.readEndpointQualifierAddressMap("MemberInfo.addressMap")
	d.leave(param, outer)
	return v
}

func appendMemberInfo(dst []byte, v MemberInfo) []byte {
	dst = appendMarker(dst, flagBegin)
	dst = appendFrameHeader(dst, 18, 0)
	dst = appendUUID(dst, v.UUID)
	dst = appendBool(dst, v.LiteMember)
	dst = appendAddress(dst, v.Address)
	dst = appendStringStringMap(dst, v.Attributes)
	dst = appendMemberVersion(dst, v.Version)
	dst = appendEndpointQualifierAddressMap(dst, v.AddressMap)
	return appendMarker(dst, flagEnd)
}

// Version is the protocol's custom type of that name.
type Version struct {
	Major byte
	Minor byte
}

func (d *decoder) readVersion(param string) (v Version) {
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	d.openFixed(param)
	v.Major = d.readByte("Version.major")
	v.Minor = d.readByte("Version.minor")
	d.leave(param, outer)
	return v
}

func appendVersion(dst []byte, v Version) []byte {
	dst = appendMarker(dst, flagBegin)
	dst = appendFrameHeader(dst, 2, 0)
	dst = appendByte(dst, v.Major)
	dst = appendByte(dst, v.Minor)
	return appendMarker(dst, flagEnd)
}

// MigrationState is the protocol's custom type of that name.
type MigrationState struct {
	StartTime           int64
	PlannedMigrations   int32
	CompletedMigrations int32
	TotalElapsedTime    int64
}

func (d *decoder) readMigrationState(param string) (v MigrationState) {
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	d.openFixed(param)
	v.StartTime = d.readLong("MigrationState.startTime")
	v.PlannedMigrations = d.readInt("MigrationState.plannedMigrations")
	v.CompletedMigrations = d.readInt("MigrationState.completedMigrations")
	v.TotalElapsedTime = d.readLong("MigrationState.totalElapsedTime")
	d.leave(param, outer)
	return v
}

func appendMigrationState(dst []byte, v MigrationState) []byte {
	dst = appendMarker(dst, flagBegin)
	dst = appendFrameHeader(dst, 24, 0)
	dst = appendLong(dst, v.StartTime)
	dst = appendInt(dst, v.PlannedMigrations)
	dst = appendInt(dst, v.CompletedMigrations)
	dst = appendLong(dst, v.TotalElapsedTime)
	return appendMarker(dst, flagEnd)
}

// StackTraceElement is the protocol's custom type of that name.
type StackTraceElement struct {
	ClassName  string
	MethodName string
	FileName   string
	LineNumber int32
}

func (d *decoder) readStackTraceElement(param string) (v StackTraceElement) {
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	d.openFixed(param)
	v.ClassName = d.readString("StackTraceElement.className")
	v.MethodName = d.readString("StackTraceElement.methodName")
	v.FileName = d.readNullableString("StackTraceElement.fileName")
	v.LineNumber = d.readInt("StackTraceElement.lineNumber")
	d.leave(param, outer)
	return v
}

func appendStackTraceElement(dst []byte, v StackTraceElement) []byte {
	dst = appendMarker(dst, flagBegin)
	dst = appendFrameHeader(dst, 4, 0)
	dst = appendInt(dst, v.LineNumber)
	dst = appendString(dst, v.ClassName)
	dst = appendString(dst, v.MethodName)
	dst = appendNullableString(dst, v.FileName)
	return appendMarker(dst, flagEnd)
}

func (d *decoder) readStackTraceElementList(param string, v []StackTraceElement) []StackTraceElement {
	v = v[:0]
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	for d.more() {
		v = append(v, d.readStackTraceElement(param))
	}
	d.leave(param, outer)
	return v
}

func appendStackTraceElementList(dst []byte, v []StackTraceElement) []byte {
	dst = appendMarker(dst, flagBegin)
	for _, item := range v {
		dst = appendStackTraceElement(dst, item)
	}
	return appendMarker(dst, flagEnd)
}

// ErrorHolder is the protocol's custom type of that name.
type ErrorHolder struct {
	ErrorCode          int32
	ClassName          string
	Message            string
	StackTraceElements []StackTraceElement
}

func (d *decoder) readErrorHolder(param string) (v ErrorHolder) {
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	d.openFixed(param)
	v.ErrorCode = d.readInt("ErrorHolder.errorCode")
	v.ClassName = d.readString("ErrorHolder.className")
	v.Message = d.readNullableString("ErrorHolder.message")
	v.StackTraceElements = d.readStackTraceElementList("ErrorHolder.stackTraceElements", v.StackTraceElements)
	d.leave(param, outer)
	return v
}

func appendErrorHolder(dst []byte, v ErrorHolder) []byte {
	dst = appendMarker(dst, flagBegin)
	dst = appendFrameHeader(dst, 4, 0)
	dst = appendInt(dst, v.ErrorCode)
	dst = appendString(dst, v.ClassName)
	dst = appendNullableString(dst, v.Message)
	dst = appendStackTraceElementList(dst, v.StackTraceElements)
	return appendMarker(dst, flagEnd)
}

// DistributedObjectInfo is the protocol's custom type of that name.
type DistributedObjectInfo struct {
	ServiceName string
	Name        string
}

func (d *decoder) readDistributedObjectInfo(param string) (v DistributedObjectInfo) {
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	v.ServiceName = d.readString("DistributedObjectInfo.serviceName")
	v.Name = d.readString("DistributedObjectInfo.name")
	d.leave(param, outer)
	return v
}

func appendDistributedObjectInfo(dst []byte, v DistributedObjectInfo) []byte {
	dst = appendMarker(dst, flagBegin)
	dst = appendString(dst, v.ServiceName)
	dst = appendString(dst, v.Name)
	return appendMarker(dst, flagEnd)
}

// FieldDescriptor is the protocol's custom type of that name.
type FieldDescriptor struct {
	FieldName string
	Kind      int32
}

func (d *decoder) readFieldDescriptor(param string) (v FieldDescriptor) {
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	d.openFixed(param)
	v.FieldName = d.readString("FieldDescriptor.fieldName")
	v.Kind = d.readInt("FieldDescriptor.kind")
	d.leave(param, outer)
	return v
}

func appendFieldDescriptor(dst []byte, v FieldDescriptor) []byte {
	dst = appendMarker(dst, flagBegin)
	dst = appendFrameHeader(dst, 4, 0)
	dst = appendInt(dst, v.Kind)
	dst = appendString(dst, v.FieldName)
	return appendMarker(dst, flagEnd)
}

func (d *decoder) readFieldDescriptorList(param string, v []FieldDescriptor) []FieldDescriptor {
	v = v[:0]
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	for d.more() {
		v = append(v, d.readFieldDescriptor(param))
	}
	d.leave(param, outer)
	return v
}

func appendFieldDescriptorList(dst []byte, v []FieldDescriptor) []byte {
	dst = appendMarker(dst, flagBegin)
	for _, item := range v {
		dst = appendFieldDescriptor(dst, item)
	}
	return appendMarker(dst, flagEnd)
}

// Schema is the protocol's custom type of that name.
type Schema struct {
	TypeName string
	Fields   []FieldDescriptor
}

func (d *decoder) readSchema(param string) (v Schema) {
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	v.TypeName = d.readString("Schema.typeName")
	v.Fields = d.readFieldDescriptorList("Schema.fields", v.Fields)
	d.leave(param, outer)
	return v
}

func appendSchema(dst []byte, v Schema) []byte {
	dst = appendMarker(dst, flagBegin)
	dst = appendString(dst, v.TypeName)
	dst = appendFieldDescriptorList(dst, v.Fields)
	return appendMarker(dst, flagEnd)
}

// SimpleEntryView is the protocol's custom type of that name.
type SimpleEntryView struct {
	Key            serial.Data
	Value          serial.Data
	Cost           int64
	CreationTime   int64
	ExpirationTime int64
	Hits           int64
	LastAccessTime int64
	LastStoredTime int64
	LastUpdateTime int64
	Version        int64
	TTL            int64
	MaxIdle        int64
}

func (d *decoder) readSimpleEntryView(param string) (v SimpleEntryView) {
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	d.openFixed(param)
	v.Key = d.readData("SimpleEntryView.key")
	v.Value = d.readData("SimpleEntryView.value")
	v.Cost = d.readLong("SimpleEntryView.cost")
	v.CreationTime = d.readLong("SimpleEntryView.creationTime")
	v.ExpirationTime = d.readLong("SimpleEntryView.expirationTime")
	v.Hits = d.readLong("SimpleEntryView.hits")
	v.LastAccessTime = d.readLong("SimpleEntryView.lastAccessTime")
	v.LastStoredTime = d.readLong("SimpleEntryView.lastStoredTime")
	v.LastUpdateTime = d.readLong("SimpleEntryView.lastUpdateTime")
	v.Version = d.readLong("SimpleEntryView.version")
	v.TTL = d.readLong("SimpleEntryView.ttl")
	v.MaxIdle = d.readLong("SimpleEntryView.maxIdle")
	d.leave(param, outer)
	return v
}

func appendSimpleEntryView(dst []byte, v SimpleEntryView) []byte {
	dst = appendMarker(dst, flagBegin)
	dst = appendFrameHeader(dst, 80, 0)
	dst = appendLong(dst, v.Cost)
	dst = appendLong(dst, v.CreationTime)
	dst = appendLong(dst, v.ExpirationTime)
	dst = appendLong(dst, v.Hits)
	dst = appendLong(dst, v.LastAccessTime)
	dst = appendLong(dst, v.LastStoredTime)
	dst = appendLong(dst, v.LastUpdateTime)
	dst = appendLong(dst, v.Version)
	dst = appendLong(dst, v.TTL)
	dst = appendLong(dst, v.MaxIdle)
	dst = appendData(dst, v.Key)
	dst = appendData(dst, v.Value)
	return appendMarker(dst, flagEnd)
}

func (d *decoder) readNullableAddress(param string) (v *Address) {
	if d.null() {
		return v
	}
	return new(d.readAddress(param))
}

func appendNullableAddress(dst []byte, v *Address) []byte {
	if v == nil {
		return appendMarker(dst, flagNull)
	}
	return appendAddress(dst, *v)
}

func (d *decoder) readIntList(param string) (v []int32) {
	outer, count := d.openPacked(param, 4)
	v = make([]int32, count)
	for i := range v {
		v[i] = d.readInt(param)
	}
	d.scope = outer
	return v
}

func appendIntList(dst []byte, v []int32) []byte {
	dst = appendFrameHeader(dst, len(v)*4, 0)
	for _, item := range v {
		dst = appendInt(dst, item)
	}
	return dst
}

func (d *decoder) readNullableIntList(param string) (v []int32) {
	if d.null() {
		return v
	}
	return d.readIntList(param)
}

func appendNullableIntList(dst []byte, v []int32) []byte {
	if v == nil {
		return appendMarker(dst, flagNull)
	}
	return appendIntList(dst, v)
}

func (d *decoder) readNullableBytes(param string) (v []byte) {
	if d.null() {
		return v
	}
	return d.readBytes(param)
}

func appendNullableBytes(dst, v []byte) []byte {
	if v == nil {
		return appendMarker(dst, flagNull)
	}
	return appendBytes(dst, v)
}

func (d *decoder) readMemberInfoList(param string, v []MemberInfo) []MemberInfo {
	v = v[:0]
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	for d.more() {
		v = append(v, d.readMemberInfo(param))
	}
	d.leave(param, outer)
	return v
}

func appendMemberInfoList(dst []byte, v []MemberInfo) []byte {
	dst = appendMarker(dst, flagBegin)
	for _, item := range v {
		dst = appendMemberInfo(dst, item)
	}
	return appendMarker(dst, flagEnd)
}

func (d *decoder) readNullableSimpleEntryView(param string) (v *SimpleEntryView) {
	if d.null() {
		return v
	}
	return new(d.readSimpleEntryView(param))
}

func appendNullableSimpleEntryView(dst []byte, v *SimpleEntryView) []byte {
	if v == nil {
		return appendMarker(dst, flagNull)
	}
	return appendSimpleEntryView(dst, *v)
}

func (d *decoder) readIntIntPairs(param string) (v []Pair[int32, int32]) {
	outer, count := d.openPacked(param, 8)
	v = make([]Pair[int32, int32], count)
	for i := range v {
		v[i] = Pair[int32, int32]{d.readInt(param), d.readInt(param)}
	}
	d.scope = outer
	return v
}

func appendIntIntPairs(dst []byte, v []Pair[int32, int32]) []byte {
	dst = appendFrameHeader(dst, len(v)*8, 0)
	for _, pair := range v {
		dst = appendInt(dst, pair.Key)
		dst = appendInt(dst, pair.Value)
	}
	return dst
}

func (d *decoder) readDataList(param string, v []serial.Data) []serial.Data {
	v = v[:0]
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	for d.more() {
		v = append(v, d.readData(param))
	}
	d.leave(param, outer)
	return v
}

func appendDataList(dst []byte, v []serial.Data) []byte {
	dst = appendMarker(dst, flagBegin)
	for _, item := range v {
		dst = appendData(dst, item)
	}
	return appendMarker(dst, flagEnd)
}

func (d *decoder) readEntries(param string, v []Entry) []Entry {
	v = v[:0]
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	for d.more() {
		v = append(v, Entry{d.readData(param), d.readData(param)})
	}
	d.leave(param, outer)
	return v
}

func appendEntries(dst []byte, v []Entry) []byte {
	dst = appendMarker(dst, flagBegin)
	for _, pair := range v {
		dst = appendData(dst, pair.Key)
		dst = appendData(dst, pair.Value)
	}
	return appendMarker(dst, flagEnd)
}

func (d *decoder) readIntLongPairs(param string) (v []Pair[int32, int64]) {
	outer, count := d.openPacked(param, 12)
	v = make([]Pair[int32, int64], count)
	for i := range v {
		v[i] = Pair[int32, int64]{d.readInt(param), d.readLong(param)}
	}
	d.scope = outer
	return v
}

func appendIntLongPairs(dst []byte, v []Pair[int32, int64]) []byte {
	dst = appendFrameHeader(dst, len(v)*12, 0)
	for _, pair := range v {
		dst = appendInt(dst, pair.Key)
		dst = appendLong(dst, pair.Value)
	}
	return dst
}

func (d *decoder) readStringIntLongPairsPairs(param string, v []Pair[string, []Pair[int32, int64]]) []Pair[string, []Pair[int32, int64]] {
	v = v[:0]
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	for d.more() {
		v = append(v, Pair[string, []Pair[int32, int64]]{d.readString(param), d.readIntLongPairs(param)})
	}
	d.leave(param, outer)
	return v
}

func appendStringIntLongPairsPairs(dst []byte, v []Pair[string, []Pair[int32, int64]]) []byte {
	dst = appendMarker(dst, flagBegin)
	for _, pair := range v {
		dst = appendString(dst, pair.Key)
		dst = appendIntLongPairs(dst, pair.Value)
	}
	return appendMarker(dst, flagEnd)
}

func (d *decoder) readIntUUIDPairs(param string) (v []Pair[int32, uuid.UUID]) {
	outer, count := d.openPacked(param, 21)
	v = make([]Pair[int32, uuid.UUID], count)
	for i := range v {
		v[i] = Pair[int32, uuid.UUID]{d.readInt(param), d.readUUID(param)}
	}
	d.scope = outer
	return v
}

func appendIntUUIDPairs(dst []byte, v []Pair[int32, uuid.UUID]) []byte {
	dst = appendFrameHeader(dst, len(v)*21, 0)
	for _, pair := range v {
		dst = appendInt(dst, pair.Key)
		dst = appendUUID(dst, pair.Value)
	}
	return dst
}

func (d *decoder) readBytesList(param string, v [][]byte) [][]byte {
	v = v[:0]
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	for d.more() {
		v = append(v, d.readBytes(param))
	}
	d.leave(param, outer)
	return v
}

func appendBytesList(dst []byte, v [][]byte) []byte {
	dst = appendMarker(dst, flagBegin)
	for _, item := range v {
		dst = appendBytes(dst, item)
	}
	return appendMarker(dst, flagEnd)
}

func (d *decoder) readUUIDList(param string) (v []uuid.UUID) {
	outer, count := d.openPacked(param, 17)
	v = make([]uuid.UUID, count)
	for i := range v {
		v[i] = d.readUUID(param)
	}
	d.scope = outer
	return v
}

func appendUUIDList(dst []byte, v []uuid.UUID) []byte {
	dst = appendFrameHeader(dst, len(v)*17, 0)
	for _, item := range v {
		dst = appendUUID(dst, item)
	}
	return dst
}

func (d *decoder) readUUIDListList(param string, v [][]uuid.UUID) [][]uuid.UUID {
	v = v[:0]
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	for d.more() {
		v = append(v, d.readUUIDList(param))
	}
	d.leave(param, outer)
	return v
}

func appendUUIDListList(dst []byte, v [][]uuid.UUID) []byte {
	dst = appendMarker(dst, flagBegin)
	for _, item := range v {
		dst = appendUUIDList(dst, item)
	}
	return appendMarker(dst, flagEnd)
}

func (d *decoder) readDistributedObjectInfoList(param string, v []DistributedObjectInfo) []DistributedObjectInfo {
	v = v[:0]
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	for d.more() {
		v = append(v, d.readDistributedObjectInfo(param))
	}
	d.leave(param, outer)
	return v
}

func appendDistributedObjectInfoList(dst []byte, v []DistributedObjectInfo) []byte {
	dst = appendMarker(dst, flagBegin)
	for _, item := range v {
		dst = appendDistributedObjectInfo(dst, item)
	}
	return appendMarker(dst, flagEnd)
}

func (d *decoder) readBytesBytesPairs(param string, v []Pair[[]byte, []byte]) []Pair[[]byte, []byte] {
	v = v[:0]
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	for d.more() {
		v = append(v, Pair[[]byte, []byte]{d.readBytes(param), d.readBytes(param)})
	}
	d.leave(param, outer)
	return v
}

func appendBytesBytesPairs(dst []byte, v []Pair[[]byte, []byte]) []byte {
	dst = appendMarker(dst, flagBegin)
	for _, pair := range v {
		dst = appendBytes(dst, pair.Key)
		dst = appendBytes(dst, pair.Value)
	}
	return appendMarker(dst, flagEnd)
}

func (d *decoder) readNullableSchema(param string) (v *Schema) {
	if d.null() {
		return v
	}
	return new(d.readSchema(param))
}

func appendNullableSchema(dst []byte, v *Schema) []byte {
	if v == nil {
		return appendMarker(dst, flagNull)
	}
	return appendSchema(dst, *v)
}

func (d *decoder) readSchemaList(param string, v []Schema) []Schema {
	v = v[:0]
	outer, ok := d.enter(param)
	if !ok {
		return v
	}
	for d.more() {
		v = append(v, d.readSchema(param))
	}
	d.leave(param, outer)
	return v
}

func appendSchemaList(dst []byte, v []Schema) []byte {
	dst = appendMarker(dst, flagBegin)
	for _, item := range v {
		dst = appendSchema(dst, item)
	}
	return appendMarker(dst, flagEnd)
}

func (d *decoder) readNullableData(param string) (v serial.Data) {
	if d.null() {
		return v
	}
	return d.readData(param)
}

func appendNullableData(dst []byte, v serial.Data) []byte {
	if len(v) == 0 {
		return appendMarker(dst, flagNull)
	}
	return appendData(dst, v)
}

func (d *decoder) readLongList(param string) (v []int64) {
	outer, count := d.openPacked(param, 8)
	v = make([]int64, count)
	for i := range v {
		v[i] = d.readLong(param)
	}
	d.scope = outer
	return v
}

func appendLongList(dst []byte, v []int64) []byte {
	dst = appendFrameHeader(dst, len(v)*8, 0)
	for _, item := range v {
		dst = appendLong(dst, item)
	}
	return dst
}
