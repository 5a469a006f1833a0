package main

import (
	"encoding/base64"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/hazelcast/hazelcast-go-client/serialization"
	"github.com/hazelcast/hazelcast-go-client/types"

	"github.com/cobnut-grid/cobnut/test/internal/command"
)

// object is a key, value or result as the client's untyped API has it.
type object = any

func decode(v command.Value) (object, error) {
	switch v.Type {
	case command.TypeString:
		return v.Text, nil
	case command.TypeInt32:
		n, err := strconv.ParseInt(v.Text, 10, 32)
		return int32(n), err
	case command.TypeInt64:
		return strconv.ParseInt(v.Text, 10, 64)
	case command.TypeDouble:
		bits, err := strconv.ParseUint(v.Text, 16, 64)
		return math.Float64frombits(bits), err
	case command.TypeBool:
		return strconv.ParseBool(v.Text)
	case command.TypeBytes:
		return base64.StdEncoding.DecodeString(v.Text)
	case command.TypeJSON:
		return serialization.JSON(v.Text), nil
	case command.TypePerson:
		age, err := strconv.ParseInt(v.Items[0].Text, 10, 32)
		return person{name: v.Text, age: int32(age)}, err
	case command.TypeMillis:
		return time.ParseDuration(v.Text + "ms")
	}
	return nil, fmt.Errorf("this client cannot write %s", v.Type)
}

func encode(o object) (command.Value, error) {
	switch o := o.(type) {
	case nil:
		return command.Null(), nil
	case string:
		return command.String(o), nil
	case int: // a count: the client deserializes nothing as int
		return command.Int32(int32(o)), nil
	case int32:
		return command.Int32(o), nil
	case int64:
		return command.Int64(o), nil
	case float64:
		return command.Double(o), nil
	case bool:
		return command.Bool(o), nil
	case []byte:
		return command.Bytes(o), nil
	case serialization.JSON:
		return command.JSON(string(o)), nil
	case person:
		return command.Person(o.name, o.age), nil
	case []types.Entry:
		var flat []object
		for _, entry := range o {
			flat = append(flat, entry.Key, entry.Value)
		}
		return encodeList(flat)
	case []object:
		return encodeList(o)
	}
	return command.Value{}, fmt.Errorf("the driver cannot report a %T", o)
}

func encodeList(list []object) (command.Value, error) {
	var items []command.Value
	for _, o := range list {
		item, err := encode(o)
		if err != nil {
			return command.Value{}, err
		}
		items = append(items, item)
	}
	return command.List(items...), nil
}
