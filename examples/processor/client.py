"""Calls the processor and the task of main.go. Usage: client.py [HOST:PORT]"""

import sys
from dataclasses import dataclass

import hazelcast
from hazelcast.errors import ExecutionError
from hazelcast.proxy.map import BlockingMap
from hazelcast.serialization.api import (
    CompactReader,
    CompactSerializer,
    CompactWriter,
    IdentifiedDataSerializable,
    ObjectDataInput,
    ObjectDataOutput,
)


@dataclass
class Restock(IdentifiedDataSerializable):
    """The member knows this by its factory and class ids."""

    change: int

    def get_factory_id(self) -> int:
        return 1

    def get_class_id(self) -> int:
        return 1

    def write_data(self, object_data_output: ObjectDataOutput) -> None:
        object_data_output.write_int(self.change)

    def read_data(self, object_data_input: ObjectDataInput) -> None:
        self.change = object_data_input.read_int()


@dataclass
class Total:
    """The member knows this by its Compact type name."""

    map_name: str


class TotalSerializer(CompactSerializer[Total]):
    def get_class(self) -> type[Total]:
        return Total

    def get_type_name(self) -> str:
        return "Total"

    def write(self, writer: CompactWriter, obj: Total) -> None:
        writer.write_string("map_name", obj.map_name)

    def read(self, reader: CompactReader) -> Total:
        return Total(reader.read_string("map_name") or "")


def main(address: str) -> None:
    client = hazelcast.HazelcastClient(cluster_members=[address], compact_serializers=[TotalSerializer()])
    try:
        stock: BlockingMap[str, int] = client.get_map("stock").blocking()
        stock.clear()
        print("hazelnuts:", stock.execute_on_key("hazelnuts", Restock(12)))
        print("walnuts:", stock.execute_on_key("walnuts", Restock(5)))
        try:
            stock.execute_on_key("walnuts", Restock(-6))
        except ExecutionError as error:
            print("refused:", str(error).splitlines()[0])
        reports = client.get_executor("reports").blocking()
        print("in all:", reports.execute_on_key_owner("hazelnuts", Total("stock")))
    finally:
        client.shutdown()


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1:5701")
