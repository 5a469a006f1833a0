package coordinator

// govern does this member's duty, if it is the oldest alive.
func (m *Machine) govern() {
	if m.office == nil && m.coordinator() == nil {
		m.claim()
	}
	if m.office != nil {
		m.lead()
	}
}

// disownOlder makes sure that no state will be taken from an earlier coordinator.
func (m *Machine) disownOlder(than *peer) {
	for _, p := range m.peers {
		if than == nil && p.ordinal < m.self || than != nil && p.ordinal < than.ordinal {
			p.gone = true
		}
	}
}

// claim takes office once every member has promised or is dead.
func (m *Machine) claim() {
	if !m.claiming {
		m.claiming = true
		m.disownOlder(nil)
	}
	waiting := false
	for _, p := range m.peers {
		if p.promised || m.dead(p) {
			continue
		}
		waiting = true
		if m.now >= p.nextRetry {
			// Its own verdict on the old coordinator is usually a moment away.
			p.nextRetry = m.now + TickInterval
			m.send(p.Addr, Message{Claim: &Claim{Version: m.state.Version}})
		}
	}
	if waiting {
		return
	}
	for _, p := range m.peers {
		// Whoever has not promised may hold a state from outside this history.
		p.gone = p.gone || !p.promised
	}
	m.office = &office{replan: true, nextTable: m.now + m.cfg.TableInterval}
}

func (m *Machine) onClaim(p *peer, c *Claim) {
	if m.coordinator() != p {
		return
	}
	m.disownOlder(p)
	promise := &Promise{}
	if m.state.Version > c.Version {
		promise.Newer = m.state.updateSince(0)
	}
	m.send(p.Addr, Message{Promise: promise})
}

func (m *Machine) onPromise(p *peer, promise *Promise) {
	if !m.claiming || m.office != nil {
		return
	}
	p.promised = true
	if promise.Newer != nil {
		m.adopt(promise.Newer)
	}
}
