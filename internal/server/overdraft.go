package server

import (
	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/internal/engine/call"
)

// smallBytes is the largest request or result that goes ahead while the
// connections' total budget is overdrawn. Pausing bounds those.
const smallBytes = 16 << 10

// isLargeInput looks at the message at the front of in, which is m once it is whole.
func (s *session) isLargeInput(in []byte, m protocol.Message) bool {
	if m == nil {
		return len(in)+s.splitter.HeldBytes() > smallBytes
	}
	return len(m) > smallBytes
}

func mayHaveLargeResult(c *call.Call) bool {
	return c.Result.Err == nil && c.ResultBytesBound(false) > smallBytes
}
