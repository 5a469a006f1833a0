package main

import (
	"fmt"
	"strconv"
	"strings"
)

func writeNames(s *source, t *table) {
	s.line("// The types of the requests that have a codec.\nconst (")
	for _, r := range t.requests {
		s.line("%s Type = 0x%06x", r.name, r.id)
	}
	s.line(")\n\n// The types of their events.\nconst (")
	for _, e := range t.events {
		s.line("%sType Type = 0x%06x", e.name, e.id)
	}
	s.line(")\n\n// serviceNames holds each service's name and then its methods' names, by id.")
	s.line("var serviceNames = map[int32]string{")
	for _, service := range t.services {
		s.line("0x%02x: %q,", service.id, strings.Join(service.names, " "))
	}
	s.line("}")
}

func writeRequests(s *source, t *table) {
	for _, r := range t.requests {
		s.line("\n// %sRequest is %s. Answer it with [%s].", r.name, r.title, r.reply)
		s.addressed(r.name+"Request", "r", "appendRequestHeader", r.name, r.fields)
	}
}

func writeEvents(s *source, t *table) {
	for _, e := range t.events {
		s.line("\n// %s is an event of %s, sent under that request's correlation id.", e.name, e.title)
		s.addressed(e.name, "e", "appendEventHeader", e.name+"Type", e.fields)
	}
}

// addressed writes a message that carries a partition id: a request or an event.
func (s *source) addressed(name, receiver, header, messageType string, fields []field) {
	s.declare(name, fields)
	s.decodeMethod(name, receiver, "open(m, "+messageType+")", "err", fields)
	s.line("\n// Append appends %s to dst as a whole message.", receiver)
	s.line("func (%s *%s) Append(dst []byte, correlationID int64, partitionID int32) []byte {", receiver, name)
	s.appendBody(header+"(dst, "+messageType+", correlationID, partitionID", fields, member(receiver))
}

func writeResponses(s *source, t *table) {
	const header = "appendResponseHeader(dst, request|roleResponse, correlationID"
	s.line("\n// AppendEmptyResponse appends a response with no parameters.")
	s.line("func AppendEmptyResponse(dst []byte, request Type, correlationID int64) []byte {")
	s.appendBody(header, nil, nil)
	s.line("\n// DecodeEmptyResponse checks that m is a response.")
	s.line("func DecodeEmptyResponse(m Message) error {\nvar d decoder\nd.openResponse(m)\nreturn d.responseErr()\n}")
	for _, k := range t.shapes {
		name := k.responseName()
		s.line("\n// Append%s appends a response whose only parameter is v.", name)
		s.line("func Append%s(dst []byte, request Type, correlationID int64, v %s) []byte {", name, k.goType)
		s.appendBody(header, []field{{kind: k}}, func(field) string { return "v" })
		s.line("\n// Decode%s reads what Append%[1]s writes.", name)
		s.line("func Decode%s(m Message) (%s, error) {\nvar d decoder\nd.openResponse(m)", name, k.goType)
		s.line("v := %s\nreturn v, d.responseErr()\n}", k.read(`"response"`, "nil"))
	}
	for _, r := range t.responses {
		s.line("\n// %s is a response with several parameters.", r.name)
		s.declare(r.name, r.fields)
		s.decodeMethod(r.name, "r", "openResponse(m)", "responseErr", r.fields)
		s.line("\n// Append appends r to dst as a whole message.")
		s.line("func (r *%s) Append(dst []byte, request Type, correlationID int64) []byte {", r.name)
		s.appendBody(header, r.fields, member("r"))
	}
}

// writeTestLists lets the tests cover a message as soon as it is in the table.
func writeTestLists(s *source, t *table) {
	s.line("func allCodecs() []codec {\nreturn []codec{")
	for _, r := range t.requests {
		s.line("addressedCodec[%sRequest](%[1]s),", r.name)
	}
	for _, e := range t.events {
		s.line("addressedCodec[%s](%[1]sType),", e.name)
	}
	for _, r := range t.responses {
		s.line("responseCodec[%s](),", r.name)
	}
	for _, k := range t.shapes {
		s.line("shapeCodec(%q, Append%[1]s, Decode%[1]s),", k.responseName())
	}
	s.line("}\n}\n\n// replyNames names the codec of each request's response.")
	s.line("func replyNames() map[Type]string {\nreturn map[Type]string{")
	for _, r := range t.requests {
		s.line("%s: %q,", r.name, strings.TrimPrefix(r.reply, "Append"))
	}
	s.line("}\n}")
}

func member(receiver string) func(field) string {
	return func(f field) string { return receiver + "." + exported(f.name) }
}

func (s *source) declare(name string, fields []field) {
	if len(fields) == 0 {
		s.line("type %s struct{}", name)
		return
	}
	s.line("type %s struct {", name)
	for _, f := range fields {
		s.line("%s %s", exported(f.name), f.kind.goType)
	}
	s.line("}")
}

func (s *source) decodeMethod(name, receiver, open, result string, fields []field) {
	s.line("\n// Decode fills %s from m.", receiver)
	s.line("func (%s *%s) Decode(m Message) error {\nvar d decoder\nd.%s", receiver, name, open)
	s.readFields(fields, "", member(receiver))
	s.line("return d.%s()\n}", result)
}

func (s *source) readFields(fields []field, prefix string, value func(field) string) {
	for i, f := range fields {
		if f.optional && (i == 0 || !fields[i-1].optional) {
			s.line("d.optional = true")
		}
		s.line("%s = %s", value(f), f.kind.read(strconv.Quote(prefix+f.name), value(f)))
	}
}

// appendBody writes the rest of an Append function. header is a call that lacks its last argument.
func (s *source) appendBody(header string, fields []field, value func(field) string) {
	fixed, framed, fixedBytes := layout(fields)
	steps := []string{fmt.Sprintf("dst = %s, %d)", header, fixedBytes)}
	for _, f := range fixed {
		steps[0] += "\n" + f.kind.write(value(f))
	}
	for _, f := range framed {
		steps = append(steps, f.kind.write(value(f)))
	}
	for i, step := range steps {
		if i == len(steps)-1 {
			s.line("last := len(dst)")
		}
		s.line("%s", step)
	}
	s.line("return finish(dst, last)\n}")
}

// layout parts the fields that share the first frame from those with frames of their own.
func layout(fields []field) (fixed, framed []field, fixedBytes int) {
	for _, f := range fields {
		if f.kind.size > 0 {
			fixed = append(fixed, f)
			fixedBytes += f.kind.size
		} else {
			framed = append(framed, f)
		}
	}
	return fixed, framed, fixedBytes
}
