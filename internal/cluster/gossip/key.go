package gossip

import "errors"

const keyBytes = 32

// An encrypted message begins with its cipher's version, which the key does not
// cover. Told that a message of version 1 is of version 0, memberlist strips padding
// that is not there, and can panic. So it is shown no other version than it sends.
const (
	cipherVersion = 1
	// streamHeaderBytes come before the version in a stream: a type and a length.
	streamHeaderBytes = 5
)

var errCipherVersion = errors.New("a gossip message is not encrypted as this member's are")

// wrongCipher reports whether p has a byte at that offset, and it is not the version.
func wrongCipher(p []byte, offset int) bool {
	return 0 <= offset && offset < len(p) && p[offset] != cipherVersion
}
