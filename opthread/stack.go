package opthread

import (
	"bytes"
	"fmt"
	"runtime"
	"strings"
)

const (
	maxDumpBytes  = 32 << 20
	maxStackBytes = 16 << 10
)

// dumpStacks stops the program for a time in proportion to its goroutines.
func dumpStacks() []byte {
	const usualStackBytes = 2 << 10
	for size := usualStackBytes * runtime.NumGoroutine(); ; size *= 4 {
		buf := make([]byte, min(size, maxDumpBytes))
		if n := runtime.Stack(buf, true); n < len(buf) || n == maxDumpBytes {
			return buf[:n]
		}
	}
}

// stackOf finds the goroutine that is in w.Run, or returns "". It leaves out what
// differs between two runs of the same code: the goroutine's id, arguments and offsets.
func stackOf(w *Watch, dump []byte) string {
	at := bytes.Index(dump, fmt.Appendf(nil, "opthread.(*Watch).Run(%p,", w))
	if at < 0 {
		return ""
	}
	goroutine, _, _ := bytes.Cut(dump[bytes.LastIndex(dump[:at], []byte("\n\n"))+1:], []byte("\n\n"))
	_, frames, _ := strings.Cut(strings.TrimSpace(string(goroutine)), "\n")
	var stack strings.Builder
	for line := range strings.SplitSeq(frames, "\n") {
		if strings.HasPrefix(line, "created by ") || stack.Len()+len(line) >= maxStackBytes {
			break
		}
		noise := "("
		if strings.HasPrefix(line, "\t") {
			noise = " +0x"
		}
		if i := strings.LastIndex(line, noise); i >= 0 {
			line = line[:i]
		}
		stack.WriteString(line + "\n")
	}
	return stack.String()
}
