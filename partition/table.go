package partition

import "slices"

// MaxReplicas is the most copies that a partition has: its owner's and six backups.
const MaxReplicas = 7

// Member numbers a member in the order of joining, from 1. A number is never
// used again. Zero is nobody.
type Member uint32

// Replicas lists who holds a partition, by rank: the owner, then the backups.
// Any rank may be empty.
type Replicas [MaxReplicas]Member

// Owner returns the member at rank 0.
func (r Replicas) Owner() Member { return r[0] }

// Rank returns m's rank, or MaxReplicas if m holds no copy.
func (r Replicas) Rank(m Member) int {
	if rank := slices.Index(r[:], m); rank >= 0 && m != 0 {
		return rank
	}
	return MaxReplicas
}

// Version orders tables. It names the member that wrote the table and counts
// the changes, so a successor's tables outrank any that its predecessor wrote.
type Version uint64

const countBits = 40

// Next returns the version after v, as written by author.
func (v Version) Next(author Member) Version {
	return Version(author)<<countBits | Version(v.Count()+1)
}

// Author returns the member that wrote the table.
func (v Version) Author() Member { return Member(v >> countBits) }

// Count returns the number of changes up to v.
func (v Version) Count() uint64 { return uint64(v) & (1<<countBits - 1) }

// Row is one partition's line in a [Table]. Its versions are those of the
// tables in which something last happened to it.
type Row struct {
	// Replicas each hold every acknowledged write that their rank is owed.
	Replicas Replicas
	// Target is where the partition is moving. It is empty at rest.
	Target Replicas `json:",omitzero"`

	// Version is when the row last changed, and Epoch when its owner did.
	Version, Epoch Version
	// FailedAt is when a failure last took one of its replicas.
	FailedAt Version `json:",omitzero"`
	// LostAt[n] is when it last lost its owner and its first n backups together,
	// and with them whatever had no more than n backups.
	LostAt [MaxReplicas]Version `json:",omitzero"`
}

// Moving reports whether the row has a target.
func (r *Row) Moving() bool { return r.Target.Owner() != 0 }

// Depth returns the lowest rank that m holds or is moving to, or MaxReplicas.
func (r *Row) Depth(m Member) int { return min(r.Replicas.Rank(m), r.Target.Rank(m)) }

// RanksLostSince counts the leading ranks that were lost together after v.
func (r *Row) RanksLostSince(v Version) int {
	ranks := 0
	for ranks < MaxReplicas && r.LostAt[ranks] > v {
		ranks++
	}
	return ranks
}

// Without returns the row as it is in table version v, once the failed members
// are gone. The first surviving backup becomes the owner, and leaves its rank
// empty. A move is called off. It returns r itself if r names none of them.
func (r *Row) Without(failed func(Member) bool, v Version) *Row {
	gone := func(m Member) bool { return m != 0 && failed(m) }
	if !slices.ContainsFunc(r.Replicas[:], gone) && !slices.ContainsFunc(r.Target[:], gone) {
		return r
	}
	next := *r
	next.Version, next.Target = v, Replicas{}
	for rank, m := range r.Replicas {
		if gone(m) {
			next.Replicas[rank], next.FailedAt = 0, v
		}
	}
	if !gone(r.Replicas.Owner()) {
		return &next
	}
	next.Epoch = v
	for rank, m := range next.Replicas {
		if m != 0 {
			next.Replicas[0], next.Replicas[rank] = m, 0
			break
		}
		next.LostAt[rank] = v
	}
	return &next
}

// Table says where every partition is. A table and its rows never change once
// they are shared: the next version has new rows where it differs.
type Table struct {
	Version Version
	Rows    []*Row // by partition
}
