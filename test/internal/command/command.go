// Package command defines what tests and drivers say to each other.
//
// A driver reads one Command per line of standard input, as JSON, runs it
// through an official client, and writes one Reply line to standard output. It
// logs to standard error, and exits when its input ends. Every driver has these
// operations, except where its client lacks the feature:
//
//	connect                  opens Command.Client with Command.Options
//	shutdown                 closes it
//	disconnects              how often it has lost the cluster
//	map.put, map.get, ...    the IMap method of that name; putAll takes, and
//	                         getAll returns, keys and values in turn
//	map.put k v [ttl [idle]] so too set and putIfAbsent; putTransient needs ttl
//	map.tryPut k v timeout   and map.tryRemove k timeout
//	map.lock k [lease]       and map.tryLock k timeout [lease]
//	map.entryView k          null, or value, version, TTL, max idle and deadline
//	map.entrySet             keys and values in turn; so too map.iterate batch
//	map.increment k w n      each of w workers, n times, locks k and adds one to
//	                         its value, a decimal string
//	map.executeOnKey k p     runs the entry processor p
//	map.executeOnKeys p k... keys and results in turn; so too map.executeOnAll p
//	map.nearCacheHits        how many reads the map's near cache has answered
//	map.putEachAsync k v...  puts each v without waiting; returns the old values
//	range.putAll from to     one putAll of "key-i" -> "value-i", from <= i < to
//	range.getAll from to     one getAll of those keys; counts the right values
//	range.put, range.get     the same with one call per key, all in flight at once
//	partitionOf k, ownerOf k the key's partition; its owner's address
//	objects                  each distributed object's service and name
//	topic.publish v          and topic.publishAll v..., topic.destroy
//	executor.submit k task   runs task on k's owner; and executor.shutdown,
//	                         executor.isShutdown
//	executor.submitToAll t   each member's result
//	executor.start id k task submits without waiting; executor.result id waits,
//	                         and executor.cancel id interrupts
//	queue.put, queue.take, ... the IQueue method of that name
//	queue.offer v [timeout]  and queue.poll [timeout]
//	queue.items              every item, in order
//	queue.drain [limit]      the items that drainTo took; limit is a decimal string
//	list.add v               the IList method
//	sql.execute text         runs a query and discards its rows
//
// A listener appends what it hears, each event as a list, to the client's log
// called Command.Name:
//
//	events                   empties that log and returns what it held
//	members.listen           "added" or "removed", and the member's address
//	migrations.listen        "started", "finished" or "failed"; or "moved", the
//	                         replica index and the new holder's address
//	losses.listen            "lost", the partition, and the lost backup count
//	map.listenForLosses      "map lost" and the partition
//	objects.listen           "created" or "destroyed", the service and the name
//
// These name their log instead, and `unlisten`, aimed at the log, ends them:
//
//	map.listen log values [k] "added", "updated", "removed", "evicted" or "expired",
//	                         the key, the value and the old value; "cleared" or
//	                         "all evicted", and the count
//	map.listenForRemovals log the same, with values, asking only for "removed"
//	queue.listen log values  "added" or "removed", and the item
//	topic.listen log         "message" and the message
//
// A new operation is one entry in each driver's table.
package command

// Command is one call. Name is the distributed object that it is aimed at.
type Command struct {
	Op      string   `json:"op"`
	Client  int      `json:"client"`
	Name    string   `json:"name"`
	Args    []Value  `json:"args,omitempty"`
	Options *Options `json:"options,omitempty"`

	// Background has the driver reply at once and run the call on a new thread,
	// and then log "done" and the result, or "failed" and the Error.Kind.
	Background bool `json:"background,omitempty"`
}

// Options configures a client. A driver is always sent every field.
type Options struct {
	Addresses               []string `json:"addresses"`
	ClusterName             string   `json:"clusterName"`
	SingleConnection        bool     `json:"singleConnection"`
	ConnectTimeoutMillis    int      `json:"connectTimeoutMillis"`
	HeartbeatIntervalMillis int      `json:"heartbeatIntervalMillis"`
	HeartbeatTimeoutMillis  int      `json:"heartbeatTimeoutMillis"`

	// Compact registers a serializer for Person, which Java does not need, and for Suffix.
	Compact bool `json:"compact"`

	// NearCache names the one map, if any, that has a near cache.
	NearCache string `json:"nearCache"`

	// Numbers is a numeric type that this client must be able to write and
	// name. Python serializes every int as one type (int32, unless this is
	// int64) and Node every number (double, unless this is int32). They refuse
	// to write the other type, and cannot tell the two apart when they read.
	Numbers Type `json:"numbers"`
}

// Reply holds the result of a Command, or its error.
type Reply struct {
	Value Value  `json:"value"`
	Error *Error `json:"error,omitempty"`
}

// Error is what a client threw.
type Error struct {
	// Kind is the error's class name less "Exception" or "Error", on which the
	// clients mostly agree: UnsupportedOperation, IllegalState.
	Kind    string `json:"kind"`
	Message string `json:"message"`
}

func (e *Error) Error() string { return e.Kind + ": " + e.Message }
