package config

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cobnut-grid/cobnut/affinity"
	"github.com/cobnut-grid/cobnut/internal/base/netaddr"
)

// field parses text into one setting, checks the setting's range, and shows it
// as text that set reads back.
type field struct {
	set   func(text string) error
	check func() error
	show  func() string
}

func (f field) shownBy(show func() string) field {
	f.show = show
	return f
}

// bind makes a field that only ever stores values that pass check.
func bind[T any](target *T, parse func(string) (T, error), check func(T) error) field {
	return field{
		check: func() error { return check(*target) },
		show:  func() string { return fmt.Sprint(*target) },
		set: func(text string) error {
			value, err := parse(text)
			if err == nil {
				err = check(value)
			}
			if err == nil {
				*target = value
			}
			return err
		},
	}
}

func within[T int | int64](least, most T) func(T) error {
	return func(v T) error {
		if v < least || v > most {
			return fmt.Errorf("%d is not between %d and %d", v, least, most)
		}
		return nil
	}
}

func parseWhole[T int | int64](text string) (T, error) {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return 0, fmt.Errorf("%q is not a whole number", text)
	}
	return T(n), nil
}

func number(target *int, least, most int) field {
	return bind(target, parseWhole[int], within(least, most))
}

func text(target *string, leastBytes, mostBytes int) field {
	return bind(target, func(s string) (string, error) { return s, nil }, func(s string) error {
		if len(s) < leastBytes || len(s) > mostBytes {
			return fmt.Errorf("%q is not between %d and %d bytes long", s, leastBytes, mostBytes)
		}
		return nil
	})
}

func boolean(target *bool) field {
	return bind(target, func(text string) (bool, error) {
		i, err := indexOfName(text, []string{"true", "false"})
		return i == 0, err
	}, func(bool) error { return nil })
}

// choice binds an enumeration whose values count up from 0 in the order of names.
func choice[T ~uint8](target *T, names ...string) field {
	return bind(target, func(text string) (T, error) {
		i, err := indexOfName(text, names)
		return T(i), err
	}, func(v T) error { return within(0, len(names)-1)(int(v)) }).shownBy(func() string { return names[*target] })
}

// synonyms is choice for values that have several names each.
func synonyms[T ~uint8](target *T, names [][]string) field {
	return bind(target, func(text string) (T, error) {
		all := slices.Concat(names...)
		i, err := indexOfName(text, all)
		return T(slices.IndexFunc(names, func(group []string) bool { return slices.Contains(group, all[i]) })), err
	}, func(v T) error { return within(0, len(names)-1)(int(v)) }).shownBy(func() string { return names[*target][0] })
}

func indexOfName(text string, names []string) (int, error) {
	i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, text) })
	if i < 0 {
		return 0, fmt.Errorf("%q is not one of %s", text, strings.Join(names, ", "))
	}
	return i, nil
}

func cpus(target *affinity.List) field {
	return bind(target, affinity.Parse, affinity.List.Check)
}

// duration binds a time that is written as a whole number of units.
func duration(target *time.Duration, unit, least time.Duration) field {
	return bind(target, func(text string) (time.Duration, error) {
		n, err := parseWhole[int64](text)
		// Hazelcast's users write the largest number they can for "for ever".
		const forEver = math.MaxInt64 / 4
		return time.Duration(max(min(n, forEver/int64(unit)), -forEver/int64(unit))) * unit, err
	}, func(d time.Duration) error {
		if d < least {
			return fmt.Errorf("%v is less than %v", d, least)
		}
		return nil
	}).shownBy(func() string { return strconv.FormatInt(int64(*target/unit), 10) })
}

// size binds a number of bytes, which may end in K, M, G or T. As in the JVM's
// flags these count in powers of 1024, also when B or iB follows.
func size(target *int64, least, most int64) field {
	return bind(target, func(text string) (int64, error) {
		digits := strings.TrimRight(text, "KMGTkmgtiBb ")
		unit := strings.ToUpper(strings.TrimSpace(text[len(digits):]))
		for power, prefix := range []string{"", "K", "M", "G", "T"} {
			if unit != prefix && unit != prefix+"B" && (prefix == "" || unit != prefix+"IB") {
				continue
			}
			if n, err := strconv.ParseInt(digits, 10, 64-10*power); err == nil {
				return n << (10 * power), nil
			}
		}
		return 0, fmt.Errorf("%q is not a size such as 4096, 64K or 2GiB", text)
	}, within(least, most)).shownBy(func() string {
		for power := 4; power > 0; power-- {
			if unit := int64(1) << (10 * power); *target != 0 && *target%unit == 0 {
				return fmt.Sprintf("%d%c", *target/unit, " KMGT"[power])
			}
		}
		return strconv.FormatInt(*target, 10)
	})
}

// orZero lets a size also be 0, which leaves it to the member.
func orZero(target *int64, f field) field {
	return field{
		show: f.show,
		set: func(text string) error {
			if text == "0" {
				*target = 0
				return nil
			}
			return f.set(text)
		},
		check: func() error {
			if *target == 0 {
				return nil
			}
			return f.check()
		},
	}
}

func each(check func(string) error) func([]string) error {
	return func(items []string) error {
		for _, item := range items {
			if err := check(item); err != nil {
				return err
			}
		}
		return nil
	}
}

func checkAddress(text string) error {
	_, _, err := netaddr.Split(text)
	return err
}

// address binds a host with an optional port, or nothing.
func address(target *string) field {
	return bind(target, func(s string) (string, error) { return s, nil }, func(s string) error {
		if s == "" {
			return nil
		}
		return checkAddress(s)
	})
}

func items(text, separators string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(separators, r) })
}

const listSeparators = ",; \t\r\n"

// memberGroups binds groups between semicolons, of patterns between commas.
func memberGroups(target *[][]string) field {
	return bind(target, func(text string) (groups [][]string, _ error) {
		for _, group := range items(text, ";") {
			groups = append(groups, items(group, ", "))
		}
		return groups, nil
	}, func(groups [][]string) error { return each(netaddr.CheckPattern)(slices.Concat(groups...)) }).shownBy(func() string {
		var groups []string
		for _, group := range *target {
			groups = append(groups, strings.Join(group, ","))
		}
		return strings.Join(groups, ";")
	})
}

// factor binds what a pause is multiplied by.
func factor(target *float64) field {
	return bind(target, func(text string) (float64, error) {
		f, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return 0, fmt.Errorf("%q is not a number", text)
		}
		return f, nil
	}, func(f float64) error {
		if f >= 1 && f <= 1000 {
			return nil
		}
		return fmt.Errorf("%v is not between 1 and 1000", f)
	})
}
