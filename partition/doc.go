// Package partition maps keys to partitions, exactly as Hazelcast's clients do,
// and partitions to members: a versioned [Table] says where each copy is, and
// [Plan] says where it should be.
//
// Every function is pure and may be called from any goroutine.
package partition
