"""Runs commands through the official Python client. test/internal/command defines the protocol."""

import gc
import json
import sys
import threading
from collections.abc import Callable
from typing import NotRequired, TypedDict

from hazelcast import HazelcastClient
from hazelcast.config import IntType
from hazelcast.core import MemberInfo
from hazelcast.future import Future
from hazelcast.lifecycle import LifecycleState
from hazelcast.proxy.base import EntryEvent
from hazelcast.proxy.list import List
from hazelcast.proxy.topic import Topic

from events import Events
from maps import MAP_OPERATIONS, RANGE_OPERATIONS, ObjectMap, entries_between, increment
from queues import QUEUE_OPERATIONS, ObjectQueue
from values import CLASS_ID, FACTORY_ID, AwareKey, Count, PersonSerializer, SuffixSerializer, Value, decode, encode


class Options(TypedDict):
    addresses: list[str]
    clusterName: str
    singleConnection: bool
    connectTimeoutMillis: int
    heartbeatIntervalMillis: int
    heartbeatTimeoutMillis: int
    compact: bool
    nearCache: str
    numbers: str


class Command(TypedDict):
    op: str
    client: int
    name: str
    args: NotRequired[list[Value]]
    options: NotRequired[Options]
    background: NotRequired[bool]


def address(member: MemberInfo) -> str:
    return f"{member.address.host}:{member.address.port}"


def kind(error: Exception) -> str:
    return type(error).__name__.removesuffix("Error")


class Client:
    """One official client."""

    def __init__(self, options: Options) -> None:
        self.int_type = "int64" if options["numbers"] == "int64" else "int32"
        self.disconnects = 0
        self.events = Events()
        self.removers: dict[str, Callable[[], Future[bool]]] = {}  # by log
        self.started: dict[object, Future[object]] = {}
        self.hazelcast = HazelcastClient(
            cluster_members=options["addresses"],
            cluster_name=options["clusterName"],
            smart_routing=not options["singleConnection"],
            cluster_connect_timeout=options["connectTimeoutMillis"] / 1000,
            heartbeat_interval=options["heartbeatIntervalMillis"] / 1000,
            heartbeat_timeout=options["heartbeatTimeoutMillis"] / 1000,
            default_int_type=IntType.LONG if self.int_type == "int64" else IntType.INT,
            data_serializable_factories={FACTORY_ID: {CLASS_ID: AwareKey}},
            compact_serializers=[PersonSerializer(), SuffixSerializer()] if options["compact"] else [],
            near_caches={options["nearCache"]: {}} if options["nearCache"] else {},
            lifecycle_listeners=[self.on_lifecycle],
        )

    def on_lifecycle(self, state: str) -> None:
        if state == LifecycleState.DISCONNECTED:
            self.disconnects += 1

    def run(self, op: str, name: str, args: list[Value]) -> object:
        if op in RANGE_OPERATIONS:
            entries = entries_between(int(args[0]["text"]), int(args[1]["text"]))
            return RANGE_OPERATIONS[op](self.hazelcast.get_map(name), entries)
        if op == "map.increment":
            key = decode(args[0], self.int_type)
            increment(self.hazelcast.get_map(name), key, int(args[1]["text"]), int(args[2]["text"]))
            return None
        a = [decode(arg, self.int_type) for arg in args]
        if op.startswith("topic."):
            self.run_on_topic(op, self.hazelcast.get_topic(name), a)
            return None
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
            case "objects.listen":
                self.hazelcast.add_distributed_object_listener(
                    lambda e: self.events.add(name, e.event_type.lower(), e.service_name, e.name)
                ).result()
                return None
            case "map.listen":
                self.listen(self.hazelcast.get_map(name), str(a[0]), bool(a[1]), *a[2:])
                return None
            case "map.listenForRemovals":
                m: ObjectMap = self.hazelcast.get_map(name)
                registration = m.add_entry_listener(True, removed_func=self.entry_logger(str(a[0]), "removed")).result()
                self.removers[str(a[0])] = lambda: m.remove_entry_listener(registration)
                return None
            case "map.nearCacheHits":  # the client has no public way to ask
                self.hazelcast.get_map(name)
                return Count(self.hazelcast._near_cache_manager.list_near_caches()[0].get_statistics()["hits"])
            case "unlisten":
                self.removers.pop(name)().result()
                return None
            case "objects":
                return [[o.service_name, o.name] for o in self.hazelcast.get_distributed_objects()]
            case "executor.submit":
                return self.hazelcast.get_executor(name).execute_on_key_owner(a[0], a[1]).result()
            case "executor.submitToAll":
                return self.hazelcast.get_executor(name).execute_on_all_members(a[0]).result()
            case "executor.start":
                self.started[a[0]] = self.hazelcast.get_executor(name).execute_on_key_owner(a[1], a[2])
                return None
            case "executor.result":
                return self.started[a[0]].result()
            case "executor.shutdown":
                self.hazelcast.get_executor(name).shutdown().result()
                return None
            case "executor.isShutdown":
                return self.hazelcast.get_executor(name).is_shutdown().result()
            case "queue.listen":
                self.listen_to_queue(self.hazelcast.get_queue(name), str(a[0]), bool(a[1]))
                return None
            case _ if op in QUEUE_OPERATIONS:
                return QUEUE_OPERATIONS[op](self.hazelcast.get_queue(name), a)
            case "list.add":
                items: List[object] = self.hazelcast.get_list(name)
                return items.add(a[0]).result()
            case "sql.execute":
                return self.hazelcast.sql.execute(str(a[0])).result().close().result()
        return MAP_OPERATIONS[op](self.hazelcast.get_map(name), a)

    def run_and_log(self, op: str, name: str, args: list[Value]) -> None:
        try:
            self.events.add(name, "done", self.run(op, name, args))
        except Exception as error:
            self.events.add(name, "failed", kind(error))

    def run_on_topic(self, op: str, topic: Topic[object], a: list[object]) -> None:
        match op:
            case "topic.publish":
                topic.publish(a[0]).result()
            case "topic.publishAll":
                topic.publish_all(a).result()
            case "topic.destroy":
                topic.destroy()
            case "topic.listen":
                registration = topic.add_listener(lambda m: self.events.add(str(a[0]), "message", m.message)).result()
                self.removers[str(a[0])] = lambda: topic.remove_listener(registration)
            case _:
                raise ValueError(f"the driver has no operation {op}")

    def listen_to_queue(self, queue: ObjectQueue, log: str, values: bool) -> None:
        registration = queue.add_listener(
            values,
            item_added_func=lambda e: self.events.add(log, "added", e.item),
            item_removed_func=lambda e: self.events.add(log, "removed", e.item),
        ).result()
        self.removers[log] = lambda: queue.remove_listener(registration)

    def entry_logger(self, log: str, what: str) -> Callable[[EntryEvent[object, object]], None]:
        return lambda e: self.events.add(log, what, e.key, e.value, e.old_value)

    def listen(self, m: ObjectMap, log: str, values: bool, key: object = None) -> None:
        registration = m.add_entry_listener(
            values,
            key,
            added_func=self.entry_logger(log, "added"),
            updated_func=self.entry_logger(log, "updated"),
            removed_func=self.entry_logger(log, "removed"),
            evicted_func=self.entry_logger(log, "evicted"),
            expired_func=self.entry_logger(log, "expired"),
            clear_all_func=lambda e: self.events.add(log, "cleared", Count(e.number_of_affected_entries)),
            evict_all_func=lambda e: self.events.add(log, "all evicted", Count(e.number_of_affected_entries)),
        ).result()
        self.removers[log] = lambda: m.remove_entry_listener(registration)


def run(clients: dict[int, Client], command: Command) -> Value:
    match command["op"]:
        case "connect":
            clients[command["client"]] = Client(command["options"])
        case "shutdown":
            clients.pop(command["client"]).hazelcast.shutdown()
        case op if command.get("background"):
            call = (op, command["name"], command.get("args", []))
            threading.Thread(target=clients[command["client"]].run_and_log, args=call, daemon=True).start()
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
            reply = json.dumps({"error": {"kind": kind(error), "message": str(error)}})
        print(reply, flush=True)


if __name__ == "__main__":
    main()
