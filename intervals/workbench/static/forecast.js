// The forecast's spread, as a band around each train. While it is on, it is worked out anew after each change.

import { html } from "/shared/dom.js";
import { tr } from "/shared/texts.js";
import { complain } from "./messages.js";
import { run, set, state, watch } from "./store.js";

const QUIET_MS = 400;
const delay = html("input", { type: "number", min: 0, max: 60, value: 5, onchange: soon });
const words = html("span");
let [timer, running] = [null, null];

export const forecastNote = html(
  "p",
  { class: "legend", hidden: true },
  html("i", { class: "swatch spread" }),
  html("label", {}, tr("Eight days in ten, if trains start late by a mean of"), " ", delay, " min."),
  words,
);

export function switchForecast() {
  forecastNote.hidden = !forecastNote.hidden;
  soon();
}

function soon() {
  clearTimeout(timer);
  running?.abort();
  words.textContent = "";
  if (state.bands.length) set({ bands: [] });
  if (!forecastNote.hidden && state.work.trains.length && delay.reportValidity())
    timer = setTimeout(forecast, QUIET_MS);
}

async function forecast() {
  const [{ revision }, own] = [state.work, new AbortController()];
  running = own;
  try {
    const told = await run({ kind: "forecast", delay_min: Number(delay.value) }, own.signal, ({ share }) => {
      words.textContent = `${Math.round(100 * (share ?? 0))} %`;
    });
    words.textContent = told.words.join(" ");
    set({ bands: told.bands });
  } catch (error) {
    if (!own.signal.aborted && revision === state.work.revision) complain(error);
  }
}

watch(["work"], soon);
