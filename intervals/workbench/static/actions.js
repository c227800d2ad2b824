// Everything that a button or a key can do, in one table. The help lists it.

import { html, table } from "/shared/dom.js";
import { tr } from "/shared/texts.js";
import { shownBars, switchBars } from "./bars.js";
import { add, copy, make, mend } from "./building.js";
import { modal } from "./dialogs.js";
import { graph, showDay } from "./drawing.js";
import { chooseFile, exports, save } from "./files.js";
import { nextFinding } from "./findings.js";
import { forecastNote, switchForecast } from "./forecast.js";
import { button } from "./parts.js";
import { state, step } from "./store.js";
import { deleteTrain, switchPin } from "./train.js";

const hasTrain = () => state.train != null;
const hasVariant = () => state.work.variant != null;

export const ACTIONS = {
  make: { key: "m", words: tr("Make a timetable"), act: make },
  add: { key: "a", words: tr("Add a train"), act: add },
  mend: { key: "n", words: tr("Mend"), act: mend, when: () => state.work.findings.length > 0 },
  undo: {
    key: "Ctrl+z",
    words: tr("Undo"),
    sign: "↶",
    act: () => step("undo"),
    when: () => state.work.can_undo,
  },
  redo: {
    key: "Ctrl+y",
    words: tr("Redo"),
    sign: "↷",
    act: () => step("redo"),
    when: () => state.work.can_redo,
  },
  open: { key: "Ctrl+o", words: tr("Open"), act: chooseFile },
  save: { key: "Ctrl+s", words: tr("Save"), act: save },
  exports: { key: "e", words: tr("Print and export"), act: exports },
  day: { key: "0", words: tr("Whole day"), act: () => showDay(true) },
  forecast: { key: "d", words: tr("Delays"), act: switchForecast, isOn: () => !forecastNote.hidden },
  tracks: {
    key: "t",
    words: tr("Tracks"),
    act: () => switchBars("occupation"),
    isOn: () => shownBars() === "occupation",
  },
  units: {
    key: "u",
    words: tr("Units"),
    act: () => switchBars("rosters"),
    isOn: () => shownBars() === "rosters",
  },
  variant: {
    key: "v",
    words: tr("Keep to compare"),
    act: () => step(hasVariant() ? "drop_variant" : "keep_as_variant"),
    isOn: hasVariant,
  },
  swap: { key: "w", words: tr("Swap the variants"), act: () => step("swap_with_variant"), when: hasVariant },
  reopen: { key: "r", words: tr("Open the files again"), act: () => step("reopen") },
  finding: { key: "f", words: tr("The next finding"), act: () => nextFinding(1) },
  graph: { key: "g", words: tr("Go to the graph"), act: () => graph.element.focus() },
  copy: { key: "c", words: tr("Copy the train"), act: copy, when: hasTrain },
  pin: { key: "p", words: tr("Pin the train"), act: switchPin, when: hasTrain },
  remove: { key: "Delete", words: tr("Delete the train"), act: deleteTrain, when: hasTrain },
  help: { key: "?", words: tr("Help"), sign: "?", act: help },
};

const buttons = [];

export function buttonFor(action, more = {}) {
  const title = `${action.words} (${action.key})`;
  buttons.push([
    action,
    button(action.sign ?? action.words, () => perform(action), {
      title,
      "aria-label": action.words,
      ...more,
    }),
  ]);
  return buttons.at(-1)[1];
}

export function showWhatIsPossible() {
  for (const [{ when, isOn }, element] of buttons) {
    element.disabled = when ? !when() : false;
    if (isOn) element.setAttribute("aria-pressed", isOn());
  }
}

function perform({ act, when }) {
  if (when?.() ?? true) act();
  showWhatIsPossible();
}

function help() {
  const inTheGraph = [
    [tr("Drag a train"), tr("It moves as a whole.")],
    [tr("Drag one of its dots"), tr("That time moves, with all after it. With Shift, with all before it.")],
    [tr("Wheel, + −"), tr("Zoom in time. With Shift, or * /, along the line.")],
    [tr("Drag the paper, arrows"), tr("Move the view.")],
    [", .", tr("The train before, and the next.")],
    ["↑ ↓", tr("Pick one of the train's times.")],
    ["← →", tr("Move the train, or that time, by half a minute. With Shift, by five.")],
    ["Esc", tr("Let the train go.")],
  ];
  const keys = Object.values(ACTIONS).map(({ key, words }) => [key, words]);
  const dialog = modal(
    tr("Help"),
    html(
      "div",
      { class: "columns" },
      table([tr("In the graph"), ""], inTheGraph),
      table([tr("Anywhere"), ""], keys),
    ),
    html(
      "footer",
      {},
      button(tr("Close"), () => dialog.close()),
    ),
  );
  dialog.classList.add("wide");
}

addEventListener("keydown", (event) => {
  if (!state.work || event.altKey || document.querySelector("dialog")) return;
  const hasControl = event.ctrlKey || event.metaKey;
  const letter = event.key.toLowerCase() === "z" && event.shiftKey ? "y" : event.key.toLowerCase();
  const action = Object.values(ACTIONS).find(
    ({ key }) => key === (hasControl ? `Ctrl+${letter}` : event.key),
  );
  if (!action || (event.target.matches("input, select") && action !== ACTIONS.save)) return;
  event.preventDefault();
  if (event.target.matches("input")) event.target.blur(); // what was typed counts
  perform(action);
});
