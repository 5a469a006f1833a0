package config

import (
	"errors"
	"regexp"
	"strings"
)

// secret is text that no error repeats.
func secret(target *string, leastBytes int) field {
	const mostBytes = 1024
	return bind(target, func(s string) (string, error) { return s, nil }, func(s string) error {
		if len(s) < leastBytes || len(s) > mostBytes {
			return errors.New("a secret must be between 1 and 1024 bytes long")
		}
		return nil
	})
}

var secretInName = regexp.MustCompile(`(?is)((?:password|secret)[:\s]).+`)

// withoutSecret is for showing a name that has run together with its value, as in password:abc.
func withoutSecret(name string) string { return secretInName.ReplaceAllString(name, "${1}(hidden)") }

func isSecret(name string) bool {
	return strings.HasSuffix(name, "password") || strings.HasSuffix(name, "secret")
}
