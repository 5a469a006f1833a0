// Package sim runs whole clusters on one goroutine and a made-up clock: the real
// coordinator, partitions and stores, over a network that it controls.
//
// A seed decides everything: the cluster's shape, the calls, the faults and every
// delay. [Run] checks safety as it goes, then stops the faults, requires the
// cluster to settle, and checks what the calls saw. [Play] follows a script instead.
//
//	go test ./internal/testkit/sim -run Seeds -seeds 100000 -timeout 0
//	go test ./internal/testkit/sim -run Seeds -seed 42 -trace.events
//
// Besides the random calls, most runs have actors: clients that take locks, let entries
// expire, fill a map that evicts, and use a queue. Their checks are beside them.
//
// The driver in node.go and member.go stands in for package cluster, and must do
// as it does.
package sim
