package client

import (
	"context"

	"github.com/google/uuid"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/services/grid"
)

// towards addresses r to where a task runs.
func towards(s grid.Submission, r request) *invocation {
	if s.Member != uuid.Nil {
		return &invocation{request: r, partition: noPartition, member: s.Member}
	}
	return &invocation{request: r, partition: s.Partition}
}

// Submit calls done once, with a view of the task's result. It does not block, and keeps s.Task.
func (c *Client) Submit(s grid.Submission, done func(result []byte, err error)) {
	limiter := c.Local.Limiter
	switch limits := c.cfg.Limits; {
	case int64(len(s.Task)) > limits.ValueBytes:
		done(nil, fault.TooLarge.Errorf("a task of %d bytes is over the limit of %d (cobnut.value.max.bytes)", len(s.Task), limits.ValueBytes))
		return
	case c.taskBytes.Load() >= limits.CallBytes:
		done(nil, fault.Rejected.Errorf("tasks of %d bytes are in flight, the most that %s allows", limits.CallBytes, callBytesProperty))
		return
	case limiter.Full():
		done(nil, limiter.Overload())
		return
	}
	name := []byte(s.Executor)
	var r request = &protocol.ExecutorServiceSubmitToPartitionRequest{Name: name, UUID: s.ID, Callable: s.Task}
	if s.Member != uuid.Nil {
		r = &protocol.ExecutorServiceSubmitToMemberRequest{Name: name, UUID: s.ID, Callable: s.Task, MemberUUID: s.Member}
	}
	v := towards(s, r)
	v.effect, v.bytes = runsTask, int64(len(s.Task))
	v.done = func(m protocol.Message, err error) {
		limiter.Add(-1)
		if err != nil {
			done(nil, err)
		} else {
			done(protocol.DecodeDataResponse(m))
		}
	}
	limiter.Add(1)
	c.post(v)
}

// Cancel cancels a task, and interrupts it if it runs.
func (c *Client) Cancel(ctx context.Context, s grid.Submission) error {
	var r request = &protocol.ExecutorServiceCancelOnPartitionRequest{UUID: s.ID, Interrupt: true}
	if s.Member != uuid.Nil {
		r = &protocol.ExecutorServiceCancelOnMemberRequest{UUID: s.ID, MemberUUID: s.Member, Interrupt: true}
	}
	_, err := c.ask(ctx, towards(s, r))
	return err
}

// ShutdownExecutor makes an executor reject new tasks.
func (c *Client) ShutdownExecutor(ctx context.Context, name string) error {
	_, err := c.askInTurn(ctx, &protocol.ExecutorServiceShutdownRequest{Name: []byte(name)}, repeatable)
	return err
}

// IsShutdown reports whether an executor has been shut down.
func (c *Client) IsShutdown(ctx context.Context, name string) (bool, error) {
	m, err := c.askInTurn(ctx, &protocol.ExecutorServiceIsShutdownRequest{Name: []byte(name)}, repeatable)
	if err != nil {
		return false, err
	}
	return protocol.DecodeBoolResponse(m)
}
