package cluster

import (
	"bytes"
	"encoding/binary"

	"github.com/cobnut-grid/cobnut/internal/codec/fault"
	"github.com/cobnut-grid/cobnut/internal/codec/wire"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
	"github.com/cobnut-grid/cobnut/partition"
)

// Service names something that a member, and not a partition, can be asked.
type Service uint8

// The services.
const (
	UsageService Service = iota
	DirectoryService
	InterestService
	ExecutorService
	ClientService
	SequenceService
	receiptService
	StatusService
	serviceCount
)

// Handler serves a request, which it must copy if it keeps it. It runs on a read
// loop or on the asking goroutine, and must not block. It must call reply once,
// from any thread.
type Handler func(from partition.Member, request []byte, reply Reply)

// Reply takes the outcome of a request. It must not block, or keep result.
type Reply func(result []byte, err error)

// Handle sets a service's handler. It must come before Join.
func (c *Cluster) Handle(s Service, h Handler) { c.services[s] = h }

// maxSlowRequests bounds the requests that Slow serves at once.
const maxSlowRequests = 1024

// Slow makes a Handler of a function that may block. Each request gets a goroutine.
func (c *Cluster) Slow(serve func(from partition.Member, request []byte) ([]byte, error)) Handler {
	return func(from partition.Member, request []byte, reply Reply) {
		request = bytes.Clone(request)
		switch {
		case c.slow.TryGo(func() { reply(serve(from, request)) }):
		case c.ctx.Err() != nil:
			reply(nil, fault.MemberLeft)
		default:
			reply(nil, fault.Overload.Errorf("a member is already serving %d requests from others", maxSlowRequests))
		}
	}
}

// A service's frame is its kind, the service, an id, and the request or the reply.
const (
	requestFrame = 0x80 + iota
	replyFrame
	// NoticeFrame is the first byte of what Notify sends.
	NoticeFrame
)

// OnNotice sets what takes other members' notices, without their first byte. It
// runs on a read loop, and must not block. It must come before Join.
func (c *Cluster) OnNotice(take func(t *call.Thread, notice []byte) error) { c.onNotice = take }

// Notify queues a frame that gets no reply, unless the member is too far behind or has
// no link, or the frame is too large.
func (c *Cluster) Notify(t *call.Thread, to partition.Member, head, body []byte) (sent bool) {
	out := c.node.Load().outbound(to)
	if out == nil || out.conn.QueuedBytes() > 2*c.cfg.Links.CongestedBytes || len(head)+len(body) > c.cfg.Links.FrameBytes {
		return false
	}
	out.conn.Send(t, head, body)
	out.receipts.sent.Add(1)
	return true
}

func serviceHead(kind byte, s Service, id uint64) []byte {
	return binary.AppendUvarint([]byte{kind, byte(s)}, id)
}

func (d *dataLink) onServiceFrame(frame []byte) error {
	if frame[0] == NoticeFrame {
		return d.cluster.onNotice(&d.loop().Thread, frame[1:])
	}
	r := wire.NewReader(frame)
	kind, s, id := r.Byte(), Service(r.Byte()), r.Uint()
	switch {
	case r.Err() != nil || s >= serviceCount:
		return wire.ErrMalformed
	case kind == requestFrame:
		d.cluster.services[s](d.link.Peer, r.Rest(), func(result []byte, err error) {
			d.conn.Write(fault.Append(serviceHead(replyFrame, s, id), err), result)
			if s == ExecutorService { // the others' requests can be repeated
				d.receipts.sent.Add(1)
			}
		})
	case kind == replyFrame:
		if err, done := fault.Read(&r), d.asks.take(id); done != nil {
			done(r.Rest(), err)
		}
	default:
		return wire.ErrMalformed
	}
	return nil
}
