// The dialogs that make a timetable, add or copy a train, and mend.

import { html } from "/shared/dom.js";
import { clock, tr } from "/shared/texts.js";
import { ask } from "./dialogs.js";
import { scale, showDay } from "./drawing.js";
import { tell } from "./messages.js";
import { button, sheet } from "./parts.js";
import { attempt, chosenTrain, set, state, step } from "./store.js";

const dopravny = () => state.line.places.filter((place) => place.kind !== "halt").map((place) => place.name);
const paragraphs = (words) => words.map((each) => html("p", { class: "danger lines" }, each));

function refused(form, told) {
  form.say(paragraphs(told.words));
  return false;
}

/** The next free number, odd or even like `like`. */
function freeNumber(like = "8000") {
  const taken = new Set(state.work.trains.map((train) => train.number));
  let number = /^\d+$/.test(like) ? Number(like) : 8000;
  while (taken.has(String(number))) number += 2;
  return String(number);
}

export function make() {
  const [first, second] = dopravny();
  const lists = ["peak", "short", "connect", "arrive", "leave", "run"];
  ask({
    title: tr("Make a timetable"),
    words: tr("It takes the place of the present trains. Undo brings them back."),
    remembers: true,
    fields: [
      { name: "every", label: tr("A train each way every, min"), value: "60" },
      { name: "hours", label: tr("Trains set out"), value: "5:00-21:00" },
      { name: "buffer", label: tr("Spare time at crossings and turns, min"), value: "0" },
      { name: "vehicle", label: tr("Vehicle"), options: state.line.vehicles },
    ],
    more: [
      { name: "peak", label: tr("Extra trains in the peak"), hint: "6:00-8:00; 14:00-17:00" },
      { name: "short", label: tr("Short workings"), hint: `${first},${second}` },
      { name: "run", label: tr("Regular trains only between"), hint: `${first},${second}` },
      { name: "connect", label: tr("Meet a train that calls at"), hint: `${first}=58` },
      { name: "transfer", label: tr("Time to change trains, min"), value: "4-15" },
      { name: "arrive", label: tr("Arrive at the minute"), hint: `${first}=50-55` },
      { name: "leave", label: tr("Leave at the minute"), hint: `${first}=05` },
      { name: "symmetry", label: tr("Symmetry minute"), hint: "0" },
      { name: "units", label: tr("Units at most") },
      { name: "stop", label: tr("A stop takes, min"), value: "0.5" },
    ],
    verb: tr("Make"),
    async submitted(values, form) {
      const listed = lists.map((name) => [name, values[name].split(";").filter((each) => each.trim())]);
      const told = await form.search({ kind: "make", wishes: { ...values, ...Object.fromEntries(listed) } });
      if (!told.has_changed) return refused(form, told);
      showDay();
      tell(...told.words, tr("To print it, use Print and export."));
    },
  });
}

export function add() {
  const places = dopravny();
  let added = null;
  async function search(train, take, form) {
    if (added === state.work.revision) await step("undo");
    const told = await form.search({ kind: "add", train, take });
    if (!told.has_changed) return form.say(paragraphs(told.words));
    added = state.work.revision;
    set({ train: told.train, stop: null, tab: "train" });
    scale.reveal(chosenTrain().lines[0][0][0]);
    tell(...told.words);
    const paths = sheet(told.paths);
    for (const [at, row] of [...paths.tBodies[0].rows].entries()) {
      const again = () => search(train, at + 1, form).catch((error) => form.say(paragraphs([error.message])));
      row.cells[0].replaceChildren(at + 1 === take ? "✓" : button(tr("Take"), again));
    }
    form.say(html("p", { class: "good" }, told.words), paths);
    form.finish();
  }
  ask({
    title: tr("Add a train"),
    words: tr("It gets the path that arrives soonest. No other train moves."),
    fields: [
      { name: "number", label: tr("Number"), value: freeNumber() },
      { name: "start", label: tr("From"), options: places },
      { name: "end", label: tr("To"), options: places, value: places.at(-1) },
      { name: "after", label: tr("Leaves after"), value: clock(600 * Math.ceil(scale.from_s / 600)) },
      { name: "before", label: tr("Leaves before"), hint: tr("within three hours") },
      { name: "vehicle", label: tr("Vehicle"), options: state.line.vehicles },
    ],
    verb: tr("Find a path"),
    submitted: (train, form) => search(train, 1, form).then(() => false),
  });
}

export function mend() {
  ask({
    title: tr("Mend the timetable"),
    words: tr("It moves trains as little as it can, until no finding is left."),
    fields: [
      { name: "pinned", label: tr("Trains that must stay"), value: [...state.pinned].join(", ") },
      { name: "later_only", label: tr("No train may run earlier."), value: false },
    ],
    verb: tr("Mend"),
    async submitted({ pinned, later_only }, form) {
      const told = await form.search({ kind: "mend", pinned: [pinned], later_only });
      if (!told.has_changed && state.work.findings.length) return refused(form, told);
      tell(...told.words);
    },
  });
}

export function copy() {
  const { train } = state;
  ask({
    title: tr("Copy {train}", { train }),
    fields: [
      { name: "later", label: tr("Later by, min"), value: "60" },
      { name: "number", label: tr("Number"), value: freeNumber(train) },
    ],
    verb: tr("Copy"),
    async submitted({ later, number }) {
      const by_s = Math.round(60 * Number(later.replace(",", ".")));
      if (!later || !Number.isFinite(by_s)) throw new Error(tr("'{text}' is not a number.", { text: later }));
      await attempt({ kind: "copy", train, number, by_s });
      set({ train: number, stop: null });
      if (chosenTrain()) scale.reveal(chosenTrain().lines[0][0][0]);
    },
  });
}
