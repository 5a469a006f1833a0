// Converts between the tests' typed values and the client's objects.

import { CompactSerializer, DataInput, DataOutput, HazelcastJsonValue, IdentifiedDataSerializable } from 'hazelcast-client';
import Long from 'long';

export const FACTORY_ID = 1;

export interface Value {
    type: string;
    text?: string;
    items?: Value[];
}

/** How a client serializes a plain number. */
export type NumberType = 'int32' | 'double';

/** A result that is an int32 however the client serializes numbers. */
export class Count {
    constructor(readonly n: number) {}
}

/** A duration. */
export class Millis {
    constructor(readonly n: number) {}
}

class Person {
    constructor(readonly name: string, readonly age: number) {}
}

export const personSerializer: CompactSerializer<Person> = {
    getClass: () => Person,
    getTypeName: () => 'Person',
    read: (reader) => new Person(reader.readString('name') ?? '', reader.readInt32('age')),
    write: (writer, person) => {
        writer.writeString('name', person.name);
        writer.writeInt32('age', person.age);
    },
};

/** A key whose partition key is not among its serialized fields. */
export class AwareKey implements IdentifiedDataSerializable {
    readonly factoryId = FACTORY_ID;
    readonly classId = 1;

    constructor(public id: string = '', readonly partitionKey?: unknown) {}

    writeData(output: DataOutput): void {
        output.writeString(this.id);
    }

    readData(input: DataInput): void {
        this.id = input.readString() ?? '';
    }
}

export function decode({ type, text = '', items = [] }: Value, numberType: NumberType): unknown {
    switch (type) {
        case 'string': return text;
        case 'int64': return Long.fromString(text);
        case numberType: return type === 'int32' ? Number(text) : Buffer.from(text, 'hex').readDoubleBE();
        case 'bool': return text === 'true';
        case 'bytes': return Buffer.from(text, 'base64');
        case 'json': return new HazelcastJsonValue(text);
        case 'aware': return new AwareKey(text, decode(items[0], numberType));
        case 'person': return new Person(text, Number(items[0].text));
        case 'millis': return new Millis(Number(text));
    }
    throw new RangeError(`this client cannot write ${type}`);
}

export function encode(result: unknown, numberType: NumberType): Value {
    if (result === null || result === undefined) return { type: 'null' };
    if (typeof result === 'string') return { type: 'string', text: result };
    if (typeof result === 'boolean') return { type: 'bool', text: String(result) };
    if (typeof result === 'number') return { type: numberType, text: numberType === 'int32' ? String(result) : bits(result) };
    if (result instanceof Count) return { type: 'int32', text: String(result.n) };
    if (result instanceof Long) return { type: 'int64', text: result.toString() };
    if (result instanceof Buffer) return { type: 'bytes', text: result.toString('base64') };
    if (result instanceof HazelcastJsonValue) return { type: 'json', text: result.toString() };
    if (result instanceof AwareKey) return { type: 'aware', text: result.id };
    if (result instanceof Person) return { type: 'person', text: result.name, items: [encode(new Count(result.age), numberType)] };
    if (Array.isArray(result)) return { type: 'list', items: result.map((item) => encode(item, numberType)) };
    throw new RangeError(`the driver cannot report ${String(result)}`);
}

function bits(double: number): string {
    const bytes = Buffer.alloc(8);
    bytes.writeDoubleBE(double);
    return bytes.toString('hex');
}
