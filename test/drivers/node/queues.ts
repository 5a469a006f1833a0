// The operations on a queue.

import { IQueue } from 'hazelcast-client';
import { discard } from './maps';
import { Count, Millis } from './values';

async function drain(q: IQueue<unknown>, limit: number | undefined): Promise<unknown[]> {
    const items: unknown[] = [];
    await q.drainTo(items, limit);
    return items;
}

export async function runOnQueue(op: string, q: IQueue<unknown>, a: unknown[]): Promise<unknown> {
    const timeout = a.find((arg) => arg instanceof Millis)?.n;
    switch (op) {
        case 'queue.offer': return q.offer(a[0], timeout);
        case 'queue.put': return discard(q.put(a[0]));
        case 'queue.poll': return q.poll(timeout);
        case 'queue.take': return q.take();
        case 'queue.peek': return q.peek();
        case 'queue.items': return q.toArray();
        case 'queue.drain': return drain(q, a.map(Number)[0]);
        case 'queue.size': return new Count(await q.size());
        case 'queue.isEmpty': return q.isEmpty();
        case 'queue.remainingCapacity': return new Count(await q.remainingCapacity());
        case 'queue.contains': return q.contains(a[0]);
        case 'queue.remove': return q.remove(a[0]);
        case 'queue.addAll': return q.addAll(a);
        case 'queue.containsAll': return q.containsAll(a);
        case 'queue.removeAll': return q.removeAll(a);
        case 'queue.retainAll': return q.retainAll(a);
        case 'queue.clear': return discard(q.clear());
        case 'queue.destroy': return discard(q.destroy());
    }
    throw new RangeError(`the driver has no operation ${op}`);
}
