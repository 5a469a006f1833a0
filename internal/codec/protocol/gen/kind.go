package main

import (
	"fmt"
	"strings"
)

// kind is a type of the table. Its codec is the pair read<name> and append<name>.
type kind struct {
	form      form
	name      string
	goType    string
	size      int     // if it is fixed
	key, item *kind   // of a container; a nullable's item is what it wraps
	fields    []field // of a struct
}

type form int

const (
	formBuiltin form = iota // written by hand
	formStruct
	formNullable
	formPacked // fixed-size items, or pairs of them, in one frame
	formList   // items, or pairs, between two markers
	formMap
)

var builtins = map[string]*kind{
	"bool":   {name: "Bool", goType: "bool", size: 1},
	"byte":   {name: "Byte", goType: "byte", size: 1},
	"int":    {name: "Int", goType: "int32", size: 4},
	"long":   {name: "Long", goType: "int64", size: 8},
	"uuid":   {name: "UUID", goType: "uuid.UUID", size: 17},
	"string": {name: "String", goType: "string"},
	"bytes":  {name: "Bytes", goType: "[]byte"},
	"data":   {name: "Data", goType: "serial.Data"},
	"owners": {name: "Owners", goType: "[]PartitionOwner"},
}

func (t *table) parseKind(text string, views bool) (*kind, error) {
	switch {
	case text == "string" && views:
		return builtins["bytes"], nil
	case builtins[text] != nil:
		return builtins[text], nil
	case text == "uuid?": // its null flag is always there
		return builtins["uuid"], nil
	case strings.HasSuffix(text, "?"):
		return t.parseNullable(text[:len(text)-1], views)
	case strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]"):
		return t.parseContainer(formList, text[1:len(text)-1], views)
	case strings.HasPrefix(text, "{") && strings.HasSuffix(text, "}"):
		return t.parseContainer(formMap, text[1:len(text)-1], false)
	}
	for _, k := range t.kinds {
		if k.form == formStruct && k.name == text {
			return k, nil
		}
	}
	return nil, fmt.Errorf("unknown type %q", text)
}

func (t *table) parseNullable(text string, views bool) (*kind, error) {
	item, err := t.parseKind(text, views)
	if err != nil {
		return nil, err
	}
	if item.size > 0 {
		return nil, fmt.Errorf("%s cannot be null", text)
	}
	k := &kind{form: formNullable, name: "Nullable" + item.name, goType: item.goType, item: item}
	if item.form == formStruct {
		k.goType = "*" + item.goType
	}
	return t.intern(k), nil
}

func (t *table) parseContainer(f form, text string, views bool) (_ *kind, err error) {
	k := &kind{form: f}
	if key, item, ok := strings.Cut(text, ":"); ok && !strings.ContainsAny(key, "[{") {
		k.key, err = t.parseKind(key, views)
		if err != nil {
			return nil, err
		}
		text = item
	}
	k.item, err = t.parseKind(text, views)
	if err != nil {
		return nil, err
	}
	switch {
	case k.key == nil && f == formMap:
		return nil, fmt.Errorf("the map of %s has no key", text)
	case k.key == nil:
		k.name, k.goType = k.item.name+"List", "[]"+k.item.goType
		if k.item.size > 0 {
			k.form = formPacked
		}
	case k.key.size > 0 && k.item.size > 0 && f == formList:
		k.form = formPacked
		k.name, k.goType = k.pairNames()
	case k.key.size > 0 || k.item.size > 0:
		return nil, fmt.Errorf("pairs of %s and %s have a layout of their own", k.key.name, k.item.name)
	case f == formMap:
		k.name, k.goType = k.key.name+k.item.name+"Map", "map["+k.key.goType+"]"+k.item.goType
	case k.key.name == "Data" && k.item.name == "Data":
		k.name, k.goType = "Entries", "[]Entry"
	default:
		k.name, k.goType = k.pairNames()
	}
	return t.intern(k), nil
}

func (k *kind) pairNames() (name, goType string) {
	return k.key.name + k.item.name + "Pairs", "[]Pair[" + k.key.goType + ", " + k.item.goType + "]"
}

// intern returns the table's one kind of k's name.
func (t *table) intern(k *kind) *kind {
	for _, known := range t.kinds {
		if known.name == k.name {
			return known
		}
	}
	t.kinds = append(t.kinds, k)
	return k
}

// responseName names the response whose only parameter is a k.
func (k *kind) responseName() string { return strings.TrimPrefix(k.name, "Nullable") + "Response" }

// read is the expression that decodes a k. A list is read into the room of reuse.
func (k *kind) read(param, reuse string) string {
	if k.form == formList {
		return fmt.Sprintf("d.read%s(%s, %s)", k.name, param, reuse)
	}
	return fmt.Sprintf("d.read%s(%s)", k.name, param)
}

// write is the statement that encodes value.
func (k *kind) write(value string) string {
	return fmt.Sprintf("dst = append%s(dst, %s)", k.name, value)
}
