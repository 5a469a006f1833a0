package config

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

const mostAddresses = 4096

var errTooManyAddresses = fmt.Errorf("there are more than %d addresses", mostAddresses)

// addresses binds a list of hosts, each with an optional port. Ranges are written out.
func addresses(target *[]string) field {
	return bind(target, func(text string) (list []string, _ error) {
		for _, item := range items(text, listSeparators) {
			hosts, err := expandRanges(item)
			if err != nil {
				return nil, err
			}
			list = append(list, hosts...)
			if len(list) > mostAddresses {
				return nil, errTooManyAddresses
			}
		}
		return list, nil
	}, each(checkAddress)).shownBy(func() string { return strings.Join(*target, ",") })
}

// ipv4Pattern matches an address whose parts may be ranges, as in 10.0.0.* or 10.0.0.4-7:5701.
var ipv4Pattern = regexp.MustCompile(`^((?:(?:\*|\d{1,3}(?:-\d{1,3})?)\.){3}(?:\*|\d{1,3}(?:-\d{1,3})?))(:\d+)?$`)

// expandRanges returns the addresses that item stands for, in rising order.
func expandRanges(item string) ([]string, error) {
	match := ipv4Pattern.FindStringSubmatch(item)
	if match == nil || !strings.ContainsAny(item, "*-") {
		return []string{item}, nil
	}
	parts, port := strings.Split(match[1], "."), match[2]
	hosts := []string{""}
	for i, after := range []string{".", ".", ".", port} {
		first, last := boundsOf(parts[i])
		if first > last || last > math.MaxUint8 {
			return nil, fmt.Errorf("the range in %q must rise, to 255 at most", item)
		}
		if len(hosts)*(last-first+1) > mostAddresses {
			return nil, fmt.Errorf("%q: %w", item, errTooManyAddresses)
		}
		var longer []string
		for _, host := range hosts {
			for n := first; n <= last; n++ {
				longer = append(longer, host+strconv.Itoa(n)+after)
			}
		}
		hosts = longer
	}
	return hosts, nil
}

// boundsOf takes a part of an address that ipv4Pattern has matched.
func boundsOf(part string) (first, last int) {
	if part == "*" {
		return 0, math.MaxUint8
	}
	from, to, isRange := strings.Cut(part, "-")
	if !isRange {
		to = from
	}
	first, _ = strconv.Atoi(from)
	last, _ = strconv.Atoi(to)
	return first, last
}
