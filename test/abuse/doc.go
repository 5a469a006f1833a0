// Package abuse passes each limit of a real member process, and sends it clients
// that misbehave. Run it with `make abuse`.
//
// Every case has a member of its own on loopback, which is killed if it passes
// the case's cap on memory or runs out of time. Whatever the case does, the member must
//
//   - keep answering a bystander, on one connection, from start to end;
//   - take new connections afterwards;
//   - hold every write that it acknowledged;
//   - come back to the descriptors and the resident memory that it had before.
package abuse
