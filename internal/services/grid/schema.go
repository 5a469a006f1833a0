package grid

import (
	"context"
	"strconv"
	"sync"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/services/directory"
)

// schemaCache holds the directory's schemas that have been parsed. None is ever removed.
type schemaCache struct {
	mu     sync.RWMutex
	parsed map[int64]*serial.Schema
}

func schemaKey(id int64) directory.Key {
	return directory.Key{Kind: directory.Schema, Name: strconv.FormatInt(id, 10)}
}

// AddSchemas returns the members that have the schemas, which are all that it knows of.
func (g *Grid) AddSchemas(ctx context.Context, schemas ...*serial.Schema) (members []uuid.UUID, _ error) {
	defer g.changed.raise()
	for _, schema := range schemas {
		encoded := wire.AppendBytes(nil, schema.TypeName())
		for _, field := range schema.Fields() {
			encoded = wire.AppendInt(wire.AppendBytes(encoded, field.Name), int64(field.Kind))
		}
		if err := g.directory.Add(schemaKey(schema.ID()), encoded, uuid.Nil); err != nil {
			return nil, err
		}
	}
	if err := g.directory.Push(ctx); err != nil {
		return nil, err
	}
	// One that joins from here on fetches the directory before it answers for it.
	view, err := g.cfg.Cluster.View(ctx)
	if err != nil {
		return nil, err
	}
	for _, m := range view.Roster.Members {
		members = append(members, m.UUID)
	}
	return members, nil
}

// Schema returns nil for an id that no client has sent.
func (g *Grid) Schema(ctx context.Context, id int64) (*serial.Schema, error) {
	if schema := g.knownSchema(id); schema != nil {
		return schema, nil
	}
	err := g.catchUp(ctx)
	return g.knownSchema(id), err
}

func (g *Grid) knownSchema(id int64) *serial.Schema {
	cache := &g.schemas
	cache.mu.RLock()
	schema := cache.parsed[id]
	cache.mu.RUnlock()
	if schema != nil {
		return schema
	}
	encoded, ok := g.directory.Get(schemaKey(id))
	if !ok {
		return nil
	}
	r := wire.NewReader(encoded)
	typeName := string(r.Bytes())
	var fields []serial.Field
	for r.More() {
		fields = append(fields, serial.Field{Name: string(r.Bytes()), Kind: serial.FieldKind(r.Int())})
	}
	schema, err := serial.NewSchema(typeName, fields)
	if err != nil || r.Err() != nil {
		return nil
	}
	cache.mu.Lock()
	defer cache.mu.Unlock()
	if cache.parsed == nil {
		cache.parsed = map[int64]*serial.Schema{}
	}
	cache.parsed[id] = schema
	return schema
}
