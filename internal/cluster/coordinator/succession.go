package coordinator

// govern does this member's duty, if it is the oldest alive.
func (m *Machine) govern() {
	switch {
	case m.coordinating != nil:
	case m.coordinator() == nil:
		m.claim()
	default:
		for _, p := range m.peers {
			p.agreed = false
		}
	}
	if m.coordinating != nil {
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

// claim makes the member the coordinator once every member has promised or is dead. Nobody disowns
// the older members until all have agreed that they are dead: if one came back
// to a divided cluster, those who had disowned it would be lost together.
func (m *Machine) claim() {
	if !m.claiming {
		if !m.canvass(func(p *peer) bool { return p.agreed }) {
			return
		}
		m.claiming = true
		m.disownOlder(nil)
	}
	if !m.canvass(func(p *peer) bool { return p.promised }) {
		return
	}
	for _, p := range m.peers {
		// Whoever has not promised may hold a state from outside this history.
		p.gone = p.gone || !p.promised
	}
	m.coordinating = &coordinatorState{replan: true, nextTable: m.now + m.cfg.TableInterval}
}

// canvass sends the claim to the living members that have not answered, and
// reports whether there are none.
func (m *Machine) canvass(answered func(*peer) bool) (all bool) {
	all = true
	for _, p := range m.peers {
		if answered(p) || m.dead(p) {
			continue
		}
		all = false
		if m.now >= p.nextRetry {
			// Its own verdict on the old coordinator is usually a moment away.
			p.nextRetry = m.now + TickInterval
			m.send(p.Addr, Message{Claim: &Claim{Version: m.state.Version, Binding: m.claiming && p.agreed}})
		}
	}
	return all
}

func (m *Machine) onClaim(p *peer, c *Claim) {
	if !c.Binding {
		if m.coordinator() == p {
			m.send(p.Addr, Message{Promise: &Promise{}})
		}
		return
	}
	m.disownOlder(p)
	promise := &Promise{Binding: true}
	if m.state.Version > c.Version {
		promise.Newer = m.state.updateSince(0)
	}
	m.send(p.Addr, Message{Promise: promise})
}

func (m *Machine) onPromise(p *peer, promise *Promise) {
	switch {
	case m.coordinating != nil:
	case !promise.Binding && !p.agreed:
		p.agreed, p.nextRetry = true, m.now
	case promise.Binding && m.claiming:
		p.promised = true
		if promise.Newer != nil {
			m.adopt(p.Identity, promise.Newer)
		}
	}
}
