package gossip

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"log/slog"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
	"github.com/hashicorp/memberlist"
)

// Config describes a detector.
type Config struct {
	// Self must be fresh for each detector.
	Self uuid.UUID
	// Cluster keeps gossip apart: detectors hear only those with the same id.
	Cluster uuid.UUID
	// Key, of 32 bytes, encrypts and authenticates gossip. Nil is none.
	Key []byte
	// Advertise is where other members reach this port.
	Advertise netip.AddrPort
	// OnChange reports each other member: first alive, then dead and alive in
	// turn. Calls never overlap. They hold up gossip, so it may only enqueue.
	OnChange func(member uuid.UUID, alive bool)
	// Logger defaults to the transport's.
	Logger *slog.Logger
}

func (cfg *Config) validate() error {
	switch {
	case cfg.Self == uuid.Nil:
		return errors.New("gossip: the member has no UUID")
	case cfg.Key != nil && len(cfg.Key) != keyBytes:
		return fmt.Errorf("gossip: the key must have %d bytes, and has %d", keyBytes, len(cfg.Key))
	case cfg.OnChange == nil:
		return errors.New("gossip: OnChange is nil")
	case !dialable(cfg.Advertise):
		return fmt.Errorf("gossip: cannot advertise %v: other members need a specific address, with a port and no zone", cfg.Advertise)
	}
	return nil
}

func dialable(addr netip.AddrPort) bool {
	return addr.IsValid() && addr.Port() != 0 && !unmap(addr).Addr().IsUnspecified() && addr.Addr().Zone() == ""
}

func unmap(addr netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(addr.Addr().Unmap(), addr.Port())
}

// Detector watches the members of one cluster. Its methods are safe for
// concurrent use.
type Detector struct {
	cfg        Config
	log        *logger
	link       *link
	roster     *roster
	introducer *introducer
	labelBytes []byte // how this cluster's packets begin

	// memberlist starts at the first contact, so that a member that has always
	// been alone runs no timers.
	list      atomic.Pointer[memberlist.Memberlist]
	wakeOnce  sync.Once
	searching sync.WaitGroup
	closeOnce sync.Once
}

func newDetector(t *Transport, cfg Config) *Detector {
	cfg.Advertise = unmap(cfg.Advertise)
	if cfg.Logger == nil {
		cfg.Logger = t.log.out
	}
	d := &Detector{cfg: cfg, log: newLogger(cfg.Logger), roster: newRoster(cfg)}
	d.link = newLink(t, cfg.Advertise, cfg.Key != nil, d.log)
	d.introducer = newIntroducer(d.link.ctx, d.join, d.log)
	d.labelBytes, _ = memberlist.AddLabelHeaderToPacket(nil, cfg.Cluster.String()) // fails only if it is too long
	return d
}

// Introduce joins the gossip of the member at addr in the background, and
// never blocks. It tries a few times, since that member's detector may be
// about to start. Introducing either of two members to the other is enough.
func (d *Detector) Introduce(addr netip.AddrPort) {
	if !dialable(addr) {
		d.log.debug(fmt.Sprintf("cannot join %v: not a specific address with a port and no zone", addr))
	} else if unmapped := unmap(addr); unmapped != d.cfg.Advertise {
		d.introducer.add(unmapped, introduceTries)
	}
}

// Close stops the detector without telling anybody, and frees the transport
// for another. OnChange is not called once it has returned.
//
// It does not wait for a probe under way, which memberlist cannot interrupt.
// That goroutine sends and reports nothing, and ends within probeInterval.
func (d *Detector) Close() {
	d.closeOnce.Do(func() {
		d.roster.close()
		d.log.mute()
		_ = d.link.Shutdown() // never fails
		d.wakeOnce.Do(func() {})
		d.searching.Wait()
		d.introducer.wait()
		if list := d.list.Load(); list != nil {
			_ = list.Shutdown() // never fails
		}
		d.link.transport.current.Store(nil)
	})
}

// wake starts memberlist if need be. It returns nil if that failed, or if
// Close came first.
func (d *Detector) wake() *memberlist.Memberlist {
	d.wakeOnce.Do(func() {
		conf := tuning()
		conf.Name, conf.Label = d.cfg.Self.String(), d.cfg.Cluster.String()
		// Without the two flags, memberlist has the key but sends and accepts clear text.
		conf.SecretKey, conf.GossipVerifyOutgoing, conf.GossipVerifyIncoming = d.cfg.Key, true, true
		conf.Transport, conf.Events, conf.Alive = d.link, d.roster, d.roster
		conf.Logger = log.New(d.log, "", 0)
		list, err := memberlist.Create(conf)
		if err != nil {
			d.log.warn(faultStart, err.Error())
			return
		}
		d.list.Store(list)
		d.searching.Go(d.searchForLost)
	})
	return d.list.Load()
}

func (d *Detector) join(addr netip.AddrPort) error {
	list := d.wake()
	if list == nil {
		return errors.New("gossip is not running")
	}
	_, err := list.Join([]string{addr.String()})
	return err
}

// searchForLost finds dead members that have come back. memberlist alone would
// not: after a split, neither side has a reason to speak to the other.
func (d *Detector) searchForLost() {
	ticker := time.NewTicker(searchInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			if addr, ok := d.roster.pickLost(); ok {
				d.introducer.add(addr, 1)
			}
		case <-d.link.ctx.Done():
			return
		}
	}
}

// receivePacket borrows packet. What is not this cluster's is dropped before it
// costs an allocation or a line in the log.
func (d *Detector) receivePacket(packet []byte, from netip.AddrPort) {
	if d.list.Load() == nil || !bytes.HasPrefix(packet, d.labelBytes) || d.link.encrypted && wrongCipher(packet, len(d.labelBytes)) {
		return
	}
	select {
	case d.link.packets <- &memberlist.Packet{Buf: bytes.Clone(packet), From: net.UDPAddrFromAddrPort(from), Timestamp: time.Now()}:
	case <-d.link.ctx.Done():
	}
}

// receiveStream takes over conn.
func (d *Detector) receiveStream(conn net.Conn) {
	s, err := d.link.adopt(conn, len(d.labelBytes))
	if err != nil {
		d.log.warn(faultAccept, err.Error())
		return
	}
	if d.wake() == nil {
		s.Close()
		return
	}
	select {
	case d.link.streams <- s:
	case <-d.link.ctx.Done(): // the link closes s
	}
}
