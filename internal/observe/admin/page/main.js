// @ts-check
// Reads /api/status once a second, and answers the box that looks for a key.
import { byId, el, show } from "./dom.js";
import { duration, short } from "./format.js";
import { Plot } from "./plot.js";
import { operations, Rates, sum } from "./rates.js";
import { showMaps, showMembers, showPartitions, showSlow, showState, showSummary, showThreads } from "./views.js";

/** @import { Status } from "./rates.js" */
/** @typedef {{key: string, type: string, hash: number, partition: number, owner: string, backups: string[]}} KeyLocation */

const REFRESH_MILLIS = 1000, TIMEOUT_MILLIS = 10_000;

const throughput = new Plot("throughput", [{ label: "all", colour: "blue" }, { label: "queued", colour: "orange" }], (n) => `${short(n)}/s`, "linear");
const latency = new Plot("latency", [{ label: "median", colour: "blue" }, { label: "99th percentile", colour: "orange" }], duration, "logarithmic");

/** @type {Status | undefined} */
let last;
let foundPartition = -1;

/** @type {<T>(path: string) => Promise<T>} */
async function ask(path) {
  // The page's own URL may carry credentials, which fetch refuses.
  const response = await fetch(new URL(path, location.origin + location.pathname), { signal: AbortSignal.timeout(TIMEOUT_MILLIS) });
  const body = await response.json();
  if (!response.ok) throw new Error(body.error);
  return body;
}

/** @type {(error: unknown) => string} */
const reason = (error) => (error instanceof Error ? error.message : String(error));

/** @type {(status: Status) => void} */
function draw(status) {
  const rates = new Rates(status, last);
  last = status;
  showSummary(status, rates);
  showMembers(status, rates);
  showPartitions(status, rates, foundPartition);
  showThreads(status, rates);
  showSlow(status);
  showMaps(status);
  throughput.add(rates.total(operations), rates.total((r) => sum(r.operations, (o) => o.queued)));
  latency.add(rates.latency(0.5), rates.latency(0.99));
}

/** @returns {Promise<void>} */
async function refresh() {
  try {
    if (document.hidden) last = undefined;
    else draw(await ask("api/status"));
    document.body.classList.remove("offline");
  } catch (error) {
    last = undefined;
    document.body.classList.add("offline");
    showState("no answer", "bad", [`The member does not answer (${reason(error)}). Trying again.`]);
  }
  setTimeout(refresh, REFRESH_MILLIS);
}

const form = /** @type {HTMLFormElement} */ (byId("where"));
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const fields = new FormData(form), answer = byId("location");
  try {
    /** @type {KeyLocation} */
    const l = await ask(`api/where?${new URLSearchParams({ key: String(fields.get("key")), type: String(fields.get("type")) })}`);
    foundPartition = l.partition;
    answer.className = "";
    show(answer, [`The ${l.type} “${l.key}” has hash ${l.hash} and belongs in `, el("b", "", `partition ${l.partition}`),
      ", on ", el("b", "", l.owner || "no member"), `. Backups: ${l.backups.join(", ") || "none"}.`]);
  } catch (error) {
    foundPartition = -1;
    answer.className = "bad";
    show(answer, [reason(error)]);
  }
});

refresh();
