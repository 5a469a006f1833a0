/** Holds what listeners have heard, in named logs. */
export class Events {
    private readonly logs = new Map<string, unknown[][]>();

    add(log: string, ...fields: unknown[]): void {
        const events = this.logs.get(log) ?? [];
        events.push(fields);
        this.logs.set(log, events);
    }

    take(log: string): unknown[][] {
        const taken = this.logs.get(log) ?? [];
        this.logs.delete(log);
        return taken;
    }
}
