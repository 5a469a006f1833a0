package affinity

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// SyntaxError is a fault in a value given to [Parse].
type SyntaxError struct {
	Value  string // the whole value
	Offset int    // of the fault, in bytes from 0; len(Value) if the value ends too soon
	Reason string
}

// Error shows the value, and the position of the fault counted from 1.
func (e *SyntaxError) Error() string {
	return fmt.Sprintf("bad affinity %q at position %d: %s", e.Value, e.Offset+1, e.Reason)
}

// Parse reads an affinity:
//
//	list = item { "," item }
//	item = span | "[" span { "," span } "]" [ ":" number ]
//	span = number [ "-" number ]
//
// A bare span gives one thread per CPU, each pinned to that CPU. A group in
// brackets gives threads that may each run on the whole group: as many as it has
// CPUs, or the smaller number after the colon. No CPU may appear twice. Blanks
// may surround items and the spans of a group, and a blank value gives an empty list.
//
// Any error is a [*SyntaxError]. Whether the CPUs exist is for [List.Check] to say.
func Parse(s string) (List, error) {
	p := parser{text: s}
	p.skipBlanks()
	if p.atEnd() {
		return nil, nil
	}
	var list List
	for {
		threads, err := p.item()
		if err != nil {
			return nil, err
		}
		list = append(list, threads...)
		p.skipBlanks()
		if p.atEnd() {
			return list, nil
		}
		if !p.accept(',') {
			return nil, p.expected("',' or the end")
		}
		p.skipBlanks()
	}
}

type parser struct {
	text   string
	offset int
	used   [maxCPU + 1]bool
}

func (p *parser) item() (List, error) {
	if p.accept('[') {
		return p.group()
	}
	sp, err := p.span()
	if err != nil {
		return nil, err
	}
	var threads List
	for cpu := sp.first; cpu <= sp.last; cpu++ {
		threads = append(threads, NewSet(cpu))
	}
	return threads, nil
}

// group reads what follows an opening bracket.
func (p *parser) group() (List, error) {
	var spans []span
	for more := true; more; more = p.accept(',') {
		p.skipBlanks()
		sp, err := p.span()
		if err != nil {
			return nil, err
		}
		spans = append(spans, sp)
		p.skipBlanks()
	}
	if !p.accept(']') {
		return nil, p.expected("',' or ']'")
	}
	set := unionOf(spans)
	if !p.accept(':') {
		return slices.Repeat(List{set}, set.Len()), nil
	}
	start := p.offset
	threads, ok := p.number()
	switch {
	case !ok:
		return nil, p.expected("a thread count")
	case threads == 0:
		return nil, p.faultAt(start, "a group needs at least one thread")
	case threads > set.Len():
		return nil, p.faultAt(start, fmt.Sprintf("more threads than CPUs in the group, which has %d", set.Len()))
	}
	return slices.Repeat(List{set}, threads), nil
}

// span reads a span and marks its CPUs as used.
func (p *parser) span() (span, error) {
	start := p.offset
	first, err := p.cpu()
	last := first
	if err == nil && p.accept('-') {
		last, err = p.cpu()
	}
	if err != nil {
		return span{}, err
	}
	if last < first {
		return span{}, p.faultAt(start, fmt.Sprintf("the range %d-%d is reversed", first, last))
	}
	for cpu := first; cpu <= last; cpu++ {
		if p.used[cpu] {
			return span{}, p.faultAt(start, fmt.Sprintf("CPU %d is used twice", cpu))
		}
		p.used[cpu] = true
	}
	return span{first, last}, nil
}

func (p *parser) cpu() (int, error) {
	start := p.offset
	cpu, ok := p.number()
	if !ok {
		return 0, p.expected("a CPU number")
	}
	if cpu > maxCPU {
		return 0, p.faultAt(start, fmt.Sprintf("CPU numbers end at %d", maxCPU))
	}
	return cpu, nil
}

// number reads ASCII digits. The result saturates above any valid CPU or thread count.
func (p *parser) number() (n int, ok bool) {
	const tooLarge = maxCPU + 2
	for ; !p.atEnd() && '0' <= p.text[p.offset] && p.text[p.offset] <= '9'; p.offset++ {
		n, ok = min(n*10+int(p.text[p.offset]-'0'), tooLarge), true
	}
	return n, ok
}

func (p *parser) atEnd() bool { return p.offset == len(p.text) }

func (p *parser) accept(c byte) bool {
	if p.atEnd() || p.text[p.offset] != c {
		return false
	}
	p.offset++
	return true
}

func (p *parser) skipBlanks() {
	p.offset = len(p.text) - len(strings.TrimLeft(p.text[p.offset:], " \t\r\n"))
}

func (p *parser) expected(what string) error {
	if p.atEnd() {
		return p.faultAt(p.offset, "expected "+what+", found the end")
	}
	found, _ := utf8.DecodeRuneInString(p.text[p.offset:])
	return p.faultAt(p.offset, fmt.Sprintf("expected %s, found %q", what, found))
}

func (p *parser) faultAt(offset int, reason string) error {
	return &SyntaxError{Value: p.text, Offset: offset, Reason: reason}
}
