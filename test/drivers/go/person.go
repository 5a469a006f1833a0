package main

import (
	"reflect"

	"github.com/hazelcast/hazelcast-go-client/serialization"
)

type person struct {
	name string
	age  int32
}

type personSerializer struct{}

func (personSerializer) Type() reflect.Type { return reflect.TypeFor[person]() }

func (personSerializer) TypeName() string { return "Person" }

func (personSerializer) Read(r serialization.CompactReader) object {
	return person{name: *r.ReadString("name"), age: r.ReadInt32("age")}
}

func (personSerializer) Write(w serialization.CompactWriter, o object) {
	p := o.(person)
	w.WriteString("name", &p.name)
	w.WriteInt32("age", p.age)
}
