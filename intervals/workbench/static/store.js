// What the page knows: the server's work, and what the user has picked. Each part of the page watches it.

import { tr } from "/shared/texts.js";
import { complain, tell } from "./messages.js";

export const state = {
  work: null,
  line: null,
  /** A train's number, and `{at, event}` of one of its times. */
  train: null,
  stop: null,
  finding: null,
  place: null,
  tab: "findings",
  pinned: new Set(),
  /** While a train is dragged or a change is under way: the move, as it will be asked for. */
  moving: null,
  bands: [],
};

const watchers = [];

export function watch(keys, watcher) {
  watchers.push([keys, watcher]);
}

export function set(changes) {
  const changed = Object.keys(changes).filter((key) => state[key] !== changes[key]);
  Object.assign(state, changes);
  for (const [keys, watcher] of watchers) if (keys.some((key) => changed.includes(key))) watcher();
}

export const chosenTrain = () => state.work.trains.find((train) => train.number === state.train);

/** The server's answer. A refusal is thrown with the server's words. */
export async function fetched(path, options) {
  const response = await fetch(path, options).catch((error) => {
    throw error.name === "AbortError"
      ? error
      : new Error(tr("The workbench does not answer. Start it again, and your work comes back."));
  });
  if (response.ok) return response;
  const isOurs = response.headers.get("content-type") === "application/json";
  throw new Error(isOurs ? (await response.json()).error : await response.text());
}

export const read = async (path) => (await fetched(path)).json();

const asking = (what, signal) => ({
  method: "POST",
  signal,
  body: JSON.stringify({ revision: state.work.revision, what }),
});

export async function take(work) {
  const line = work.line_key === state.work?.line_key ? state.line : await read("/line");
  const isKept = work.trains.some((train) => train.number === state.train);
  const finding = work.revision === state.work?.revision ? state.finding : null;
  set({
    work,
    line,
    finding,
    moving: null,
    train: isKept ? state.train : null,
    stop: isKept ? state.stop : null,
  });
  if (work.notes.length) tell(...work.notes);
}

export async function refresh() {
  const work = await read("/work");
  if (JSON.stringify(work) !== JSON.stringify(state.work)) await take(work);
}

let last = Promise.resolve();

/** Changes are asked for one after another, each of the work as the one before has left it. */
function inTurn(path, what) {
  const done = last.then(async () => {
    const work = await (await fetched(path, asking(what))).json();
    tell();
    await take(work);
  });
  last = done.catch(async () => {
    set({ moving: null });
    await refresh().catch(() => {});
  });
  return done;
}

/** It throws a refusal, for a dialog to show. */
export const attempt = (change) => inTurn("/edit", change);
export const edit = (change) => attempt(change).catch(complain);
export const step = (name) => inTurn("/step", name).catch(complain);

/** Runs a search on the server, and gives its last report. Aborting `signal` ends the search. */
export async function run(task, signal, progressed) {
  await last;
  const reader = (await fetched("/task", asking(task, signal))).body
    .pipeThrough(new TextDecoderStream())
    .getReader();
  for (let text = "", chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (text + chunk.value).split("\n");
    text = lines.pop();
    for (const told of lines.map((each) => JSON.parse(each))) {
      if (told.error) throw new Error(told.error);
      if (told.words) return told;
      progressed(told);
    }
  }
  throw new Error(tr("The search ended without a result. The work is as it was."));
}
