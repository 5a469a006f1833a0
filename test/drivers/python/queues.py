"""The operations on a queue."""

from collections.abc import Callable

from hazelcast.proxy.queue import Queue

from maps import discard, seconds
from values import Count

ObjectQueue = Queue[object]


def drain(q: ObjectQueue, limit: list[object]) -> list[object]:
    items: list[object] = []
    q.drain_to(items, *(int(str(n)) for n in limit)).result()
    return items


QUEUE_OPERATIONS: dict[str, Callable[[ObjectQueue, list[object]], object]] = {
    "queue.offer": lambda q, a: q.offer(a[0], *seconds(a)).result(),
    "queue.put": lambda q, a: discard(q.put(a[0]).result()),
    "queue.poll": lambda q, a: q.poll(*seconds(a)).result(),
    "queue.take": lambda q, a: q.take().result(),
    "queue.peek": lambda q, a: q.peek().result(),
    "queue.items": lambda q, a: q.iterator().result(),
    "queue.drain": drain,
    "queue.size": lambda q, a: Count(q.size().result()),
    "queue.isEmpty": lambda q, a: q.is_empty().result(),
    "queue.remainingCapacity": lambda q, a: Count(q.remaining_capacity().result()),
    "queue.contains": lambda q, a: q.contains(a[0]).result(),
    "queue.remove": lambda q, a: q.remove(a[0]).result(),
    "queue.addAll": lambda q, a: q.add_all(a).result(),
    "queue.containsAll": lambda q, a: q.contains_all(a).result(),
    "queue.removeAll": lambda q, a: q.remove_all(a).result(),
    "queue.retainAll": lambda q, a: q.retain_all(a).result(),
    "queue.clear": lambda q, a: discard(q.clear().result()),
    "queue.destroy": lambda q, a: discard(q.destroy()),
}
