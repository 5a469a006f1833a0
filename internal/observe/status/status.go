// Package status defines what the admin port's /api/status and /api/where
// return. It is plain data, for members and for the tools that ask them.
//
// Counters run from a member's start, so a rate takes two readings.
package status

import "time"

// Status is the cluster as one member sees it.
type Status struct {
	Cluster string    `json:"cluster"`
	Time    time.Time `json:"time"`
	// Address is that of the member that answered.
	Address string `json:"address"`
	// Safe means that every copy exists and nothing is moving.
	Safe      bool      `json:"safe"`
	Migration Migration `json:"migration"`
	// Members has the oldest first. It is empty while the member is in no cluster.
	Members    []Member    `json:"members"`
	Partitions []Partition `json:"partitions"` // by id
	// Maps adds up the maps that the members list, the largest first.
	Maps []Map `json:"maps"`
	// Warnings are sentences for an operator.
	Warnings []string `json:"warnings"`
}

// Migration counts the partitions of the present run of moves, or else of the last.
type Migration struct {
	Done    int `json:"done"`
	Pending int `json:"pending"`
}

// Member is a member's place in the cluster, and its own report.
type Member struct {
	Address          string `json:"address"`
	UUID             string `json:"uuid"`
	Lite             bool   `json:"lite"`
	Leaving          bool   `json:"leaving"`
	OwnedPartitions  int    `json:"ownedPartitions"`
	BackupPartitions int    `json:"backupPartitions"`
	// These are its parts, from 0 to 1, of what the members that answered own.
	EntryShare float64 `json:"entryShare"`
	ByteShare  float64 `json:"byteShare"`
	// Lopsided means that it owns much more than an even share.
	Lopsided bool `json:"lopsided"`
	// Report is nil if the member did not answer, and then Error says why.
	Report *Report `json:"report,omitzero"`
	Error  string  `json:"error,omitzero"`
}

// Usage is an amount of data. Bytes leaves out the index.
type Usage struct {
	Entries int64 `json:"entries"`
	Bytes   int64 `json:"bytes"`
}

// Add adds other to u.
func (u *Usage) Add(other Usage) { u.Entries, u.Bytes = u.Entries+other.Entries, u.Bytes+other.Bytes }

// Partition is one partition, as its owner reports it.
type Partition struct {
	// Owner and Backups are indexes in [Status.Members]. Owner is -1 if there is none.
	Owner   int   `json:"owner"`
	Backups []int `json:"backups"`
	Usage
	// Operations counts those that its present owner has run in it.
	Operations uint64 `json:"operations"`
}

// Map is what is held of one map.
type Map struct {
	Name   string `json:"name"`
	Owned  Usage  `json:"owned"`
	Backup Usage  `json:"backup"`
}

// Location says where a key lives.
type Location struct {
	Key       string `json:"key"`
	Type      string `json:"type"`
	Hash      int32  `json:"hash"`
	Partition int    `json:"partition"`
	// These are members' addresses. Owner is empty if no member holds data.
	Owner   string   `json:"owner"`
	Backups []string `json:"backups"`
}

// Problem is the body of an answer under /api/ that is not 200 OK.
type Problem struct {
	Error string `json:"error"`
}
