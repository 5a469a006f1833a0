package coordinator

import (
	"bytes"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/testkit/fuzztest"
)

const fuzzPartitions = 3

// talk runs three machines from their start, and returns them with all that they sent.
func talk() (machines []*Machine, sent []*Message) {
	addrs := Seeds{"a", "b", "c"}
	inboxes := map[string][]Event{}
	for i, addr := range addrs {
		self := Member{Identity: Identity{UUID: uuid.UUID{byte(i + 1)}, Addr: addr, Started: 1}, Replicas: 2}
		machines = append(machines, New(Config{
			Self: self, Partitions: fuzzPartitions, Cluster: uuid.UUID{9}, Quorum: 2,
			MovesPerMember: 1, TableInterval: time.Minute, MaxSilence: time.Minute,
		}))
		inboxes[addr] = []Event{addrs}
	}
	for round := range 8 {
		for i, m := range machines[:2] { // the third is left joining
			events := inboxes[addrs[i]]
			inboxes[addrs[i]] = nil
			for _, effect := range m.Step(time.Duration(round)*250*time.Millisecond, events, nil) {
				if send, ok := effect.(Send); ok {
					inboxes[send.Addr], sent = append(inboxes[send.Addr], send.Message), append(sent, send.Message)
				}
			}
		}
	}
	return machines, sent
}

// FuzzDecode requires that no machine panics on messages that Decode accepts, one to a line.
func FuzzDecode(f *testing.F) {
	machines, sent := talk()
	require.NotNil(f, machines[1].state, "the second machine has joined")
	state := machines[0].state
	for _, m := range machines[:2] {
		from := m.cfg.Self.Identity
		sent = append(sent,
			&Message{From: from, Claim: &Claim{Binding: true}},
			&Message{From: from, Promise: &Promise{Binding: true, Newer: state.updateSince(0)}},
			&Message{From: from, Report: &Report{Version: state.Version, Ready: true}},
			&Message{From: from, Abandon: state.side()},
			&Message{From: from, Heartbeat: &Heartbeat{To: uuid.UUID{1}, Sent: time.Hour, Unreachable: state.Rows[0].Target[:]}},
		)
	}
	for _, msg := range sent {
		f.Add(msg.Encode())
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		fuzztest.BoundAllocation(t, len(data))
		var events []Event
		for line := range bytes.Lines(data) {
			msg, err := Decode(line, fuzzPartitions)
			if err != nil {
				return
			}
			_, err = Decode(msg.Encode(), fuzzPartitions)
			require.NoError(t, err)
			events = append(events, msg)
		}
		machines, _ := talk()
		for _, m := range machines {
			for _, now := range []time.Duration{2 * time.Second, 2900 * time.Millisecond, time.Hour} {
				m.Step(now, events, nil)
			}
		}
	})
}
