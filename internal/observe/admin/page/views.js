// @ts-check
// Each function draws one part of the page.
import { byId, el, fill, row, show, table } from "./dom.js";
import { bytes, count, duration, percent, short } from "./format.js";
import { operations, sum } from "./rates.js";

/** @import { Child } from "./dom.js" */
/** @import { Member, Rates, SlowGroup, Status } from "./rates.js" */

/** @type {(part: number, alarming: boolean) => Child[]} */
const bar = (part, alarming) => [fill(el("span", `bar ${alarming ? "orange" : "blue"}`), part || 0), percent(part)];

/** @type {(text: string, colour?: string) => HTMLElement} */
const badge = (text, colour = "dim") => el("span", `badge ${colour}`, text);

/** @type {(text: string, colour: string, warnings: string[]) => void} */
export function showState(text, colour, warnings) {
  byId("state").className = `badge ${colour}`;
  show(byId("state"), [text]);
  show(byId("warnings"), warnings.map((warning) => el("li", "", warning)));
}

/** @type {(s: Status, rates: Rates) => void} */
export function showSummary(s, rates) {
  document.title = `${s.cluster} · Cobnut`;
  show(byId("cluster"), [s.cluster]);
  show(byId("source"), [`as ${s.address} sees it`]);
  const unsafe = s.migration.pending > 0 ? `${count(s.migration.pending)} partitions to move` : "not safe";
  showState(s.safe ? "safe" : unsafe, s.safe ? "good" : "orange", s.warnings);
  show(byId("totals"), Object.entries({
    "Members": count(s.members.length),
    "Entries": count(sum(s.partitions, (p) => p.entries)),
    "Data": bytes(sum(s.partitions, (p) => p.bytes)),
    "Operations/s": short(Math.round(rates.total(operations))),
    "Run by their caller": percent(rates.total((r) => sum(r.operations, (o) => o.callerRun)) / rates.total(operations)),
    "99th percentile": duration(rates.latency(0.99)),
  }).map(([name, value]) => el("div", "", el("dt", "", name), el("dd", "", value))));
}

/** @type {(s: Status, rates: Rates) => void} */
export function showMembers(s, rates) {
  show(byId("members"), s.members.map((m) => {
    const r = m.report, name = [
      m.address, m.lite && badge("lite"), m.leaving && badge("leaving"), m.lopsided && badge("lopsided", "orange"),
      r?.sizesStale && badge("old sizes"), !r && badge("no answer", "bad"),
    ].filter((part) => !!part);
    const figures = r ? [
      count(r.owned.entries), bar(m.entryShare, m.lopsided), bytes(r.owned.bytes), bar(m.byteShare, m.lopsided), count(rates.of(m, operations)),
      `${bytes(r.memory.usedBytes)} of ${bytes(r.memory.limitBytes)}`, percent(rates.of(m, (r) => r.cpuSeconds) / r.cores), count(r.clients),
    ] : Array(8).fill("–");
    return row(/** @type {Child[]} */ (name), count(m.ownedPartitions), count(m.backupPartitions), ...figures);
  }));
}

/** @type {(s: Status, rates: Rates, found: number) => void} */
export function showPartitions(s, rates, found) {
  const sizes = s.partitions.map((p) => p.bytes), traffic = s.partitions.map((_, id) => rates.ofPartition(id));
  /** @type {(name: string, values: number[], format: (n: number) => string) => void} */
  const heatMap = (name, values, format) => {
    const most = values.reduce((most, value) => Math.max(most, value || 0), 0);
    const owners = s.members.map(() => el("div", "cells"));
    s.partitions.forEach((p, id) => {
      // The square root keeps ordinary partitions visible beside one that is very hot.
      const cell = fill(el("i", id === found ? "found" : ""), Math.sqrt(values[id] / most) || 0);
      cell.title = `Partition ${id}\n${count(p.entries)} entries, ${bytes(p.bytes)}\n${count(traffic[id])} operations/s\n` +
        `Backups: ${p.backups.map((i) => s.members[i].address).join(", ") || "none"}`;
      owners[p.owner]?.append(cell);
    });
    show(byId(`by-${name}`), owners.flatMap((cells, i) => (cells.hasChildNodes() ? [el("h3", "", s.members[i].address), cells] : [])));
    show(byId(`${name}-scale`), most > 0 ? ["0", el("span", "ramp"), `${format(most)} in partition ${values.indexOf(most)}`] : []);
  };
  heatMap("size", sizes, bytes);
  heatMap("traffic", traffic, (n) => `${short(n)}/s`);
}

/** @type {(s: Status, rates: Rates) => void} */
export function showThreads(s, rates) {
  show(byId("threads"), s.members.flatMap((m) => {
    if (!m.report) return [];
    const threads = m.report.threads.map((t, i) => {
      const load = Math.min(Math.max(rates.of(m, (r) => r.threads[i].busySeconds), 0), 1);
      return row(t.name, t.cpus || "any", count(t.queued), bar(load, load >= 0.9));
    });
    const loops = m.report.loops.map((l, i) => row(l.name, l.cpus || "any", count(l.connections), bytes(Math.round(rates.of(m, (r) => r.loops[i].bytes)))));
    return el("div", "", el("h3", "", m.address), table(["Thread", "CPUs", "Queued", "Busy"], threads), table(["Loop", "CPUs", "Connections", "Bytes/s"], loops));
  }));
}

/** @type {(s: Status) => void} */
export function showSlow(s) {
  const shown = new Map([...byId("slow").querySelectorAll("details")].map((d) => [d.dataset.key, d.open]));
  /** @type {(m: Member, g: SlowGroup) => HTMLElement} */
  const group = (m, g) => {
    const running = g.invocations.some((i) => i.running), key = [m.uuid, g.operation, g.stack].join();
    const details = el("details", "",
      el("summary", "", el("b", "", g.operation), ` on ${g.invocations[0].map} `,
        el("span", "dim", `at ${m.address}, ${g.total === 1 ? "once" : `${count(g.total)} times`}`), running ? badge("running", "bad") : ""),
      table(["Map", "Partition", "Thread", "Started", "Duration", "Waiting behind it"], g.invocations.map((i) =>
        row(el("span", "name", i.map), i.partition < 0 ? "–" : String(i.partition), i.thread, new Date(i.started).toLocaleTimeString(),
          el("span", i.running ? "bad" : "", duration(i.seconds)), count(i.waiting)))),
      el("pre", "", g.stack || "The operation ended before its stack could be taken."));
    details.dataset.key = key;
    details.toggleAttribute("open", shown.get(key) ?? running);
    return details;
  };
  const groups = s.members.flatMap((m) => m.report?.slow.map((g) => group(m, g)) ?? []);
  show(byId("slow"), groups.length > 0 ? groups : [el("p", "dim", "None on record.")]);
  show(byId("slow-count"), [`${count(sum(s.members, (m) => m.report?.slowTotal ?? 0))} since the members started`]);
}

/** @type {(s: Status) => void} */
export function showMaps(s) {
  show(byId("maps"), s.maps.map((m) => row(el("span", "name", m.name), count(m.owned.entries), bytes(m.owned.bytes), count(m.backup.entries))));
}
