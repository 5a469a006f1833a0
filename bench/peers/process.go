package main

import (
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// takeCPUs confines every thread of this process to the load's CPU.
func (l *lab) takeCPUs() error {
	var allowed unix.CPUSet
	if err := unix.SchedGetaffinity(0, &allowed); err != nil {
		return err
	}
	var cpus []int
	for cpu := 0; len(cpus) < allowed.Count(); cpu++ {
		if allowed.IsSet(cpu) {
			cpus = append(cpus, cpu)
		}
	}
	if len(cpus) < 2 {
		return errors.New("the server and the load need a CPU each")
	}
	l.serverCPU, l.loadCPU = cpus[0], cpus[len(cpus)-1]
	runtime.GOMAXPROCS(2) // the generator, and whatever else must not wait for it
	var own unix.CPUSet
	own.Set(l.loadCPU)
	threads, err := os.ReadDir("/proc/self/task")
	for _, thread := range threads {
		id, _ := strconv.Atoi(thread.Name())
		err = errors.Join(err, unix.SchedSetaffinity(id, &own))
	}
	return err
}

// process is a child on the servers' CPU. It dies with this program.
type process struct {
	cmd    *exec.Cmd
	exited chan struct{}
}

// spawn sends what the child prints to a log, unless it has somewhere to go.
func (l *lab) spawn(name string, cmd *exec.Cmd) (*process, error) {
	log, err := os.CreateTemp(l.dir, filepath.Base(name)+"-*.log")
	if err != nil {
		return nil, err
	}
	defer log.Close()
	cmd.Stderr, cmd.Dir = log, l.dir
	if cmd.Stdout == nil {
		cmd.Stdout = log
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	p, started := &process{cmd, make(chan struct{})}, make(chan error, 1)
	go func() {
		// The child inherits this thread's CPU, and is killed if the thread ends.
		runtime.LockOSThread()
		defer close(p.exited)
		var cpus unix.CPUSet
		cpus.Set(l.serverCPU)
		err := unix.SchedSetaffinity(0, &cpus)
		if err == nil {
			err = cmd.Start()
		}
		started <- err
		if err == nil {
			_ = cmd.Wait() // it is usually killed
		}
	}()
	return p, <-started
}

func (p *process) signal(s syscall.Signal) { _ = p.cmd.Process.Signal(s) } // it may have exited

func (p *process) kill() {
	p.signal(syscall.SIGKILL)
	<-p.exited
}

func (p *process) cpuTime() time.Duration {
	const schedulerClock = 2 // as clock_getcpuclockid encodes it
	var used unix.Timespec
	_ = unix.ClockGettime(int32(^p.cmd.Process.Pid<<3|schedulerClock), &used) // a dead server fails its run
	return time.Duration(used.Nano())
}

func (p *process) residentBytes() (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid))
	if err != nil {
		return 0, err
	}
	kib, err := numberAfter(`VmRSS:\s+`, status)
	return kib * 1024, err
}

func numberAfter(prefix string, text []byte) (float64, error) {
	match := regexp.MustCompile(`(?m)` + prefix + `([0-9.e+]+)`).FindSubmatch(text)
	if match == nil {
		return 0, fmt.Errorf("found no %q", prefix)
	}
	return strconv.ParseFloat(string(match[1]), 64)
}

func freePort() (int, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return 0, err
	}
	return listener.Addr().(*net.TCPAddr).Port, listener.Close()
}

func loopback(port int) string { return "127.0.0.1:" + strconv.Itoa(port) }
