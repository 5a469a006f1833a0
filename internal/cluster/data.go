package cluster

import (
	"github.com/cobnut-grid/cobnut/internal/cluster/link"
	"github.com/cobnut-grid/cobnut/internal/engine/invoke"
	"github.com/cobnut-grid/cobnut/internal/engine/replica"
	"github.com/cobnut-grid/cobnut/internal/store"
	"github.com/cobnut-grid/cobnut/partition"
)

// loop is what one read loop uses for all its data links.
type loop struct {
	*invoke.Caller
	objectNamed func(name []byte) (*store.Object, error)
	batch       []replica.Message
}

func newLoop(engine *invoke.Engine) *loop {
	var cache store.Cache
	return &loop{Caller: engine.NewCaller(), objectNamed: func(name []byte) (*store.Object, error) { return cache.Named(engine.Objects, name) }}
}

// dataLink is one data connection, whichever member dialled it.
type dataLink struct {
	cluster  *Cluster
	conn     *link.Conn
	link     replica.Link
	asks     asks
	receipts receipts
	ended    chan struct{}
}

func newDataLink(c *Cluster, conn *link.Conn, peer partition.Member) *dataLink {
	return &dataLink{cluster: c, conn: conn, link: replica.Link{Conn: conn, Peer: peer}, ended: make(chan struct{})}
}

func (d *dataLink) loop() *loop { return d.cluster.loops[d.conn.ReadLoop()] }

func isForPartition(frame []byte) bool { return frame[0] < byte(replica.KindCount) }

func (d *dataLink) OnFrames(frames [][]byte) (taken int, _ error) {
	for taken < len(frames) {
		if !isForPartition(frames[taken]) {
			if err := d.onServiceFrame(frames[taken]); err != nil {
				return taken, err
			}
			taken++
			continue
		}
		l := d.loop()
		if err := l.decode(frames[taken:], d); err != nil {
			return taken, err
		}
		delivered := l.Deliver(l.batch, d.conn)
		clear(l.batch)
		taken += delivered
		if delivered < len(l.batch) {
			break
		}
	}
	return taken, nil
}

// decode makes a batch of the leading frames that are for partitions.
func (l *loop) decode(frames [][]byte, d *dataLink) error {
	l.batch = l.batch[:0]
	partitions := d.cluster.cfg.Engine.PartitionCount()
	for i := 0; i < len(frames) && isForPartition(frames[i]); i++ {
		l.batch = append(l.batch, replica.Message{})
		if err := l.batch[i].Decode(frames[i], &d.link, partitions, l.objectNamed); err != nil {
			return err
		}
	}
	return nil
}

func (d *dataLink) OnDrained() { d.loop().FlushOn(d.conn.Conn) }

func (d *dataLink) OnClose(error) {
	close(d.ended)
	d.asks.close()
}
