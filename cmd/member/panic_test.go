package main

import (
	"os"
	"os/exec"
	"sync"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEveryKindOfCrashAborts(t *testing.T) {
	const variable = "COBNUT_TEST_CRASH"
	crashes := map[string]func(){
		"panic: a bug": func() { panic("a bug") },
		"fatal error: sync: unlock of unlocked mutex": new(sync.Mutex).Unlock,
	}
	if crash := crashes[os.Getenv(variable)]; crash != nil {
		abortOnCrash()
		go crash()
		select {}
	}
	for message := range crashes {
		cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		cmd.Env = append(os.Environ(), variable+"="+message, "GOTRACEBACK=")
		output, err := cmd.CombinedOutput()
		require.Error(t, err)
		require.Contains(t, string(output), message)
		require.Equal(t, syscall.SIGABRT, cmd.ProcessState.Sys().(syscall.WaitStatus).Signal())
	}
}
