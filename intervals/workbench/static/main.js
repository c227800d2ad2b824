// Puts the page together. `store.js` holds what it knows, and `actions.js` all that can be done.

import { appearanceSwitches } from "/shared/appearance.js";
import { fill, html } from "/shared/dom.js";
import { LineMap } from "/shared/map.js";
import { tr } from "/shared/texts.js";
import { ACTIONS, buttonFor, showWhatIsPossible } from "./actions.js";
import { barsPanel } from "./bars.js";
import { graph, picture, showDay } from "./drawing.js";
import { findingsPanel } from "./findings.js";
import { forecastNote } from "./forecast.js";
import { complain, messages, tell } from "./messages.js";
import { button, select } from "./parts.js";
import { edit, refresh, set, state, watch } from "./store.js";
import { linePanel } from "./trackplan.js";
import { trainPanel } from "./train.js";

const title = html("h1");
const saved = html("span", { class: "saved" });
const figures = html("span", { class: "faint figures" });
const variantWords = html("span");
const variantNote = html(
  "p",
  { class: "legend" },
  html("i", { class: "swatch variant" }),
  variantWords,
  buttonFor(ACTIONS.swap),
);
const levels = [
  ["d3", tr("By voice (D3)")],
  ["rb1", tr("Radioblock (RB1)")],
];
const level = select(levels, "d3", (value) => edit({ kind: "level", by_voice: value === "d3" }), {
  "aria-label": tr("Permissions by voice, or by a radioblock."),
});
const empty = html(
  "div",
  { class: "empty", hidden: true },
  html("p", {}, tr("There are no trains yet.")),
  buttonFor(ACTIONS.make, { class: "primary" }),
  html("p", { class: "faint" }, tr("Or drop a timetable here: a table, CZPTT or GTFS.")),
);
picture.append(empty);

const mapPicture = html("div", { class: "picture small-map" });
const map = new LineMap(mapPicture, (place) => set({ place, tab: "line" }));

const panels = { findings: findingsPanel, train: trainPanel, line: linePanel };
const count = html("b", { class: "count" });
const tabs = Object.entries({ findings: [tr("Findings"), count], train: tr("Train"), line: tr("Line") }).map(
  ([tab, words]) => button(words, () => set({ tab }), { "data-tab": tab }),
);

const inWords = ({ trains, travel_min, units }) =>
  tr("Trains: {trains} · travel {travel} min a day · units: {units}", { trains, travel: travel_min, units });

function showWork() {
  const { work, line } = state;
  const name = [line.name, work.date].filter(Boolean).join(", ");
  document.title = `${work.is_saved ? "" : "• "}${name}`;
  title.textContent = name;
  saved.textContent = [work.saves_to, !work.is_saved && tr("not saved")].filter(Boolean).join(" · ");
  saved.classList.toggle("warning", !work.is_saved);
  figures.textContent = inWords(work.figures);
  variantNote.hidden = !work.variant;
  variantWords.textContent = work.variant
    ? `${tr("The kept variant")}: ${inWords(work.variant.figures)}`
    : "";
  level.value = line.by_voice ? "d3" : "rb1";
  empty.hidden = work.trains.length > 0;
  count.textContent = `${work.findings.length}${work.has_more_findings ? "+" : ""}`;
  count.classList.toggle("none", !work.findings.length);
}

function showTab() {
  for (const tab of tabs) tab.setAttribute("aria-pressed", tab.dataset.tab === state.tab);
  for (const [tab, panel] of Object.entries(panels)) panel.hidden = tab !== state.tab;
}

const of = (...names) => names.map((name) => buttonFor(ACTIONS[name]));
const gap = () => html("span", { class: "gap" });

watch(["work"], showWork);
watch(["work", "train"], showWhatIsPossible);
watch(["tab"], showTab);
watch(["line", "place"], () => map.show(state.line.map, { chosen: state.place }));
// Another tab may have changed the work, or the server may have been started again.
addEventListener("focus", () => state.work && refresh().catch(complain));

fill(
  document.body,
  html(
    "header",
    {},
    title,
    saved,
    html("span", { class: "spacer" }),
    buttonFor(ACTIONS.make, { class: "primary" }),
    of("add", "mend"),
    gap(),
    of("undo", "redo"),
    gap(),
    of("open", "save", "exports"),
    gap(),
    buttonFor(ACTIONS.help, { class: "plain" }),
    appearanceSwitches(),
  ),
  html(
    "main",
    {},
    html(
      "nav",
      { class: "row" },
      level,
      figures,
      html("span", { class: "spacer" }),
      of("day", "forecast", "tracks", "units", "variant"),
    ),
    variantNote,
    forecastNote,
    picture,
    barsPanel,
    messages,
  ),
  html("aside", {}, mapPicture, html("nav", { class: "tabs" }, tabs), Object.values(panels)),
);
showTab();
tell(tr("Drag a train to move it, or click it for its stops. The wheel zooms."));
await refresh().then(() => showDay(), complain);
graph.element.focus({ focusVisible: false });
