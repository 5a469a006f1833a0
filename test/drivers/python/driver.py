"""Runs commands through the official Python client. test/internal/command defines the protocol."""

import gc
import json
import sys
from collections.abc import Callable, Iterable
from typing import NotRequired, TypedDict

from hazelcast import HazelcastClient
from hazelcast.config import IntType
from hazelcast.core import MemberInfo
from hazelcast.future import Future
from hazelcast.lifecycle import LifecycleState
from hazelcast.proxy.map import Map
from hazelcast.proxy.queue import Queue

from events import Events
from values import CLASS_ID, FACTORY_ID, AwareKey, Count, Value, decode, encode


class Options(TypedDict):
    addresses: list[str]
    clusterName: str
    singleConnection: bool
    connectTimeoutMillis: int
    heartbeatIntervalMillis: int
    heartbeatTimeoutMillis: int
    numbers: str


class Command(TypedDict):
    op: str
    client: int
    name: str
    args: NotRequired[list[Value]]
    options: NotRequired[Options]


ObjectMap = Map[object, object]


def pipeline(calls: Iterable[Future[object]]) -> list[object]:
    """Starts every call, in order, and only then waits for them."""
    return [call.result() for call in list(calls)]


def discard(_result: object) -> None:
    """Hides a result that the other clients do not have."""


def address(member: MemberInfo) -> str:
    return f"{member.address.host}:{member.address.port}"


def entries_between(start: int, stop: int) -> dict[object, object]:
    return {f"key-{i}": f"value-{i}" for i in range(start, stop)}


def check_all(m: ObjectMap, want: dict[object, object]) -> Count:
    got = m.get_all(list(want)).result()
    return Count(sum(got.get(key) == value for key, value in want.items()))


def check_each(m: ObjectMap, want: dict[object, object]) -> Count:
    got = pipeline(m.get(key) for key in want)
    return Count(sum(a == b for a, b in zip(got, want.values())))


MAP_OPERATIONS: dict[str, Callable[[ObjectMap, list[object]], object]] = {
    "map.put": lambda m, a: m.put(a[0], a[1]).result(),
    "map.set": lambda m, a: discard(m.set(a[0], a[1]).result()),
    "map.get": lambda m, a: m.get(a[0]).result(),
    "map.remove": lambda m, a: m.remove(a[0]).result(),
    "map.delete": lambda m, a: discard(m.delete(a[0]).result()),
    "map.containsKey": lambda m, a: m.contains_key(a[0]).result(),
    "map.putIfAbsent": lambda m, a: m.put_if_absent(a[0], a[1]).result(),
    "map.replace": lambda m, a: m.replace(a[0], a[1]).result(),
    "map.replaceIfSame": lambda m, a: m.replace_if_same(a[0], a[1], a[2]).result(),
    "map.removeIfSame": lambda m, a: m.remove_if_same(a[0], a[1]).result(),
    "map.getAll": lambda m, a: [item for entry in m.get_all(a).result().items() for item in entry],
    "map.putAll": lambda m, a: discard(m.put_all(dict(zip(a[::2], a[1::2]))).result()),
    "map.size": lambda m, a: Count(m.size().result()),
    "map.isEmpty": lambda m, a: m.is_empty().result(),
    "map.clear": lambda m, a: discard(m.clear().result()),
    "map.destroy": lambda m, a: discard(m.destroy()),
    "map.putEachAsync": lambda m, a: pipeline(m.put(a[0], value) for value in a[1:]),
}

RANGE_OPERATIONS: dict[str, Callable[[ObjectMap, dict[object, object]], object]] = {
    "range.putAll": lambda m, entries: discard(m.put_all(entries).result()),
    "range.getAll": check_all,
    "range.put": lambda m, entries: discard(pipeline(m.put(k, v) for k, v in entries.items())),
    "range.get": check_each,
}


class Client:
    """One official client."""

    def __init__(self, options: Options) -> None:
        self.int_type = "int64" if options["numbers"] == "int64" else "int32"
        self.disconnects = 0
        self.events = Events()
        self.hazelcast = HazelcastClient(
            cluster_members=options["addresses"],
            cluster_name=options["clusterName"],
            smart_routing=not options["singleConnection"],
            cluster_connect_timeout=options["connectTimeoutMillis"] / 1000,
            heartbeat_interval=options["heartbeatIntervalMillis"] / 1000,
            heartbeat_timeout=options["heartbeatTimeoutMillis"] / 1000,
            default_int_type=IntType.LONG if self.int_type == "int64" else IntType.INT,
            data_serializable_factories={FACTORY_ID: {CLASS_ID: AwareKey}},
            lifecycle_listeners=[self.on_lifecycle],
        )

    def on_lifecycle(self, state: str) -> None:
        if state == LifecycleState.DISCONNECTED:
            self.disconnects += 1

    def run(self, op: str, name: str, args: list[Value]) -> object:
        if op in RANGE_OPERATIONS:
            entries = entries_between(int(args[0]["text"]), int(args[1]["text"]))
            return RANGE_OPERATIONS[op](self.hazelcast.get_map(name), entries)
        a = [decode(arg, self.int_type) for arg in args]
        match op:
            case "disconnects":
                return Count(self.disconnects)
            case "events":
                return self.events.take(name)
            case "members.listen":
                self.hazelcast.cluster_service.add_listener(
                    member_added=lambda member: self.events.add(name, "added", address(member)),
                    member_removed=lambda member: self.events.add(name, "removed", address(member)),
                )
                return None
            case "queue.offer":
                queue: Queue[object] = self.hazelcast.get_queue(name)
                return queue.offer(a[0]).result()
            case "sql.execute":
                return self.hazelcast.sql.execute(str(a[0])).result().close().result()
        return MAP_OPERATIONS[op](self.hazelcast.get_map(name), a)


def run(clients: dict[int, Client], command: Command) -> Value:
    match command["op"]:
        case "connect":
            clients[command["client"]] = Client(command["options"])
        case "shutdown":
            clients.pop(command["client"]).hazelcast.shutdown()
        case op:
            client = clients[command["client"]]
            return encode(client.run(op, command["name"], command.get("args", [])), client.int_type)
    return Value(type="null")


def main() -> None:
    gc.set_threshold(1_000_000)  # or the collector rescans every big batch many times
    clients: dict[int, Client] = {}
    for line in sys.stdin.buffer:
        try:
            reply = json.dumps({"value": run(clients, json.loads(line))})
        except Exception as error:
            kind = type(error).__name__.removesuffix("Error")
            reply = json.dumps({"error": {"kind": kind, "message": str(error)}})
        print(reply, flush=True)


if __name__ == "__main__":
    main()
