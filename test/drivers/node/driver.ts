// Runs commands through the official Node client. test/internal/command defines the protocol.

import { createInterface } from 'node:readline';
import { Client as Hazelcast, IMap, JsonStringDeserializationPolicy, LifecycleState } from 'hazelcast-client';
import { Events } from './events';
import { AwareKey, Count, decode, encode, FACTORY_ID, NumberType, Value } from './values';

interface Options {
    addresses: string[];
    clusterName: string;
    singleConnection: boolean;
    connectTimeoutMillis: number;
    heartbeatIntervalMillis: number;
    heartbeatTimeoutMillis: number;
    numbers: string;
}

interface Command {
    op: string;
    client: number;
    name: string;
    args?: Value[];
    options: Options;
}

interface Client {
    hazelcast: Hazelcast;
    numberType: NumberType;
    lifecycle: LifecycleState[];
    events: Events;
}

type ObjectMap = IMap<unknown, unknown>;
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
async function discard(call: Promise<unknown>): Promise<void> {
    await call;
}

async function runOnMap(op: string, m: ObjectMap, a: unknown[]): Promise<unknown> {
    switch (op) {
        case 'map.put': return m.put(a[0], a[1]);
        case 'map.set': return discard(m.set(a[0], a[1]));
        case 'map.get': return m.get(a[0]);
        case 'map.remove': return m.remove(a[0]);
        case 'map.delete': return discard(m.delete(a[0]));
        case 'map.containsKey': return m.containsKey(a[0]);
        case 'map.putIfAbsent': return m.putIfAbsent(a[0], a[1]);
        case 'map.replace': return m.replace(a[0], a[1]);
        case 'map.replaceIfSame': return m.replaceIfSame(a[0], a[1], a[2]);
        case 'map.removeIfSame': return m.remove(a[0], a[1]);
        case 'map.getAll': return (await m.getAll(a)).flat();
        case 'map.putAll': return m.putAll(pairs(a));
        case 'map.size': return new Count(await m.size());
        case 'map.isEmpty': return m.isEmpty();
        case 'map.clear': return discard(m.clear());
        case 'map.destroy': return discard(m.destroy());
        case 'map.putEachAsync': return Promise.all(a.slice(1).map((value) => m.put(a[0], value)));
        case 'range.putAll': return m.putAll(range(a));
        case 'range.getAll': return checkAll(m, range(a));
        case 'range.put': return discard(Promise.all(range(a).map(([key, value]) => m.put(key, value))));
        case 'range.get': return checkEach(m, range(a));
    }
    throw new RangeError(`the driver has no operation ${op}`);
}

async function runOnClient(op: string, { hazelcast, lifecycle, events }: Client, name: string, a: unknown[]): Promise<unknown> {
    switch (op) {
        case 'shutdown': return discard(hazelcast.shutdown());
        case 'disconnects': return new Count(lifecycle.filter((state) => state === LifecycleState.DISCONNECTED).length);
        case 'events': return events.take(name);
        case 'members.listen': return void hazelcast.getCluster().addMembershipListener({
            memberAdded: ({ member }) => events.add(name, 'added', member.address.toString()),
            memberRemoved: ({ member }) => events.add(name, 'removed', member.address.toString()),
        });
        case 'queue.offer': return (await hazelcast.getQueue(name)).offer(a[0]);
        case 'sql.execute': return (await hazelcast.getSql().execute(String(a[0]))).close();
    }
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
        },
        lifecycleListeners: [(state) => lifecycle.push(state)],
        properties: {
            'hazelcast.logging.level': 'WARN',
            'hazelcast.client.heartbeat.interval': options.heartbeatIntervalMillis,
            'hazelcast.client.heartbeat.timeout': options.heartbeatTimeoutMillis,
        },
    });
    return { hazelcast, numberType, lifecycle, events: new Events() };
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
    return encode(await runOnClient(command.op, client, command.name, args), client.numberType);
}

async function main(): Promise<void> {
    console.log = console.error; // the client logs with it, and standard output is for replies
    const clients = new Map<number, Client>();
    for await (const line of createInterface({ input: process.stdin })) {
        const reply = await run(clients, JSON.parse(line)).then(
            (value) => ({ value }),
            (error: Error) => ({ error: { kind: error.constructor.name.replace(/(Exception|Error)$/, ''), message: error.message } }),
        );
        process.stdout.write(JSON.stringify(reply) + '\n');
    }
    process.exit(0);
}

void main();
