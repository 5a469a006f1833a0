// @ts-check
// Formats numbers. NaN, a rate that is not known yet, is a dash.

/** @type {(step: number, units: string[], scale?: number) => (n: number) => string} */
const scaled = (step, units, scale = 1) => (n) => {
  if (Number.isNaN(n)) return "–";
  let unit = 0;
  for (n *= scale; n >= 999.5 && unit < units.length - 1; n /= step) unit++;
  return n === 0 ? "0" : `${n < 1000 ? Number(n.toPrecision(3)) : Math.round(n)}${units[unit]}`;
};

export const short = scaled(1000, ["", " k", " M", " G"]);
export const bytes = scaled(1024, [" B", " KiB", " MiB", " GiB", " TiB"]);
export const duration = scaled(1000, [" ns", " µs", " ms", " s"], 1e9);

/** @type {(n: number) => string} */
export const count = (n) => (Number.isNaN(n) ? "–" : Math.round(n).toLocaleString("en"));

/** @type {(part: number) => string} */
export const percent = (part) => (Number.isNaN(part) ? "–" : `${Math.round(100 * part)}%`);
