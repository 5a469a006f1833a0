package e2e

import (
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func TestMembersGivenOneListJoinInOrder(t *testing.T) {
	inParallel(t)
	list := wiretest.FreeAddrs(t, wiretest.Host(), 4) // nobody is ever at the last
	var members []wiretest.Member
	var want []cobnut.MemberInfo
	for _, addr := range []string{list[2], list[0], list[1]} {
		m := wiretest.Start(t, wiretest.FewPartitions, wiretest.At(addr), wiretest.Join(list...))
		members, want = append(members, m), append(want, m.Self())
		require.Equal(t, addr, m.Self().Addr)
		require.Equal(t, want, m.Members(), "when Start returns")
	}
	wiretest.AwaitSafe(t, members...)
	require.Equal(t, want, members[0].Members())
}

func TestJoinByHostName(t *testing.T) {
	inParallel(t)
	name := wiretest.Host() // localhost is shared with other tests
	named := func(cfg *config.Config) { cfg.ClusterName = name }
	first := wiretest.Start(t, wiretest.FewPartitions, named)
	second := wiretest.Start(t, wiretest.FewPartitions, named, wiretest.Join(strings.Replace(first.Addr(), "127.0.0.1", "localhost", 1)))
	require.Equal(t, []cobnut.MemberInfo{first.Self(), second.Self()}, second.Members())
}

func TestMemberStartsAloneWhenItsSeedIsSilent(t *testing.T) {
	inParallel(t)
	silent, _ := wiretest.Occupy(t)
	m := wiretest.Start(t, wiretest.Join(silent.Addr().String()))
	require.Len(t, m.Members(), 1)
	fillNumbers(t, numbers(m, "m"), 10)
}

func TestAJoinListThatNobodyAnswersIsReported(t *testing.T) {
	inParallel(t)
	addrs := wiretest.FreeAddrs(t, wiretest.Host(), 2)
	m := wiretest.Start(t, wiretest.FewPartitions, backups(0), wiretest.At(addrs[0]), wiretest.Join(append(addrs, "mistyped..name")...))
	list := addrs[1] + ", mistyped..name (does not resolve)"
	require.NotEmpty(t, m.Log.Find("WARN", "NOBODY ON THE JOIN LIST ANSWERED", `join="`+list+`"`))
	warnings := awaitStatus(t, m, counted).Warnings
	require.Len(t, warnings, 1)
	require.Contains(t, warnings[0], "nobody on its join list answers: "+list)

	late := wiretest.Start(t, wiretest.FewPartitions, backups(0), wiretest.At(addrs[1]), wiretest.Join(addrs...))
	wiretest.AwaitSafe(t, m, late)
	require.Empty(t, awaitStatus(t, m, counted).Warnings)
}

func TestAJoinListOfTheMemberAloneIsNoMistake(t *testing.T) {
	inParallel(t)
	host := wiretest.Host()
	m := wiretest.Start(t, afterTakenPort(wiretest.FreeAddrs(t, host, 1)[0]), wiretest.Join(host))
	require.Empty(t, m.Log.Find("JOIN LIST"))
}

func TestMembersStartedTogetherEndInOneCluster(t *testing.T) {
	inParallel(t)
	list := wiretest.FreeAddrs(t, wiretest.Host(), 5)
	members, errs := make([]wiretest.Member, len(list)), make([]error, len(list))
	var starting sync.WaitGroup
	for i, addr := range list {
		starting.Go(func() {
			members[i], errs[i] = wiretest.TryStart(t, wiretest.FewPartitions, wiretest.At(addr), wiretest.Join(list...))
			if errs[i] == nil {
				errs[i] = numbers(members[i], "m").Set(t.Context(), i, i)
			}
		})
	}
	starting.Wait()
	require.Equal(t, make([]error, len(list)), errs)
	wiretest.AwaitSafe(t, members...)
	requireNumbers(t, numbers(members[0], "m"), len(list))
}

func afterTakenPort(addr string) wiretest.Option {
	return func(cfg *config.Config) {
		wiretest.At(addr)(cfg)
		cfg.Network.AutoIncrement = true
	}
}

func TestMemberJoinsWhoeverTookItsPort(t *testing.T) {
	inParallel(t)
	place := afterTakenPort(wiretest.FreeAddrs(t, wiretest.Host(), 1)[0])
	first, second := wiretest.Start(t, wiretest.FewPartitions, place), wiretest.Start(t, wiretest.FewPartitions, place)
	require.Equal(t, []cobnut.MemberInfo{first.Self(), second.Self()}, second.Members())

	apart := wiretest.Start(t, wiretest.FewPartitions, place, func(cfg *config.Config) { cfg.Network.JoinTakenPorts = false })
	require.Len(t, apart.Members(), 1)
}

func TestPortThatAnotherClusterTookIsTriedAgain(t *testing.T) {
	inParallel(t)
	place := afterTakenPort(wiretest.FreeAddrs(t, wiretest.Host(), 1)[0])
	stranger := wiretest.Start(t, place, func(cfg *config.Config) { cfg.ClusterName = "other" })
	m := wiretest.Start(t, wiretest.FewPartitions, place)
	require.Len(t, m.Members(), 1)
	m.Log.Await(t, "not joining", stranger.Addr())

	stranger.Crash()
	wiretest.AwaitSafe(t, m, wiretest.Start(t, wiretest.FewPartitions, place))
}

func TestMismatchIsRefusedWithBothValues(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 1)
	first := c.Members[0]
	for _, test := range []struct {
		option   wiretest.Option
		mentions []string
	}{
		{func(cfg *config.Config) { cfg.ClusterName = "orchard" }, []string{"cluster name", "dev", "orchard"}},
		{func(cfg *config.Config) { cfg.PartitionCount = 1999 }, []string{"partition count", "271", "1999"}},
	} {
		for range 2 {
			_, err := wiretest.TryStart(t, test.option, wiretest.Join(first.Addr()))
			for _, mention := range append(test.mentions, first.Addr()) {
				require.ErrorContains(t, err, mention)
			}
		}
		first.Log.Await(t, append(test.mentions, "WARN")...)
		require.Equal(t, 1, strings.Count(first.Log.String(), "its "+test.mentions[0]), "a member that keeps trying is logged once")
	}
	require.Len(t, first.Members(), 1)
}

func TestMismatchFoundAfterTheStartIsOnlyLogged(t *testing.T) {
	inParallel(t)
	addrs := wiretest.FreeAddrs(t, wiretest.Host(), 2)
	m := wiretest.Start(t, wiretest.At(addrs[0]), wiretest.Join(addrs...))
	wiretest.Start(t, wiretest.At(addrs[1]), wiretest.FewPartitions)
	m.Log.Await(t, "WARN", addrs[1], "23", "271")
	fillNumbers(t, numbers(m, "m"), 10)
}

func TestMemberRestartedOnItsPortIsANewMember(t *testing.T) {
	inParallel(t)
	for role, index := range map[string]int{"oldest": 0, "youngest": 2} {
		t.Run(role, func(t *testing.T) {
			inParallel(t)
			c := wiretest.StartCluster(t, 3, wiretest.FewPartitions)
			fillNumbers(t, numbers(c.Members[0], "m"), 500)
			earlier := c.Members[index]
			c.Crash(earlier)
			again := c.Add(wiretest.At(earlier.Addr()))
			c.AwaitSafe()
			require.NotEqual(t, earlier.Self().UUID, again.Self().UUID)
			require.Equal(t, again.Self(), c.Members[0].Members()[2])
			requireNumbers(t, numbers(again, "m"), 500)
		})
	}
}

func TestPublicAddressIsWhatOthersAreTold(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 1, wiretest.FewPartitions)
	addrs := wiretest.FreeAddrs(t, c.Host, 2)
	public, private := addrs[0], addrs[1]
	wiretest.StartRelay(t, public, private)
	m := c.Add(wiretest.At(private), func(cfg *config.Config) { cfg.Network.PublicAddress = public })
	c.AwaitSafe()
	require.Equal(t, public, m.Addr())
	require.Equal(t, public, c.Members[0].Members()[1].Addr)
	told := wiretest.Connect(t, private).Welcome.MemberInfos[1].Address
	require.Equal(t, public, net.JoinHostPort(told.Host, strconv.Itoa(int(told.Port))))
	fillNumbers(t, numbers(c.Members[0], "m"), 100)
	requireNumbers(t, numbers(m, "m"), 100)
}

func TestMemberListensAtAPublicAddressOnLoopback(t *testing.T) {
	inParallel(t)
	host := wiretest.Host()
	m := wiretest.Start(t, func(cfg *config.Config) { cfg.Network.PublicAddress = host })
	require.Equal(t, host, netip.MustParseAddrPort(m.Addr()).Addr().String())
	wiretest.Connect(t, m.Addr()).Ping()
}

// shares counts the partitions of each member at a rank, the smallest share first.
func shares(table []cobnut.Partition, rank int) (counts []int) {
	held := map[cobnut.MemberInfo]int{}
	for _, p := range table {
		held[append([]cobnut.MemberInfo{p.Owner}, p.Backups...)[rank]]++
	}
	for _, n := range held {
		counts = append(counts, n)
	}
	slices.Sort(counts)
	return counts
}

func ownersChanged(before, after []cobnut.Partition) (n int) {
	for id := range before {
		if before[id].Owner != after[id].Owner {
			n++
		}
	}
	return n
}

func TestJoinsAndLeavesKeepTheBalanceWithFewestMoves(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 1, backups(2))
	table := tableOf(t, c.Members[0], 271)
	requireBalance := func(moved int, want ...int) {
		t.Helper()
		c.AwaitSafe()
		before := table
		table = tableOf(t, c.Members[0], 271)
		require.Equal(t, table, tableOf(t, c.Members[len(c.Members)-1], 271))
		require.Equal(t, moved, ownersChanged(before, table))
		for rank := range min(3, len(want)) {
			require.Equal(t, want, shares(table, rank), "rank %d", rank)
		}
		for _, p := range table {
			require.Len(t, p.Backups, min(2, len(want)-1))
			require.NotContains(t, p.Backups, p.Owner)
			require.Len(t, slices.Compact(slices.Clone(p.Backups)), len(p.Backups))
		}
	}
	c.Add()
	requireBalance(135, 135, 136)
	c.Add()
	requireBalance(90, 90, 90, 91)
	c.Add()
	requireBalance(67, 67, 68, 68, 68)
	c.Stop(c.Members[0])
	requireBalance(68, 90, 90, 91)
}

func TestPartitionGroupsKeepCopiesApart(t *testing.T) {
	inParallel(t)
	for name, grouping := range map[string]config.Grouping{"host": config.GroupByHost, "zone": config.GroupByZone, "custom": config.GroupCustom} {
		t.Run(name, func(t *testing.T) {
			inParallel(t)
			hosts := []string{wiretest.Host(), wiretest.Host(), wiretest.Host(), wiretest.Host()}
			if grouping == config.GroupByHost {
				hosts[2], hosts[3] = hosts[0], hosts[1]
			}
			c, group := wiretest.StartCluster(t, 0, wiretest.FewPartitions), map[cobnut.MemberInfo]int{}
			for i, host := range hosts {
				m := c.Add(func(cfg *config.Config) {
					cfg.Network.Bind, cfg.Cluster.Grouping, cfg.Cluster.Zone = host, grouping, strconv.Itoa(i%2)
					cfg.Cluster.MemberGroups = [][]string{{hosts[0], hosts[2]}, {hosts[1], hosts[3] + "/32"}}
				})
				group[m.Self()] = i % 2
			}
			c.AwaitSafe()
			table := tableOf(t, c.Members[0], 23)
			require.Equal(t, []int{5, 6, 6, 6}, shares(table, 0))
			for _, p := range table {
				assert.NotEqual(t, group[p.Owner], group[p.Backups[0]], "partition %d", p.ID)
			}
			fillNumbers(t, numbers(c.Members[0], "m"), 500)
			c.Crash(c.Members[0], c.Members[2])
			c.AwaitSafe()
			requireNumbers(t, numbers(c.Members[0], "m"), 500)
		})
	}
}

func TestMemberOutsideEveryCustomGroupDoesNotStart(t *testing.T) {
	_, err := wiretest.TryStart(t, func(cfg *config.Config) {
		cfg.Cluster.Grouping, cfg.Cluster.MemberGroups = config.GroupCustom, [][]string{{"127.0.1.*"}}
	})
	require.ErrorContains(t, err, "127.0.0.1")
	require.ErrorContains(t, err, "127.0.1.*")
}
