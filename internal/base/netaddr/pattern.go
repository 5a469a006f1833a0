package netaddr

import (
	"fmt"
	"net/netip"
	"strconv"
	"strings"
)

// CheckPattern accepts an IP address, a prefix such as 10.0.0.0/8, or an IPv4
// address whose parts may be * or a range such as 10-19.
func CheckPattern(pattern string) error {
	_, err := match(pattern, netip.IPv4Unspecified())
	return err
}

// Matches reports whether addr fits a pattern that CheckPattern accepts.
func Matches(pattern string, addr netip.Addr) bool {
	ok, _ := match(pattern, addr) // a bad pattern matches nothing
	return ok
}

func match(pattern string, addr netip.Addr) (bool, error) {
	if exact, err := netip.ParseAddr(pattern); err == nil {
		return exact == addr, nil
	}
	if prefix, err := netip.ParsePrefix(pattern); err == nil {
		return prefix.Contains(addr), nil
	}
	bad := fmt.Errorf("%q is not an address pattern such as 10.0.1.*, 10.0.1.10-19 or 10.0.0.0/16", pattern)
	parts := strings.Split(pattern, ".")
	if len(parts) != 4 {
		return false, bad
	}
	ok := addr.Is4()
	for i, part := range parts {
		if part == "*" {
			continue
		}
		first, last, isRange := strings.Cut(part, "-")
		if !isRange {
			last = first
		}
		least, err1 := strconv.ParseUint(first, 10, 8)
		most, err2 := strconv.ParseUint(last, 10, 8)
		if err1 != nil || err2 != nil || least > most {
			return false, bad
		}
		ok = ok && uint64(addr.As4()[i]) >= least && uint64(addr.As4()[i]) <= most
	}
	return ok, nil
}
