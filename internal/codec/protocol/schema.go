package protocol

import "github.com/cobnut-grid/cobnut/internal/codec/serial"

// Compile checks a schema that a peer sent, and works out its id and layout.
func (s Schema) Compile() (*serial.Schema, error) {
	fields := make([]serial.Field, len(s.Fields))
	for i, f := range s.Fields {
		fields[i] = serial.Field{Name: f.FieldName, Kind: serial.FieldKind(f.Kind)}
	}
	return serial.NewSchema(s.TypeName, fields)
}

// SchemaOf returns s as it is sent.
func SchemaOf(s *serial.Schema) Schema {
	sent := Schema{TypeName: s.TypeName()}
	for _, f := range s.Fields() {
		sent.Fields = append(sent.Fields, FieldDescriptor{FieldName: f.Name, Kind: int32(f.Kind)})
	}
	return sent
}
