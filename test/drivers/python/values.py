"""Converts between the tests' typed values and the client's objects."""

import base64
import struct
from dataclasses import dataclass
from datetime import timedelta
from typing import NotRequired, TypedDict

from hazelcast.core import HazelcastJsonValue
from hazelcast.serialization.api import (
    CompactReader,
    CompactSerializer,
    CompactWriter,
    IdentifiedDataSerializable,
    ObjectDataInput,
    ObjectDataOutput,
)

FACTORY_ID = 1
CLASS_ID = 1
CALL_FACTORY_ID = 2


class Value(TypedDict):
    type: str
    text: NotRequired[str]
    items: NotRequired[list["Value"]]


@dataclass
class Count:
    """A result that is an int32 however the client serializes ints."""

    n: int


@dataclass
class Long:
    """A result that is an int64 however the client serializes ints."""

    n: int


@dataclass(frozen=True)
class Person:
    name: str
    age: int


class PersonSerializer(CompactSerializer[Person]):
    def get_class(self) -> type[Person]:
        return Person

    def get_type_name(self) -> str:
        return "Person"

    def read(self, reader: CompactReader) -> Person:
        return Person(reader.read_string("name") or "", reader.read_int32("age"))

    def write(self, writer: CompactWriter, obj: Person) -> None:
        writer.write_string("name", obj.name)
        writer.write_int32("age", obj.age)


@dataclass(frozen=True)
class Suffix:
    """Names a Go function by its Compact type."""

    text: str


class SuffixSerializer(CompactSerializer[Suffix]):
    def get_class(self) -> type[Suffix]:
        return Suffix

    def get_type_name(self) -> str:
        return "Suffix"

    def read(self, reader: CompactReader) -> Suffix:
        return Suffix(reader.read_string("text") or "")

    def write(self, writer: CompactWriter, obj: Suffix) -> None:
        writer.write_string("text", obj.text)


@dataclass
class Call(IdentifiedDataSerializable):
    """Names a Go function by its factory and class ids."""

    class_id: int
    argument: str

    def get_factory_id(self) -> int:
        return CALL_FACTORY_ID

    def get_class_id(self) -> int:
        return self.class_id

    def write_data(self, object_data_output: ObjectDataOutput) -> None:
        object_data_output.write_string(self.argument)


class AwareKey(IdentifiedDataSerializable):
    """A key whose partition key is not among its serialized fields."""

    def __init__(self, key_id: str = "", partition_key: object = None) -> None:
        self.id = key_id
        self.partition_key = partition_key

    def get_partition_key(self) -> object:
        return self.partition_key

    def get_factory_id(self) -> int:
        return FACTORY_ID

    def get_class_id(self) -> int:
        return CLASS_ID

    def write_data(self, object_data_output: ObjectDataOutput) -> None:
        object_data_output.write_string(self.id)

    def read_data(self, object_data_input: ObjectDataInput) -> None:
        self.id = object_data_input.read_string()


def decode(value: Value, int_type: str) -> object:
    text = value.get("text", "")
    match value["type"]:
        case "string":
            return text
        case name if name == int_type:
            return int(text)
        case "double":
            return struct.unpack(">d", bytes.fromhex(text))[0]
        case "bool":
            return text == "true"
        case "bytes":
            return bytearray(base64.b64decode(text))
        case "json":
            return HazelcastJsonValue(text)
        case "aware":
            return AwareKey(text, decode(value["items"][0], int_type))
        case "person":
            return Person(text, int(value["items"][0]["text"]))
        case "call":
            return Call(int(value["items"][0]["text"]), text)
        case "suffix":
            return Suffix(text)
        case "millis":
            return timedelta(milliseconds=int(text))
    raise ValueError(f"this client cannot write {value['type']}")


def encode(result: object, int_type: str) -> Value:
    match result:
        case None:
            return Value(type="null")
        case str():
            return Value(type="string", text=result)
        case bool():
            return Value(type="bool", text=str(result).lower())
        case int():
            return Value(type=int_type, text=str(result))
        case Count(n):
            return Value(type="int32", text=str(n))
        case Long(n):
            return Value(type="int64", text=str(n))
        case Person(name, age):
            return Value(type="person", text=name, items=[encode(Count(age), int_type)])
        case float():
            return Value(type="double", text=struct.pack(">d", result).hex())
        case bytearray():
            return Value(type="bytes", text=base64.b64encode(result).decode())
        case HazelcastJsonValue():
            return Value(type="json", text=result.to_string())
        case AwareKey():
            return Value(type="aware", text=result.id)
        case list():
            return Value(type="list", items=[encode(item, int_type) for item in result])
    raise ValueError(f"the driver cannot report a {type(result)}")
