// Small pieces that several panels use.

import { fill, html } from "/shared/dom.js";

export const button = (words, onclick, more = {}) =>
  html("button", { type: "button", onclick, ...more }, words);

export function select(options, value, chosen, more = {}) {
  const listed = options.map(([key, words]) =>
    html("option", { value: key, selected: key === value }, words),
  );
  return html("select", { onchange: (event) => chosen(event.target.value), ...more }, listed);
}

/** A table from the server. */
export function sheet({ headers, rows, numeric }) {
  const cells = (tag, row) =>
    html(
      "tr",
      {},
      row.map((text, at) => html(tag, { class: numeric.includes(at) && "number" }, text)),
    );
  return html(
    "table",
    {},
    html("thead", {}, cells("th", headers)),
    html(
      "tbody",
      {},
      rows.map((row) => cells("td", row)),
    ),
  );
}

/** Like `fill`, but the control that had the keyboard has it again, if one with its `data-key` is still there. */
export function refill(element, ...children) {
  const key = element.contains(document.activeElement) && document.activeElement.dataset.key;
  fill(element, ...children);
  if (key) element.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}
