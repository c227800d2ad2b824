// Forms in a modal dialog, and the progress of the search that one starts.

import { fill, html } from "/shared/dom.js";
import { tr } from "/shared/texts.js";
import { button } from "./parts.js";
import { refresh, run } from "./store.js";

/** What was last typed into each form, so that a wish can be changed and tried again. */
const typed = new Map();

export function modal(title, ...children) {
  const dialog = html(
    "dialog",
    { "aria-label": title, onclose: () => dialog.remove() },
    html("h2", {}, title),
    children,
  );
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** A field is `{name, label, value, hint}`, with `options` for a choice, and a boolean value for a tick. */
function field({ name, label, value = "", hint, options }, before) {
  const shown = before?.[name] ?? value;
  const control = options
    ? html(
        "select",
        { name },
        options.map((each) => html("option", { value: each, selected: each === shown }, each)),
      )
    : html(
        "input",
        typeof value === "boolean"
          ? { name, type: "checkbox", checked: shown }
          : { name, value: shown, placeholder: hint, autocomplete: "off" },
      );
  return html("label", {}, html("span", {}, label), control);
}

/**
 * `submitted(values, form)` may throw, and the form then shows why. It closes unless that returns false.
 * `form.search(task)` runs a task with progress and a way to cancel, and `form.say(...)` shows anything.
 */
export function ask({ title, words, fields, more = [], verb, remembers = false, submitted }) {
  const before = remembers ? typed.get(title) : null;
  const outcome = html("div", { class: "outcome", role: "status" });
  const submit = html("button", { class: "primary" }, verb);
  let searching = null;
  const cancel = button(tr("Cancel"), () => (searching ? searching.abort() : dialog.close()));
  const form = {
    say: (...children) => fill(outcome, children),
    finish: () => fill(cancel, tr("Close")),
    async search(task) {
      const [bar, doing] = [html("progress", { max: 1 }), html("span")];
      form.say(bar, doing);
      searching = new AbortController();
      const began = performance.now();
      try {
        return await run(task, searching.signal, (told) => {
          doing.textContent = `${told.doing} · ${Math.round((performance.now() - began) / 1000)} s`;
        });
      } finally {
        searching = null;
        await refresh();
      }
    },
  };
  async function onsubmit(event) {
    event.preventDefault();
    const controls = [...event.target.elements].filter((each) => each.name);
    const values = Object.fromEntries(
      controls.map((each) => [each.name, each.type === "checkbox" ? each.checked : each.value.trim()]),
    );
    typed.set(title, values);
    submit.disabled = true;
    cancel.focus();
    try {
      if ((await submitted(values, form)) !== false) dialog.close();
    } catch (error) {
      form.say(
        error.name === "AbortError" ? tr("Cancelled.") : html("p", { class: "danger" }, error.message),
      );
    }
    submit.disabled = false;
  }
  const isOpen = more.some(({ name, value = "" }) => before && before[name] !== value);
  const dialog = modal(
    title,
    html(
      "form",
      { onsubmit },
      words && html("p", { class: "faint" }, words),
      fields.map((each) => field(each, before)),
      more.length > 0 &&
        html(
          "details",
          { open: isOpen },
          html("summary", {}, tr("More wishes")),
          more.map((each) => field(each, before)),
        ),
      outcome,
      html("footer", {}, cancel, submit),
    ),
  );
  dialog.addEventListener("close", () => searching?.abort());
  dialog.querySelector("input")?.select();
}
