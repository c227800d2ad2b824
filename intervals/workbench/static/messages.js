// What the workbench has to say. It stays under the graph until the next thing is said.

import { fill, html } from "/shared/dom.js";
import { tr } from "/shared/texts.js";

export const messages = html("div", { class: "messages", role: "status" });

function show(kind, sentences) {
  const close = html("button", { class: "plain", "aria-label": tr("Close"), onclick: () => tell() }, "✕");
  fill(
    messages,
    html("p", { class: kind, tabindex: sentences.length > 3 && 0 }, sentences.join(" ")),
    sentences.length > 0 && close,
  );
}

export const tell = (...sentences) => show("", sentences);
export const complain = (error) => show("danger", [error.message]);
