// Package access checks who may connect: clients by name and password, and
// members by a secret that they prove without sending it.
//
// Its types never change once they are made, so any thread may use them.
package access

import (
	"crypto/hmac"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"

	"github.com/cobnut-grid/cobnut/config"
)

// Users is the accounts of a member. With none, nobody is asked for credentials.
type Users struct{ digests [][]byte }

// NewUsers keeps no password.
func NewUsers(users map[string]config.User) Users {
	var u Users
	for name, user := range users {
		u.digests = append(u.digests, mac(nil, []byte(name), []byte(user.Password)))
	}
	return u
}

// Required reports whether there are any accounts.
func (u Users) Required() bool { return len(u.digests) > 0 }

// Admits takes a time that depends on neither which account matches nor how nearly.
func (u Users) Admits(name, password string) bool {
	given, found := mac(nil, []byte(name), []byte(password)), 0
	for _, digest := range u.digests {
		found |= subtle.ConstantTimeCompare(digest, given)
	}
	return found == 1
}

// Secret is what a cluster's members share. The empty one is none.
type Secret string

// Prove signs parts for one purpose. A proof is useless for any other.
func (s Secret) Prove(purpose string, parts ...[]byte) []byte {
	return mac([]byte(s), append([][]byte{[]byte(purpose)}, parts...)...)
}

// Key derives a 256-bit key for one purpose, or nil from no secret.
func (s Secret) Key(purpose string) []byte {
	if s == "" {
		return nil
	}
	return s.Prove(purpose)
}

// mac keeps the parts apart by their lengths.
func mac(key []byte, parts ...[]byte) []byte {
	h := hmac.New(sha256.New, key)
	for _, part := range parts {
		h.Write(binary.AppendUvarint(nil, uint64(len(part))))
		h.Write(part)
	}
	return h.Sum(nil)
}
