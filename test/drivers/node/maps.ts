// The operations on a map.

import { IMap, LockContext } from 'hazelcast-client';
import { Count, Millis } from './values';

export type ObjectMap = IMap<unknown, unknown>;
type Entry = [unknown, unknown];

function pairs(args: unknown[]): Entry[] {
    return Array.from({ length: args.length / 2 }, (_, i) => [args[2 * i], args[2 * i + 1]]);
}

function range(bounds: unknown[]): Entry[] {
    const [from, to] = bounds.map(Number);
    return Array.from({ length: to - from }, (_, i) => [`key-${from + i}`, `value-${from + i}`]);
}

async function checkAll(m: ObjectMap, want: Entry[]): Promise<Count> {
    const got = new Map(await m.getAll(want.map(([key]) => key)));
    return new Count(want.filter(([key, value]) => got.get(key) === value).length);
}

async function checkEach(m: ObjectMap, want: Entry[]): Promise<Count> {
    const got = await Promise.all(want.map(([key]) => m.get(key)));
    return new Count(want.filter(([, value], i) => got[i] === value).length);
}

/** Hides a result that the other clients do not have. */
export async function discard(call: Promise<unknown>): Promise<void> {
    await call;
}

async function entryView(m: ObjectMap, key: unknown): Promise<unknown[] | null> {
    const view = await m.getEntryView(key);
    return view && [view.value, view.version, view.ttl, view.maxIdle, view.expirationTime];
}

async function increment(m: ObjectMap, key: unknown, workers: number, times: number): Promise<void> {
    const work = async (): Promise<void> => {
        for (let i = 0; i < times; i++) {
            await m.lock(key);
            await m.set(key, String(Number(await m.get(key)) + 1));
            await m.unlock(key);
        }
    };
    await Promise.all(Array.from({ length: workers }, () => LockContext.run(work)));
}

export async function runOnMap(op: string, m: ObjectMap, a: unknown[]): Promise<unknown> {
    const ms = a.filter((arg) => arg instanceof Millis).map((duration) => duration.n);
    switch (op) {
        case 'map.put': return m.put(a[0], a[1], ms[0], ms[1]);
        case 'map.set': return discard(m.set(a[0], a[1], ms[0], ms[1]));
        case 'map.get': return m.get(a[0]);
        case 'map.remove': return m.remove(a[0]);
        case 'map.delete': return discard(m.delete(a[0]));
        case 'map.containsKey': return m.containsKey(a[0]);
        case 'map.putIfAbsent': return m.putIfAbsent(a[0], a[1], ms[0], ms[1]);
        case 'map.replace': return m.replace(a[0], a[1]);
        case 'map.replaceIfSame': return m.replaceIfSame(a[0], a[1], a[2]);
        case 'map.removeIfSame': return m.remove(a[0], a[1]);
        case 'map.getAll': return (await m.getAll(a)).flat();
        case 'map.putAll': return m.putAll(pairs(a));
        case 'map.size': return new Count(await m.size());
        case 'map.isEmpty': return m.isEmpty();
        case 'map.clear': return discard(m.clear());
        case 'map.destroy': return discard(m.destroy());
        case 'map.putTransient': return discard(m.putTransient(a[0], a[1], ms[0], ms[1]));
        case 'map.setTtl': return m.setTtl(a[0], ms[0]);
        case 'map.tryPut': return m.tryPut(a[0], a[1], ms[0]);
        case 'map.tryRemove': return m.tryRemove(a[0], ms[0]);
        case 'map.evict': return m.evict(a[0]);
        case 'map.evictAll': return discard(m.evictAll());
        case 'map.flush': return discard(m.flush());
        case 'map.containsValue': return m.containsValue(a[0]);
        case 'map.entryView': return entryView(m, a[0]);
        case 'map.keySet': return m.keySet();
        case 'map.values': return (await m.values()).toArray();
        case 'map.entrySet': return (await m.entrySet()).flat();
        case 'map.lock': return discard(m.lock(a[0], ms[0]));
        case 'map.tryLock': return m.tryLock(a[0], ms[0], ms[1]);
        case 'map.unlock': return discard(m.unlock(a[0]));
        case 'map.forceUnlock': return discard(m.forceUnlock(a[0]));
        case 'map.isLocked': return m.isLocked(a[0]);
        case 'map.increment': return increment(m, a[0], Number(a[1]), Number(a[2]));
        case 'map.executeOnKey': return m.executeOnKey(a[0], a[1]);
        case 'map.putEachAsync': return Promise.all(a.slice(1).map((value) => m.put(a[0], value)));
        case 'range.putAll': return m.putAll(range(a));
        case 'range.getAll': return checkAll(m, range(a));
        case 'range.put': return discard(Promise.all(range(a).map(([key, value]) => m.put(key, value))));
        case 'range.get': return checkEach(m, range(a));
    }
    throw new RangeError(`the driver has no operation ${op}`);
}
