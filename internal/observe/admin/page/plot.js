// @ts-check
import { byId, el, show } from "./dom.js";

const LONGEST_SECONDS = 300, SHORTEST_SECONDS = 20;
const MARGIN = { left: 54, right: 4, top: 8, bottom: 18 };

/** @type {(tag: string, attributes: Record<string, string | number>, text?: string) => Element} */
function shape(tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return element;
}

/** Lines over the last minutes, with a gap wherever a value is NaN. */
export class Plot {
  /** @type {{at: number, values: number[]}[]} */
  points = [];

  /**
   * @param {string} id
   * @param {{label: string, colour: string}[]} series
   * @param {(value: number) => string} format
   * @param {"linear" | "logarithmic"} scale
   */
  constructor(id, series, format, scale) {
    this.id = id;
    this.series = series;
    this.format = format;
    this.logarithmic = scale === "logarithmic";
  }

  /** @type {(...values: number[]) => void} */
  add(...values) {
    const at = performance.now() / 1000;
    this.points = [...this.points.filter((p) => at - p.at <= LONGEST_SECONDS), { at, values }];
    show(byId(`${this.id}-legend`), this.series.map((s, i) => el("span", s.colour, `● ${s.label} ${this.format(values[i])}`)));
    this.draw(at);
  }

  /** @returns {number[]} the values of the grid lines, from the bottom */
  ticks() {
    const values = this.points.flatMap((p) => p.values).filter((v) => v > 0);
    if (values.length === 0) return this.logarithmic ? [1e-6, 1e-3] : [0, 1];
    const most = Math.max(...values);
    if (this.logarithmic) {
      const low = Math.floor(Math.log10(Math.min(...values))), decades = Math.floor(Math.log10(most)) + 1 - low;
      return Array.from({ length: decades + 1 }, (_, i) => 10 ** (low + i));
    }
    const decade = 10 ** Math.floor(Math.log10(most));
    const top = decade * ([2, 4, 6, 8].find((n) => n * decade >= most) ?? 10);
    return [0, top / 2, top];
  }

  /** @type {(now: number) => void} */
  draw(now) {
    const svg = byId(this.id), right = svg.clientWidth - MARGIN.right, bottom = svg.clientHeight - MARGIN.bottom;
    const span = Math.max(now - this.points[0].at, SHORTEST_SECONDS), ticks = this.ticks();
    const warp = this.logarithmic ? Math.log : Number, low = warp(ticks[0]), high = warp(ticks[ticks.length - 1]);
    /** @type {(at: number) => number} */
    const x = (at) => right - ((now - at) / span) * (right - MARGIN.left);
    /** @type {(value: number) => number} */
    const y = (value) => bottom - ((warp(value) - low) / (high - low)) * (bottom - MARGIN.top);

    const grid = ticks.flatMap((tick) => [
      shape("line", { x1: MARGIN.left, x2: right, y1: y(tick), y2: y(tick) }),
      shape("text", { x: MARGIN.left - 6, y: y(tick) + 4, "text-anchor": "end" }, this.format(tick)),
    ]);
    const lines = this.series.map((s, i) => {
      const steps = this.points.map((p, n) => {
        if (!Number.isFinite(y(p.values[i]))) return "";
        const joined = n > 0 && Number.isFinite(y(this.points[n - 1].values[i]));
        return `${joined ? "L" : "M"}${x(p.at).toFixed(1)} ${y(p.values[i]).toFixed(1)}h0`;
      });
      return shape("path", { class: s.colour, d: steps.join("") });
    });
    show(svg, [
      ...grid, ...lines,
      shape("text", { x: MARGIN.left, y: bottom + 15 }, `${Math.round(span)} s ago`),
      shape("text", { x: right, y: bottom + 15, "text-anchor": "end" }, "now"),
    ]);
  }
}
