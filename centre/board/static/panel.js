// The frame of each panel, and the key to its picture.

import { html, svg } from "/shared/dom.js";

export const panel = (id, title, tools, ...body) =>
  html(
    "section",
    { id, "aria-label": title },
    html("div", { class: "bar" }, html("h2", {}, title), html("span", { class: "spacer" }), tools),
    body,
  );

/** `entries` gives each sample's words by its classes. A sample is styled as the thing that it stands for. */
export const legend = (entries) =>
  Object.entries(entries).map(([kind, words]) =>
    html(
      "span",
      { class: "key" },
      svg("svg", { class: kind, "aria-hidden": "true" }, svg("path", { class: "run", d: "M4 6H18" })),
      words,
    ),
  );
