// Package partition maps keys to partitions, exactly as Hazelcast's clients do.
//
// Every function is pure and may be called from any goroutine.
package partition
