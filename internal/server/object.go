package server

import (
	"context"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/codec/serial"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
)

// createProxy lists any kind of object. Each operation on one that is not supported is refused by name.
func (s *session) createProxy(ctx context.Context, m protocol.Message, r *protocol.ClientCreateProxyRequest) ([]byte, error) {
	return s.createProxies(ctx, m, &protocol.ClientCreateProxiesRequest{Proxies: []protocol.Pair[[]byte, []byte]{{Key: r.Name, Value: r.ServiceName}}})
}

func (s *session) createProxies(ctx context.Context, m protocol.Message, r *protocol.ClientCreateProxiesRequest) ([]byte, error) {
	for _, proxy := range r.Proxies {
		if err := s.server.cfg.Grid.Create(grid.Object{Name: string(proxy.Key), Service: string(proxy.Value)}, s.client); err != nil {
			return nil, err
		}
	}
	return emptyResponse(m), s.server.cfg.Grid.Flush(ctx)
}

func (s *session) destroyProxy(ctx context.Context, m protocol.Message, r *protocol.ClientDestroyProxyRequest) ([]byte, error) {
	return emptyResponse(m), s.server.cfg.Grid.Destroy(ctx, grid.Object{Name: string(r.Name), Service: string(r.ServiceName)}, s.client)
}

func (s *session) listObjects(ctx context.Context, m protocol.Message, _ *protocol.ClientGetDistributedObjectsRequest) ([]byte, error) {
	objects, err := s.server.cfg.Grid.Objects(ctx)
	var infos []protocol.DistributedObjectInfo
	for _, o := range objects {
		infos = append(infos, protocol.DistributedObjectInfo{ServiceName: o.Service, Name: o.Name})
	}
	return protocol.AppendDistributedObjectInfoListResponse(nil, m.Type(), m.CorrelationID(), infos), err
}

func (s *session) addObjectListener(reply []byte, m protocol.Message, r *protocol.ClientAddDistributedObjectListenerRequest) ([]byte, error) {
	id, localOnly := m.CorrelationID(), r.LocalOnly
	return s.register(reply, m, func() func() {
		return s.server.cfg.Grid.ObjectEvents.Subscribe(func(e grid.ObjectEvent) {
			event := protocol.DistributedObjectEvent{Name: e.Name, ServiceName: e.Service, EventType: "DESTROYED", Source: e.Source}
			if e.Created {
				event.EventType = "CREATED"
			}
			if view := s.server.cfg.Engine.View(); view != nil && speaksFor(view, localOnly) {
				s.push(event.Append(nil, id, noPartition))
			}
		})
	})
}

func (s *session) addSchemas(ctx context.Context, sent ...protocol.Schema) (members []uuid.UUID, _ error) {
	var schemas []*serial.Schema
	for _, one := range sent {
		schema, err := one.Compile()
		if err != nil {
			return nil, fault.Invalid.New(err.Error())
		}
		schemas = append(schemas, schema)
	}
	return s.server.cfg.Grid.AddSchemas(ctx, schemas...)
}

func (s *session) sendSchema(ctx context.Context, m protocol.Message, r *protocol.ClientSendSchemaRequest) ([]byte, error) {
	members, err := s.addSchemas(ctx, r.Schema)
	return protocol.AppendUUIDListResponse(nil, m.Type(), m.CorrelationID(), members), err
}

func (s *session) sendAllSchemas(ctx context.Context, m protocol.Message, r *protocol.ClientSendAllSchemasRequest) ([]byte, error) {
	_, err := s.addSchemas(ctx, r.Schemas...)
	return emptyResponse(m), err
}

func (s *session) fetchSchema(ctx context.Context, m protocol.Message, r *protocol.ClientFetchSchemaRequest) ([]byte, error) {
	schema, err := s.server.cfg.Grid.Schema(ctx, r.SchemaID)
	var found *protocol.Schema
	if schema != nil {
		found = new(protocol.SchemaOf(schema))
	}
	return protocol.AppendSchemaResponse(nil, m.Type(), m.CorrelationID(), found), err
}
