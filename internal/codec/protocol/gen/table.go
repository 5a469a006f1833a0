package main

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// table is messages.txt, parsed. Everything is in the file's order.
type table struct {
	requests  []record
	events    []record
	responses []record // those with several parameters
	shapes    []*kind  // the responses with one
	kinds     []*kind  // the types whose codecs are generated
	services  []service
}

// record is a message or a struct.
type record struct {
	id     int
	name   string // in Go
	title  string // in the protocol: the request that it is, or belongs to
	reply  string // a request's response, in Go
	fields []field
}

type field struct {
	name     string
	kind     *kind
	optional bool
}

type service struct {
	id    int
	names []string // the service's own, then its methods' by id
}

var (
	serviceLine = regexp.MustCompile(`^service ([0-9a-f]{2}) (.+)$`)
	requestLine = regexp.MustCompile(`^([0-9a-f]{4}00) (\w+)\.(\w+) \((.*)\)(?: -> (\S+))?$`)
	recordLine  = regexp.MustCompile(`^(struct|response|event) (\w+) \((.*)\)$`)
)

func parse(text string) (*table, error) {
	t := &table{}
	for i, line := range strings.Split(text, "\n") {
		if err := t.parseLine(strings.TrimSpace(line)); err != nil {
			return nil, fmt.Errorf("line %d: %w", i+1, err)
		}
	}
	for _, r := range t.requests {
		if !slices.ContainsFunc(t.services, func(s service) bool { return s.lists(r) }) {
			return nil, fmt.Errorf("no service line has %s as %06x", r.title, r.id)
		}
	}
	return t, nil
}

func (s service) lists(r record) bool {
	method := r.id >> 8 & 0xff
	return s.id == r.id>>16 && method < len(s.names) && s.names[0]+"."+s.names[method] == r.title
}

func (t *table) parseLine(line string) error {
	if line == "" || line[0] == '#' {
		return nil
	}
	if m := serviceLine.FindStringSubmatch(line); m != nil {
		t.services = append(t.services, service{hex(m[1]), strings.Fields(m[2])})
		return nil
	}
	if m := requestLine.FindStringSubmatch(line); m != nil {
		return t.addRequest(record{id: hex(m[1]), name: m[2] + exported(m[3]), title: m[2] + "." + m[3]}, m[4], m[5])
	}
	if m := recordLine.FindStringSubmatch(line); m != nil {
		return t.addRecord(m[1], m[2], m[3])
	}
	return fmt.Errorf("cannot read %q", line)
}

// hex converts digits that a pattern has already checked.
func hex(digits string) int {
	n, _ := strconv.ParseInt(digits, 16, 32)
	return int(n)
}

func (t *table) addRequest(r record, params, response string) (err error) {
	r.fields, err = t.parseFields(params, true)
	if err != nil {
		return err
	}
	switch {
	case response == "":
		r.reply = "AppendEmptyResponse"
	case slices.ContainsFunc(t.responses, func(r record) bool { return r.name == response }):
		r.reply = response
	default:
		shape, err := t.parseKind(response, false)
		if err != nil {
			return err
		}
		if !slices.Contains(t.shapes, shape) {
			t.shapes = append(t.shapes, shape)
		}
		r.reply = "Append" + shape.responseName()
	}
	t.requests = append(t.requests, r)
	return nil
}

func (t *table) addRecord(keyword, name, params string) error {
	fields, err := t.parseFields(params, false)
	if err != nil {
		return err
	}
	switch keyword {
	case "struct":
		t.kinds = append(t.kinds, &kind{form: formStruct, name: name, goType: name, fields: fields})
	case "response":
		t.responses = append(t.responses, record{name: name, fields: fields})
	case "event":
		if len(t.requests) == 0 {
			return fmt.Errorf("event %s follows no request", name)
		}
		request := t.requests[len(t.requests)-1]
		id := request.id + 2
		if n := len(t.events); n > 0 && t.events[n-1].title == request.title {
			id = t.events[n-1].id + 1
		}
		t.events = append(t.events, record{id: id, name: name + "Event", title: request.title, fields: fields})
	}
	return nil
}

// parseFields reads "a int, b string | c long". With views, strings are []byte.
func (t *table) parseFields(text string, views bool) ([]field, error) {
	var fields []field
	for i, group := range strings.Split(text, "|") {
		for _, param := range strings.FieldsFunc(group, func(r rune) bool { return r == ',' }) {
			words := strings.Fields(param)
			if len(words) != 2 {
				return nil, fmt.Errorf("%q is not a name and a type", param)
			}
			k, err := t.parseKind(words[1], views)
			if err != nil {
				return nil, err
			}
			fields = append(fields, field{name: words[0], kind: k, optional: i > 0})
		}
	}
	return fields, nil
}
