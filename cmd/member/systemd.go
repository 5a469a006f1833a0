package main

import (
	"log/slog"
	"net"
	"os"
	"time"
)

// notifySystemd tells the service manager, if there is one, of a new state.
func notifySystemd(log *slog.Logger, state string) {
	socket := os.Getenv("NOTIFY_SOCKET")
	if socket == "" {
		return
	}
	conn, err := net.Dial("unixgram", socket) // net takes a leading @ for the abstract namespace, as systemd does
	if err == nil {
		defer conn.Close()
		_ = conn.SetWriteDeadline(time.Now().Add(5 * time.Second)) // fails only on a closed socket
		_, err = conn.Write([]byte(state))
	}
	if err != nil {
		log.Warn("could not notify systemd", "state", state, "error", err)
	}
}
