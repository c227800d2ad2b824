// The chosen train: its times and tracks to type in, and what can be done with it.

import { html } from "/shared/dom.js";
import { clock, tr } from "/shared/texts.js";
import { copy } from "./building.js";
import { scale } from "./drawing.js";
import { complain } from "./messages.js";
import { button, refill, select } from "./parts.js";
import { chosenTrain, edit, set, state, watch } from "./store.js";

export const trainPanel = html("div", { class: "train-panel" });

export const deleteTrain = () => edit({ kind: "delete", train: state.train });

export function switchPin() {
  const pinned = new Set(state.pinned);
  if (!pinned.delete(state.train)) pinned.add(state.train);
  set({ pinned });
}

function timeField(train, at, event, time_s, label) {
  function onchange({ target }) {
    const typed = /^([0-3]?\d|4[0-7])[:.,]?([0-5]\d)(?:[:.]([0-5]\d))?$/.exec(target.value.trim());
    if (typed)
      return edit({
        kind: "move",
        train,
        at,
        event,
        by_s: Math.round(3600 * typed[1] + 60 * typed[2] + Number(typed[3] ?? 0) - time_s),
      });
    complain(
      new Error(
        tr("'{text}' is not a time such as 06:05 or 06:05:30, before 48:00.", { text: target.value }),
      ),
    );
    target.value = clock(time_s);
  }
  return html("input", { value: clock(time_s), onchange, "aria-label": label, "data-key": `${event} ${at}` });
}

function row({ number, calls }, [name, arrival_s, departure_s, track, stops], at) {
  const { tracks } = state.line.places.find((place) => place.name === name);
  const options = [["", "–"], ...tracks.map((each) => [each.name, each.name])];
  const chosen = (value) => edit({ kind: "track", train: number, at, track: value || null });
  const cells = [
    at > 0 && timeField(number, at, "arrival", arrival_s ?? departure_s, `${name}, ${tr("arrival")}`),
    at < calls.length - 1 &&
      timeField(number, at, "departure", departure_s ?? arrival_s, `${name}, ${tr("departure")}`),
    tracks.length > 0 &&
      select(options, track ?? "", chosen, {
        "aria-label": `${name}, ${tr("Track")}`,
        "data-key": `track ${at}`,
      }),
  ];
  return html(
    "tr",
    { class: !stops && "passes" },
    html("th", { scope: "row", class: tracks.length ? "dopravna" : "halt" }, name),
    cells.map((cell) => html("td", {}, cell)),
  );
}

function choose(number) {
  set({ train: number || null, stop: null });
  if (number) scale.reveal(chosenTrain().lines[0][0][0]);
}

function draw() {
  if (state.tab !== "train") return;
  const train = chosenTrain();
  const trains = state.work.trains.map(({ number, calls }) => [
    number,
    `${number} · ${clock(calls[0][2] ?? calls[0][1])} ${calls[0][0]} → ${calls.at(-1)[0]}`,
  ]);
  const chooser = select(
    [["", tr("Pick a train here, or in the graph")], ...trains],
    state.train ?? "",
    choose,
    { "aria-label": tr("Train"), "data-key": "train" },
  );
  if (!train) return refill(trainPanel, chooser);
  const vehicles = state.line.vehicles.map((name) => [name, name]);
  const facts = [train.unit && `${tr("Unit")} ${train.unit}`, train.days].filter(Boolean).join(" · ");
  refill(
    trainPanel,
    chooser,
    html(
      "div",
      { class: "row" },
      select(vehicles, train.vehicle, (vehicle) => edit({ kind: "vehicle", train: train.number, vehicle }), {
        "aria-label": tr("Vehicle"),
        "data-key": "vehicle",
      }),
      button(tr("Pin"), switchPin, {
        "aria-pressed": String(state.pinned.has(train.number)),
        title: tr("Mending leaves it as it is."),
        "data-key": "pin",
      }),
      button(tr("Copy"), copy, { "data-key": "copy" }),
      button(tr("Delete"), deleteTrain),
    ),
    facts && html("p", { class: "faint" }, facts),
    html(
      "table",
      {},
      html(
        "thead",
        {},
        html(
          "tr",
          {},
          ["", tr("Arrives"), tr("Leaves"), tr("Track")].map((each) => html("th", {}, each)),
        ),
      ),
      html(
        "tbody",
        {},
        train.calls.map((call, at) => row(train, call, at)),
      ),
    ),
  );
}

watch(["work", "train", "pinned", "tab"], draw);
