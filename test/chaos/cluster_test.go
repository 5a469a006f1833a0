package chaos

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/codec/protocol"
	"github.com/cobnut-grid/cobnut/test/internal/proc"
	"github.com/cobnut-grid/cobnut/test/internal/repo"
)

const (
	clusterSize = 5
	majority    = clusterSize/2 + 1
	// waitTimeout bounds every wait. Only a failing test uses it up.
	waitTimeout  = 40 * time.Second
	pollInterval = 20 * time.Millisecond
)

// mapSpec is a map's name and settings.
type mapSpec struct {
	name      string
	backups   int
	protected bool
	merge     string
}

func plain(backups int) mapSpec { return mapSpec{name: fmt.Sprint("plain", backups), backups: backups} }

func guarded(backups int) mapSpec {
	return mapSpec{name: fmt.Sprint("guarded", backups), backups: backups, protected: true}
}

func (m mapSpec) properties() []string {
	prefix := "hz.map." + m.name
	properties := []string{fmt.Sprintf("%s.backup-count=%d", prefix, m.backups)}
	if m.protected {
		properties = append(properties, prefix+".split-brain-protection-ref=majority",
			"hz.split-brain-protection.majority.enabled=true",
			fmt.Sprint("hz.split-brain-protection.majority.minimum-cluster-size=", majority))
	}
	if m.merge != "" {
		properties = append(properties, prefix+".merge-policy.class-name="+m.merge)
	}
	return properties
}

// setup describes a cluster.
type setup struct {
	maps       []mapSpec
	properties []string
	splits     bool
}

// member is a host, and the processes that run on it one after another.
type member struct {
	host
	index   int
	client  *client
	health  *http.Client
	process *proc.Process
	runs    int
}

func (m *member) String() string { return fmt.Sprint("member", m.index) }

// cluster belongs to its test's goroutine.
type cluster struct {
	setup
	t       *testing.T
	binary  string
	members []*member
	rand    *rand.Rand
	began   time.Time
	kept    string // the directory for evidence
	story   strings.Builder

	processes map[string]*proc.Process // all that were started, by name
}

// startCluster starts all members at the same moment, and waits for them to settle.
func startCluster(t *testing.T, binary string, s setup) *cluster {
	hosts, noSplits := newHosts(t, clusterSize)
	if noSplits != nil && s.splits {
		t.Skipf("splitting the network needs namespaces (root, iproute2, nftables and nsenter): %v", noSplits)
	}
	name := fnv.New64a()
	name.Write([]byte(t.Name()))
	c := &cluster{
		setup: s, t: t, binary: binary, rand: rand.New(rand.NewPCG(*seed, name.Sum64())), began: time.Now(),
		kept:      filepath.Join(repo.Root(t), ".cache", "chaos", fmt.Sprint(*seed), t.Name()),
		processes: map[string]*proc.Process{},
	}
	require.NoError(t, os.RemoveAll(c.kept))
	t.Cleanup(func() {
		if t.Failed() {
			c.keep("story.log", c.story.String())
			t.Logf("the evidence is in %s; repeat with SEED=%d ROUNDS=%d RUN=%s", c.kept, *seed, *rounds, t.Name())
		}
	})
	if noSplits != nil {
		c.logf("running on loopback: %v", noSplits)
	}
	for i, h := range hosts {
		m := &member{host: h, index: i, client: &client{host: h}}
		m.health = &http.Client{Timeout: 5 * time.Second, Transport: &http.Transport{
			DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) { return h.dial(ctx) },
		}}
		t.Cleanup(m.health.CloseIdleConnections)
		t.Cleanup(m.client.close)
		c.members = append(c.members, m)
	}
	c.start(c.members...)
	c.settle(c.members)
	return c
}

func (c *cluster) logf(format string, args ...any) {
	c.t.Helper()
	line := fmt.Sprintf("%6.2fs ", time.Since(c.began).Seconds()) + fmt.Sprintf(format, args...)
	fmt.Fprintln(&c.story, time.Now().Format("15:04:05.000"), line)
	c.t.Log(line)
}

func (c *cluster) keep(name, text string) {
	assert.NoError(c.t, os.MkdirAll(c.kept, 0o755))
	assert.NoError(c.t, os.WriteFile(filepath.Join(c.kept, name), []byte(text), 0o644))
}

func (c *cluster) arguments(m *member) []string {
	var seeds []string
	for _, other := range c.members {
		seeds = append(seeds, other.addr.String())
	}
	properties := append([]string{
		"hz.cluster-name=" + clusterName,
		"hz.network.port.auto-increment=false",
		fmt.Sprint("hazelcast.partition.count=", partitionCount),
		"cobnut.memory.max.bytes=256M",
		// Shorter than a split, so that calls time out and are held to "had no effect".
		"hazelcast.operation.call.timeout.millis=5000",
	}, c.properties...)
	for _, spec := range c.maps {
		properties = append(properties, spec.properties()...)
	}
	args := []string{c.binary, "--bind", m.addr.Addr().String(), "--port", fmt.Sprint(m.addr.Port()), "--join", strings.Join(seeds, ",")}
	for _, p := range properties {
		args = append(args, "-D"+p)
	}
	return args
}

func (c *cluster) start(members ...*member) {
	c.logf("start %v", members)
	for _, m := range members {
		m.runs++
		name := fmt.Sprintf("%v-run%d", m, m.runs)
		m.process = proc.Start(c.t, name, m.command(c.arguments(m)...))
		c.processes[name] = m.process
	}
	c.t.Cleanup(c.keepLogs) // the latest runs first, before the members see each other killed
}

func (c *cluster) keepLogs() {
	if c.t.Failed() {
		for name, process := range c.processes {
			c.keep(name+".log", process.Log(c.t))
		}
	}
	clear(c.processes)
}

type status struct {
	NodeState   string `json:"nodeState"`
	ClusterSafe bool   `json:"clusterSafe"`
	ClusterSize int    `json:"clusterSize"`
}

func (m *member) status() (s status, err error) {
	response, err := m.health.Get("http://" + m.addr.String() + "/hazelcast/health")
	if err != nil {
		return s, err
	}
	defer response.Body.Close()
	err = json.NewDecoder(response.Body).Decode(&s)
	return s, err
}

// await returns once all of side give a wanted status in one pass. notYet is the
// start of the last pass in which they did not, or zero if there was none.
func (c *cluster) await(what string, side []*member, wanted func(status) bool) (notYet time.Time) {
	c.t.Helper()
	for deadline := time.Now().Add(waitTimeout); ; time.Sleep(pollInterval) {
		asked, unwanted := time.Now(), make([]error, len(side))
		var asking sync.WaitGroup
		for i, m := range side {
			asking.Go(func() {
				if s, err := m.status(); err != nil {
					unwanted[i] = fmt.Errorf("%v: %w", m, err)
				} else if !wanted(s) {
					unwanted[i] = fmt.Errorf("%v: %+v", m, s)
				}
			})
		}
		asking.Wait()
		err := errors.Join(unwanted...)
		if err == nil {
			return notYet
		}
		for _, m := range side {
			require.False(c.t, m.process.Exited(), "%v has ended by itself", m)
		}
		require.True(c.t, asked.Before(deadline), "not %s after %v:\n%v", what, waitTimeout, err)
		notYet = asked
	}
}

// settle waits until side is a whole cluster, with every copy in place.
func (c *cluster) settle(side []*member) {
	c.t.Helper()
	c.await("settled", side, func(s status) bool { return s == status{"ACTIVE", true, len(side)} })
	c.logf("settled as %v", side)
}

// welcome returns what m tells a new client, its member list included.
func (c *cluster) welcome(m *member) protocol.ClientAuthenticationResponse {
	conn, err := connect(m.host)
	require.NoError(c.t, err, "connecting to %v", m)
	defer conn.close()
	return conn.welcome
}

// lineUp returns the coordinator of a settled cluster, and the others in random order.
func (c *cluster) lineUp() (coordinator *member, others []*member) {
	oldest := c.welcome(c.members[0]).MemberInfos[0].Address
	for _, m := range c.shuffled() {
		if m.addr.String() == fmt.Sprintf("%s:%d", oldest.Host, oldest.Port) {
			return m, without(c.shuffled(), m)
		}
	}
	require.FailNow(c.t, "a stranger is the coordinator", "%+v", oldest)
	return nil, nil
}

func (c *cluster) shuffled() []*member {
	members := slices.Clone(c.members)
	c.rand.Shuffle(len(members), func(i, j int) { members[i], members[j] = members[j], members[i] })
	return members
}

func without(members []*member, gone ...*member) []*member {
	return slices.DeleteFunc(slices.Clone(members), func(m *member) bool { return slices.Contains(gone, m) })
}
