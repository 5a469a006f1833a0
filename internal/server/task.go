package server

import (
	"context"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
	"github.com/cobnut-grid/cobnut/partition"
)

// submit charges nothing to the connection: the executor's queue bounds the
// tasks, and a cancellation must be able to follow them.
func (s *session) submit(m protocol.Message) error {
	request, id := m.Type(), m.CorrelationID()
	submission, err := decodeSubmission(m)
	if err != nil {
		return fault.Invalid.New(err.Error())
	}
	s.server.cfg.Grid.Submit(submission, func(result []byte, err error) {
		if len(result) == 0 {
			result = nil
		}
		s.push(s.server.answer(id, protocol.AppendDataResponse(nil, request, id, result), err))
	})
	return nil
}

func decodeSubmission(m protocol.Message) (grid.Submission, error) {
	if m.Type() == protocol.ExecutorServiceSubmitToMember {
		var r protocol.ExecutorServiceSubmitToMemberRequest
		err := r.Decode(m)
		return grid.Submission{Executor: string(r.Name), ID: r.UUID, Task: r.Callable, Member: r.MemberUUID, Partition: noPartition}, err
	}
	var r protocol.ExecutorServiceSubmitToPartitionRequest
	err := r.Decode(m)
	return grid.Submission{Executor: string(r.Name), ID: r.UUID, Task: r.Callable, Partition: partition.ID(m.PartitionID())}, err
}

func (s *session) cancelOnPartition(ctx context.Context, m protocol.Message, r *protocol.ExecutorServiceCancelOnPartitionRequest) ([]byte, error) {
	cancelled, err := s.server.cfg.Grid.Cancel(ctx, r.UUID, r.Interrupt)
	return boolResponse(m, cancelled), err
}

func (s *session) cancelOnMember(ctx context.Context, m protocol.Message, r *protocol.ExecutorServiceCancelOnMemberRequest) ([]byte, error) {
	cancelled, err := s.server.cfg.Grid.Cancel(ctx, r.UUID, r.Interrupt)
	return boolResponse(m, cancelled), err
}

func (s *session) shutdownExecutor(ctx context.Context, m protocol.Message, r *protocol.ExecutorServiceShutdownRequest) ([]byte, error) {
	return emptyResponse(m), s.server.cfg.Grid.ShutdownExecutor(ctx, string(r.Name))
}

func (s *session) isShutdown(ctx context.Context, m protocol.Message, r *protocol.ExecutorServiceIsShutdownRequest) ([]byte, error) {
	stopped, err := s.server.cfg.Grid.IsShutdown(ctx, string(r.Name))
	return boolResponse(m, stopped), err
}
