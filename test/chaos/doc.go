// Package chaos tests real member processes under crashes, pauses, restarts and
// network splits. Run it with `make chaos`.
//
// Clients beside every member read, write and compare-and-set while a scenario
// does its damage. Afterwards porcupine checks that the history is linearizable,
// and every acknowledged entry is read back. `make chaos-mutant` shows that both
// checks catch a member which does not wait for its backups.
//
// In freeze-locks the clients behave as the official ones do, and also take locks.
// There a call must take effect before its caller hears of its failure, or never.
//
// In queue, producers and consumers work through graceful stops, joins and kills. Each
// producer's order must be kept, and no item handed out twice. Only after a kill may
// acknowledged items be missing, and no more than there were consuming calls in doubt.
//
// Each member has a network namespace, joined to the others and to nothing else.
// That takes root, iproute2, nftables and nsenter. Without them the members share
// loopback, and the scenarios that split the network are skipped.
//
// A seed fixes the victims, the pauses and each client's choice of operations,
// but not how the processes are scheduled. A failure leaves the members' logs and
// porcupine's pictures in .cache/chaos.
package chaos
