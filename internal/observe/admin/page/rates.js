// @ts-check
// Works out rates from two readings of /api/status, whose types these are.

/**
 * @typedef {{entries: number, bytes: number}} Usage
 * @typedef {{callerRun: number, queued: number}} Operations
 * @typedef {{map: string, partition: number, thread: string, started: string, seconds: number, waiting: number, running: boolean}} Invocation
 * @typedef {{operation: string, stack: string, total: number, invocations: Invocation[]}} SlowGroup
 * @typedef {{uptimeSeconds: number, cores: number, cpuSeconds: number, owned: Usage, sizesStale: boolean, clients: number,
 *   memory: {usedBytes: number, limitBytes: number}, operations: Operations[], latency: {boundsSeconds: number[], counts: number[]},
 *   threads: {name: string, cpus: string, queued: number, busySeconds: number}[],
 *   loops: {name: string, cpus: string, connections: number, bytes: number}[], slow: SlowGroup[], slowTotal: number}} Report
 * @typedef {{address: string, uuid: string, lite: boolean, leaving: boolean, ownedPartitions: number, backupPartitions: number,
 *   entryShare: number, byteShare: number, lopsided: boolean, report?: Report}} Member
 * @typedef {Usage & {owner: number, backups: number[], operations: number}} Partition
 * @typedef {{cluster: string, address: string, safe: boolean, migration: {pending: number}, members: Member[], partitions: Partition[],
 *   maps: {name: string, owned: Usage, backup: Usage}[], warnings: string[]}} Status
 */

/** @type {<T>(items: T[], value: (item: T) => number) => number} */
export const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);

/** @type {(r: Report) => number} */
export const operations = (r) => sum(r.operations, (o) => o.callerRun + o.queued);

/** What changed between two readings. A rate is NaN if either lacks the member. */
export class Rates {
  /**
   * @param {Status} now
   * @param {Status | undefined} before
   */
  constructor(now, before) {
    this.now = now;
    this.before = before;
    this.earlier = new Map(before?.members.map((m) => [m.uuid, m.report]));
  }

  /** @type {(member: Member, counter: (r: Report) => number) => number} */
  of(member, counter) {
    const now = member.report, before = this.earlier.get(member.uuid);
    return now && before ? (counter(now) - counter(before)) / (now.uptimeSeconds - before.uptimeSeconds) : NaN;
  }

  /** @type {(counter: (r: Report) => number) => number} */
  total(counter) {
    const known = this.now.members.map((m) => this.of(m, counter)).filter((rate) => !Number.isNaN(rate));
    return known.length > 0 ? sum(known, (rate) => rate) : NaN;
  }

  /** @type {(id: number) => number} */
  ofPartition(id) {
    const now = this.now.partitions[id], before = this.before?.partitions[id], owner = this.now.members[now.owner];
    if (!owner || !before || this.before?.members[before.owner]?.uuid !== owner.uuid) return NaN;
    return this.of(owner, (r) => (r === owner.report ? now : before).operations);
  }

  /**
   * Interpolates within a bucket, in seconds.
   * @type {(q: number) => number}
   */
  latency(q) {
    const bounds = this.now.members.find((m) => m.report)?.report?.latency.boundsSeconds ?? [];
    const counts = [...bounds, Infinity].map((_, i) => this.total((r) => r.latency.counts[i]));
    let rank = q * sum(counts, (n) => n);
    for (const [i, n] of counts.entries()) {
      const low = bounds[i - 1] ?? 0, high = bounds[i] ?? low;
      if (n > 0 && rank <= n) return low + ((high - low) * rank) / n;
      rank -= n;
    }
    return NaN;
  }
}
