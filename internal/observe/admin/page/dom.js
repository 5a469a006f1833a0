// @ts-check
// Builds elements. Strings only ever become text nodes.

/** @typedef {Node | string} Child */

/** @type {(id: string) => HTMLElement} */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(tag: string, className: string, ...children: Child[]) => HTMLElement} */
export function el(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/** @type {(...cells: (Child | Child[])[]) => HTMLElement} */
export const row = (...cells) => el("tr", "", ...cells.map((cell) => el("td", "", ...[cell].flat())));

/** @type {(headings: string[], rows: HTMLElement[]) => HTMLElement} */
export const table = (headings, rows) =>
  el("div", "scroll", el("table", "", el("tr", "", ...headings.map((text) => el("th", "", text))), ...rows));

/**
 * Sets how full or how hot an element is drawn, from 0 to 1.
 * @type {(element: HTMLElement, part: number) => HTMLElement}
 */
export function fill(element, part) {
  element.style.setProperty("--part", `${100 * Math.min(part, 1)}%`);
  return element;
}

/**
 * Makes parent's children like these, and touches only what differs, so that
 * selections, tooltips, scrolling and open stacks outlast a refresh.
 * @type {(parent: Node, children: Child[]) => void}
 */
export function show(parent, children) {
  children.forEach((child, i) => {
    const fresh = typeof child === "string" ? document.createTextNode(child) : child;
    const old = parent.childNodes[i];
    if (!old) {
      parent.appendChild(fresh);
    } else if (old instanceof Element && fresh instanceof Element && old.tagName === fresh.tagName) {
      copyAttributes(old, fresh);
      show(old, [...fresh.childNodes]);
    } else if (!old.isEqualNode(fresh)) {
      old.replaceWith(fresh);
    }
  });
  while (parent.childNodes.length > children.length) parent.lastChild?.remove();
}

/** @type {(to: Element, from: Element) => void} */
function copyAttributes(to, from) {
  for (const name of to.getAttributeNames()) {
    if (!from.hasAttribute(name)) to.removeAttribute(name);
  }
  for (const { name, value } of from.attributes) {
    if (to.getAttribute(name) === value) continue;
    // The content security policy forbids the attribute, and allows the property.
    if (name === "style") /** @type {HTMLElement} */ (to).style.cssText = value;
    else to.setAttribute(name, value);
  }
}
