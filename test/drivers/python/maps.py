"""The operations on a map."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

from hazelcast.core import SimpleEntryView
from hazelcast.future import Future
from hazelcast.proxy.map import Map

from values import Count, Long

ObjectMap = Map[object, object]


def pipeline(calls: Iterable[Future[object]]) -> list[object]:
    """Starts every call, in order, and only then waits for them."""
    return [call.result() for call in list(calls)]


def discard(_result: object) -> None:
    """Hides a result that the other clients do not have."""


def seconds(args: list[object]) -> list[float]:
    """Returns the durations among args."""
    return [arg.total_seconds() for arg in args if isinstance(arg, timedelta)]


def fields(view: SimpleEntryView[object, object] | None) -> list[object] | None:
    if view is None:
        return None
    return [view.value, *map(Long, (view.version, view.ttl, view.max_idle, view.expiration_time))]


def try_lock(m: ObjectMap, key: object, timeout: float, lease: float = -0.001) -> bool:
    return m.try_lock(key, lease, timeout).result()


def increment(m: ObjectMap, key: object, workers: int, times: int) -> None:
    def work() -> None:
        for _ in range(times):
            m.lock(key).result()
            m.set(key, str(int(str(m.get(key).result())) + 1)).result()
            m.unlock(key).result()

    with ThreadPoolExecutor(workers) as pool:
        for worker in [pool.submit(work) for _ in range(workers)]:
            worker.result()


def entries_between(start: int, stop: int) -> dict[object, object]:
    return {f"key-{i}": f"value-{i}" for i in range(start, stop)}


def check_all(m: ObjectMap, want: dict[object, object]) -> Count:
    got = m.get_all(list(want)).result()
    return Count(sum(got.get(key) == value for key, value in want.items()))


def check_each(m: ObjectMap, want: dict[object, object]) -> Count:
    got = pipeline(m.get(key) for key in want)
    return Count(sum(a == b for a, b in zip(got, want.values())))


MAP_OPERATIONS: dict[str, Callable[[ObjectMap, list[object]], object]] = {
    "map.put": lambda m, a: m.put(a[0], a[1], *seconds(a)).result(),
    "map.set": lambda m, a: discard(m.set(a[0], a[1], *seconds(a)).result()),
    "map.get": lambda m, a: m.get(a[0]).result(),
    "map.remove": lambda m, a: m.remove(a[0]).result(),
    "map.delete": lambda m, a: discard(m.delete(a[0]).result()),
    "map.containsKey": lambda m, a: m.contains_key(a[0]).result(),
    "map.putIfAbsent": lambda m, a: m.put_if_absent(a[0], a[1], *seconds(a)).result(),
    "map.replace": lambda m, a: m.replace(a[0], a[1]).result(),
    "map.replaceIfSame": lambda m, a: m.replace_if_same(a[0], a[1], a[2]).result(),
    "map.removeIfSame": lambda m, a: m.remove_if_same(a[0], a[1]).result(),
    "map.getAll": lambda m, a: [item for entry in m.get_all(a).result().items() for item in entry],
    "map.putAll": lambda m, a: discard(m.put_all(dict(zip(a[::2], a[1::2]))).result()),
    "map.size": lambda m, a: Count(m.size().result()),
    "map.isEmpty": lambda m, a: m.is_empty().result(),
    "map.clear": lambda m, a: discard(m.clear().result()),
    "map.destroy": lambda m, a: discard(m.destroy()),
    "map.putTransient": lambda m, a: discard(m.put_transient(a[0], a[1], *seconds(a)).result()),
    "map.setTtl": lambda m, a: m.set_ttl(a[0], *seconds(a)).result(),
    "map.tryPut": lambda m, a: m.try_put(a[0], a[1], *seconds(a)).result(),
    "map.tryRemove": lambda m, a: m.try_remove(a[0], *seconds(a)).result(),
    "map.evict": lambda m, a: m.evict(a[0]).result(),
    "map.evictAll": lambda m, a: discard(m.evict_all().result()),
    "map.flush": lambda m, a: discard(m.flush().result()),
    "map.containsValue": lambda m, a: m.contains_value(a[0]).result(),
    "map.entryView": lambda m, a: fields(m.get_entry_view(a[0]).result()),
    "map.keySet": lambda m, a: list(m.key_set().result()),
    "map.values": lambda m, a: list(m.values().result()),
    "map.entrySet": lambda m, a: [item for entry in m.entry_set().result() for item in entry],
    "map.lock": lambda m, a: discard(m.lock(a[0], *seconds(a)).result()),
    "map.tryLock": lambda m, a: try_lock(m, a[0], *seconds(a)),
    "map.unlock": lambda m, a: discard(m.unlock(a[0]).result()),
    "map.forceUnlock": lambda m, a: discard(m.force_unlock(a[0]).result()),
    "map.isLocked": lambda m, a: m.is_locked(a[0]).result(),
    "map.executeOnKey": lambda m, a: m.execute_on_key(a[0], a[1]).result(),
    "map.executeOnKeys": lambda m, a: [item for entry in m.execute_on_keys(a[1:], a[0]).result() for item in entry],
    "map.executeOnAll": lambda m, a: [item for entry in m.execute_on_entries(a[0]).result() for item in entry],
    "map.putEachAsync": lambda m, a: pipeline(m.put(a[0], value) for value in a[1:]),
}

RANGE_OPERATIONS: dict[str, Callable[[ObjectMap, dict[object, object]], object]] = {
    "range.putAll": lambda m, entries: discard(m.put_all(entries).result()),
    "range.getAll": check_all,
    "range.put": lambda m, entries: discard(pipeline(m.put(k, v) for k, v in entries.items())),
    "range.get": check_each,
}
