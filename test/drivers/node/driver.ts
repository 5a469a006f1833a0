// Runs commands through the official Node client. test/internal/command defines the protocol.

import { createInterface } from 'node:readline';
import { Client as Hazelcast, EntryEvent, JsonStringDeserializationPolicy, LifecycleState, MapListener } from 'hazelcast-client';
import { Events } from './events';
import { discard, ObjectMap, runOnMap } from './maps';
import { runOnQueue } from './queues';
import { AwareKey, Count, decode, encode, FACTORY_ID, NumberType, personSerializer, Value } from './values';

interface Options {
    addresses: string[];
    clusterName: string;
    singleConnection: boolean;
    connectTimeoutMillis: number;
    heartbeatIntervalMillis: number;
    heartbeatTimeoutMillis: number;
    compact: boolean;
    nearCache: string;
    numbers: string;
}

interface Command {
    op: string;
    client: number;
    name: string;
    args?: Value[];
    options: Options;
    background?: boolean;
}

interface Client {
    hazelcast: Hazelcast;
    numberType: NumberType;
    lifecycle: LifecycleState[];
    events: Events;
    /** By log. */
    removers: Map<string, () => Promise<boolean>>;
}

function kind(error: Error): string {
    return error.constructor.name.replace(/(Exception|Error)$/, '');
}

/** The client has no public way to ask. */
function nearCacheHits(hazelcast: Hazelcast): number {
    interface Internals {
        nearCacheManager: { listAllNearCaches(): { getStatistics(): { hitCount: number } }[] };
    }
    return (hazelcast as unknown as Internals).nearCacheManager.listAllNearCaches()[0].getStatistics().hitCount;
}

function mapLogger(events: Events, log: string): MapListener<unknown, unknown> {
    const entry = (what: string) => (e: EntryEvent<unknown, unknown>) => events.add(log, what, e.key, e.value, e.oldValue);
    return {
        added: entry('added'),
        updated: entry('updated'),
        removed: entry('removed'),
        evicted: entry('evicted'),
        expired: entry('expired'),
        mapCleared: (e) => events.add(log, 'cleared', new Count(e.numberOfAffectedEntries)),
        mapEvicted: (e) => events.add(log, 'all evicted', new Count(e.numberOfAffectedEntries)),
    };
}

async function listenToQueue({ hazelcast, events, removers }: Client, name: string, log: string, values: boolean): Promise<void> {
    const queue = await hazelcast.getQueue(name);
    const id = await queue.addItemListener({
        itemAdded: (e) => events.add(log, 'added', e.item),
        itemRemoved: (e) => events.add(log, 'removed', e.item),
    }, values);
    removers.set(log, () => queue.removeItemListener(id));
}

async function runOnClient(op: string, client: Client, name: string, a: unknown[]): Promise<unknown> {
    const { hazelcast, lifecycle, events, removers } = client;
    const listen = async (listener: MapListener<unknown, unknown>, values: boolean, key?: unknown): Promise<void> => {
        const m: ObjectMap = await hazelcast.getMap(name);
        const id = await m.addEntryListener(listener, key, values);
        removers.set(String(a[0]), () => m.removeEntryListener(id));
    };
    switch (op) {
        case 'shutdown': return discard(hazelcast.shutdown());
        case 'disconnects': return new Count(lifecycle.filter((state) => state === LifecycleState.DISCONNECTED).length);
        case 'events': return events.take(name);
        case 'members.listen': return void hazelcast.getCluster().addMembershipListener({
            memberAdded: ({ member }) => events.add(name, 'added', member.address.toString()),
            memberRemoved: ({ member }) => events.add(name, 'removed', member.address.toString()),
        });
        case 'objects.listen': return discard(hazelcast.addDistributedObjectListener(
            (e) => events.add(name, e.eventType.toLowerCase(), e.serviceName, e.objectName)));
        case 'map.listen': return listen(mapLogger(events, String(a[0])), Boolean(a[1]), a[2]);
        case 'map.listenForRemovals': return listen({ removed: mapLogger(events, String(a[0])).removed }, true);
        case 'map.nearCacheHits': return hazelcast.getMap(name).then(() => new Count(nearCacheHits(hazelcast)));
        case 'unlisten': return discard(removers.get(name)!());
        case 'objects': return (await hazelcast.getDistributedObjects()).map((o) => [o.getServiceName(), o.getName()]);
        case 'queue.listen': return listenToQueue(client, name, String(a[0]), Boolean(a[1]));
        case 'list.add': return (await hazelcast.getList(name)).add(a[0]);
        case 'sql.execute': return (await hazelcast.getSql().execute(String(a[0]))).close();
    }
    if (op.startsWith('queue.')) return runOnQueue(op, await hazelcast.getQueue(name), a);
    return runOnMap(op, await hazelcast.getMap(name), a);
}

async function connect(options: Options): Promise<Client> {
    const numberType = options.numbers === 'int32' ? 'int32' : 'double';
    const lifecycle: LifecycleState[] = [];
    const hazelcast = await Hazelcast.newHazelcastClient({
        clusterName: options.clusterName,
        network: { clusterMembers: options.addresses, smartRouting: !options.singleConnection },
        connectionStrategy: { connectionRetry: { clusterConnectTimeoutMillis: options.connectTimeoutMillis } },
        serialization: {
            defaultNumberType: numberType === 'int32' ? 'integer' : 'double',
            jsonStringDeserializationPolicy: JsonStringDeserializationPolicy.NO_DESERIALIZATION,
            dataSerializableFactories: { [FACTORY_ID]: () => new AwareKey() },
            compact: { serializers: options.compact ? [personSerializer] : [] },
        },
        nearCaches: options.nearCache ? { [options.nearCache]: {} } : {},
        lifecycleListeners: [(state) => lifecycle.push(state)],
        properties: {
            'hazelcast.logging.level': 'WARN',
            'hazelcast.client.heartbeat.interval': options.heartbeatIntervalMillis,
            'hazelcast.client.heartbeat.timeout': options.heartbeatTimeoutMillis,
        },
    });
    return { hazelcast, numberType, lifecycle, events: new Events(), removers: new Map() };
}

async function run(clients: Map<number, Client>, command: Command): Promise<Value> {
    if (command.op === 'connect') {
        clients.set(command.client, await connect(command.options));
        return { type: 'null' };
    }
    const client = clients.get(command.client);
    if (client === undefined) throw new RangeError(`no client ${command.client}`);
    if (command.op === 'shutdown') clients.delete(command.client);
    const args = (command.args ?? []).map((arg) => decode(arg, client.numberType));
    const call = runOnClient(command.op, client, command.name, args);
    if (!command.background) return encode(await call, client.numberType);
    call.then(
        (result) => client.events.add(command.name, 'done', result),
        (error: Error) => client.events.add(command.name, 'failed', kind(error)),
    );
    return { type: 'null' };
}

async function main(): Promise<void> {
    console.log = console.error; // the client logs with it, and standard output is for replies
    const clients = new Map<number, Client>();
    for await (const line of createInterface({ input: process.stdin })) {
        const reply = await run(clients, JSON.parse(line)).then(
            (value) => ({ value }),
            (error: Error) => ({ error: { kind: kind(error), message: error.message } }),
        );
        process.stdout.write(JSON.stringify(reply) + '\n');
    }
    process.exit(0);
}

void main();
