// Package gossip is a failure detector: it says which members answer, and
// leaves it to its caller to decide who belongs to the cluster. It runs
// hashicorp/memberlist on the member's own port number, over UDP and TCP.
//
// A member is watched from the moment that it is reported alive. One that
// fails before then is never reported at all, so the caller needs a deadline
// of its own for that.
//
// Without a key, gossip is not authenticated. The cluster id keeps other clusters and stray
// traffic out, but whoever knows the id is trusted.
package gossip
