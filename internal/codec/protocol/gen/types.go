package main

// writeTypes writes the codecs of structs, containers and nullables.
func writeTypes(s *source, t *table) {
	for _, k := range t.kinds {
		switch k.form {
		case formStruct:
			s.structCodec(k)
		case formNullable:
			s.nullableCodec(k)
		case formPacked:
			s.packedCodec(k)
		case formList, formMap:
			s.containerCodec(k)
		}
	}
}

const (
	enterOrReturn = "outer, ok := d.enter(param)\nif !ok {\nreturn v\n}"
	leaveAndEnd   = "d.leave(param, outer)\nreturn v\n}"
	appendBegin   = "dst = appendMarker(dst, flagBegin)"
	appendEnd     = "return appendMarker(dst, flagEnd)\n}"
)

func (s *source) beginRead(k *kind) {
	s.line("\nfunc (d *decoder) read%s(param string) (v %s) {", k.name, k.goType)
}

func (s *source) beginAppend(k *kind) {
	if k.goType == "[]byte" {
		s.line("\nfunc append%s(dst, v []byte) []byte {", k.name)
		return
	}
	s.line("\nfunc append%s(dst []byte, v %s) []byte {", k.name, k.goType)
}

func (s *source) structCodec(k *kind) {
	fixed, framed, fixedBytes := layout(k.fields)
	s.line("\n// %s is the protocol's custom type of that name.", k.name)
	s.declare(k.name, k.fields)

	s.beginRead(k)
	s.line(enterOrReturn)
	if fixedBytes > 0 {
		s.line("d.openFixed(param)")
	}
	s.readFields(k.fields, k.name+".", member("v"))
	s.line(leaveAndEnd)

	s.beginAppend(k)
	s.line(appendBegin)
	if fixedBytes > 0 {
		s.line("dst = appendFrameHeader(dst, %d, 0)", fixedBytes)
	}
	for _, f := range append(fixed, framed...) {
		s.line("%s", f.kind.write(member("v")(f)))
	}
	s.line(appendEnd)
}

func (s *source) nullableCodec(k *kind) {
	read, value, isNull := k.item.read("param", "nil"), "v", "v == nil"
	switch {
	case k.item.form == formStruct:
		read, value = "new("+read+")", "*v"
	case k.item.name == "String":
		isNull = `v == ""`
	case k.item.name == "Data":
		isNull = "len(v) == 0"
	}
	s.beginRead(k)
	s.line("if d.null() {\nreturn v\n}\nreturn %s\n}", read)
	s.beginAppend(k)
	s.line("if %s {\nreturn appendMarker(dst, flagNull)\n}\nreturn append%s(dst, %s)\n}", isNull, k.item.name, value)
}

func (s *source) packedCodec(k *kind) {
	itemBytes := k.item.size
	if k.key != nil {
		itemBytes += k.key.size
	}
	s.beginRead(k)
	s.line("outer, count := d.openPacked(param, %d)\nv = make(%s, count)", itemBytes, k.goType)
	s.line("for i := range v {\nv[i] = %s\n}\nd.scope = outer\nreturn v\n}", k.readItem())
	s.beginAppend(k)
	s.line("dst = appendFrameHeader(dst, len(v)*%d, 0)", itemBytes)
	s.writeItems(k)
	s.line("return dst\n}")
}

func (s *source) containerCodec(k *kind) {
	if k.form == formMap {
		s.beginRead(k)
		s.line("%s\nv = %s{}", enterOrReturn, k.goType)
		s.line("for d.more() {\nkey := %s\nv[key] = %s\n}", k.key.read("param", "nil"), k.item.read("param", "nil"))
	} else {
		s.line("\nfunc (d *decoder) read%s(param string, v %s) %[2]s {\nv = v[:0]", k.name, k.goType)
		s.line("%s\nfor d.more() {\nv = append(v, %s)\n}", enterOrReturn, k.readItem())
	}
	s.line(leaveAndEnd)

	s.beginAppend(k)
	s.line(appendBegin)
	s.writeItems(k)
	s.line(appendEnd)
}

// readItem is the expression that decodes one item, or pair, of the list k.
func (k *kind) readItem() string {
	item := k.item.read("param", "nil")
	if k.key == nil {
		return item
	}
	return k.goType[len("[]"):] + "{" + k.key.read("param", "nil") + ", " + item + "}"
}

// writeItems writes the loop that encodes the content of v, a k.
func (s *source) writeItems(k *kind) {
	switch {
	case k.form == formMap:
		s.line("for key, item := range v {\n%s\n%s\n}", k.key.write("key"), k.item.write("item"))
	case k.key != nil:
		s.line("for _, pair := range v {\n%s\n%s\n}", k.key.write("pair.Key"), k.item.write("pair.Value"))
	default:
		s.line("for _, item := range v {\n%s\n}", k.item.write("item"))
	}
}
