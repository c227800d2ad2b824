// The work on the train graph, and taking hold of a train there by pointer or by keys.

import { clamp, classes, follow, html } from "/shared/dom.js";
import { TrainGraph } from "/shared/graph.js";
import { clock, tr } from "/shared/texts.js";
import { TimeScale } from "/shared/timescale.js";
import { tell } from "./messages.js";
import { chosenTrain, edit, set, state, watch } from "./store.js";

const STEP_S = 30;
const [SLACK, HANDLES_APART] = [3, 9];
const FIRST_SPAN_S = 6 * 3600;

export const scale = new TimeScale();
export const picture = html("div", { class: "picture main" });
export const graph = new TrainGraph(picture, scale, pressed);

export function showDay(isWhole = false) {
  const times_s = state.work.trains.flatMap(({ lines }) => [lines[0][0][0], lines.at(-1).at(-1)[0]]);
  if (!times_s.length) return;
  const [from_s, to_s] = [Math.min(...times_s) - 900, Math.max(...times_s) + 900];
  scale.show(from_s, isWhole ? to_s - from_s : Math.min(to_s - from_s, FIRST_SPAN_S));
}

/** The times of a train that can be taken hold of: at each stop and dopravna, in order. */
function timesOf({ calls }) {
  return calls.flatMap(([name, arrival_s, departure_s, , , came, goes], at) => [
    ...(at > 0 ? [{ at, event: "arrival", name, point: [arrival_s ?? departure_s, came] }] : []),
    ...(at < calls.length - 1
      ? [{ at, event: "departure", name, point: [departure_s ?? arrival_s, goes] }]
      : []),
  ]);
}

const stopOf = ({ at, event }) => ({ at, event });
const inWords = ({ name, event, point }) =>
  `${name}, ${event === "arrival" ? tr("arrival") : tr("departure")} ${clock(point[0])}`;
const isAt = (time, stop) => time.at === stop?.at && time.event === stop?.event;

/** Where a point of the moving train is shown until the server has answered. */
function moved(train, [time_s, depth], isHeld = false) {
  const { moving } = state;
  if (moving?.train !== train.number) return [time_s, depth];
  const held = timesOf(train).find((time) => isAt(time, moving));
  const goesAlong = !held || isHeld || (moving.backwards ? time_s <= held.point[0] : time_s >= held.point[0]);
  return [time_s + (goesAlong ? moving.by_s : 0), depth];
}

/** Where a train is at this time, if it is running. */
function onLineOf(train, time_s) {
  for (const points of train?.lines ?? []) {
    const at = points.findIndex(([each_s]) => each_s > time_s);
    if (at < 1) continue;
    const [[from_s, from], [to_s, to]] = points.slice(at - 1);
    return [time_s, from + ((to - from) * (time_s - from_s)) / (to_s - from_s)];
  }
}

function draw() {
  const { work, line, bands, finding } = state;
  if (!work) return;
  const faulty = new Set(work.findings.flatMap((each) => each.trains));
  const concerned = new Set(work.findings[finding]?.trains);
  const chosen = chosenTrain();
  const trains = work.trains.map((train) => ({
    id: train.number,
    label: train.number,
    lines:
      train.number === state.moving?.train
        ? train.lines.map((each) => each.map((point) => moved(train, point)))
        : train.lines,
    classes: classes(
      train.kind,
      train === chosen && "chosen",
      concerned.has(train.number) && "concerned",
      faulty.has(train.number) && "faulty",
      state.pinned.has(train.number) && "pinned",
    ),
  }));
  const onTop = (train) => Number(train.id === state.train);
  const numbered = new Map(work.trains.map((train) => [train.number, train]));
  const rings = work.findings.map(({ kind, trains: [number], point, words }, at) => ({
    id: `finding ${at}`,
    point: kind === "open-line-crossing" ? (onLineOf(numbered.get(number), point[0]) ?? point) : point,
    text: String(at + 1),
    title: words,
    classes: at === finding && "chosen",
  }));
  graph.show({
    marks: line.marks,
    trains: [
      ...(work.variant?.trains ?? []).map(({ lines }) => ({ lines, classes: "variant" })),
      ...trains.sort((one, other) => onTop(one) - onTop(other)),
    ],
    bands,
    spots: [...rings.splice(finding ?? 0, 1), ...rings, ...(chosen ? handles(chosen) : [])],
  });
}

/** Of a short stop, only the departure has a handle, unless the keys have picked its arrival. */
function handles(train) {
  const times = timesOf(train);
  const hasRoom = (time, next) =>
    next?.at !== time.at || next.point[0] - time.point[0] > graph.secondsIn(HANDLES_APART);
  return times.flatMap((time, at) => {
    const isChosen = isAt(time, state.stop);
    return isChosen || hasRoom(time, times[at + 1])
      ? [
          {
            id: `time ${at}`,
            point: moved(train, time.point, isChosen),
            title: inWords(time),
            classes: isChosen && "chosen",
          },
        ]
      : [];
  });
}

function pressed(kind, id, event) {
  const [what, at] = kind === "spot" ? id.split(" ") : [kind];
  if (what === "finding") set({ finding: Number(at), tab: "findings" });
  if (what === "train") set({ train: id, stop: null });
  if (what === "time") set({ stop: stopOf(timesOf(chosenTrain())[at]) });
  if (what === "train" || what === "time") drag(event);
  if (what === "paper") letGoOnAClick(event);
  return what !== "paper";
}

function letGoOnAClick(press) {
  let hasMoved = false;
  follow(press, {
    moved: (across, down) => {
      hasMoved ||= Math.hypot(across, down) > SLACK;
    },
    ended: () => hasMoved || set({ train: null, stop: null, finding: null }),
  });
}

function drag(press) {
  const move = { kind: "move", train: state.train, ...state.stop };
  follow(press, {
    moved(across, _, event) {
      if (!state.moving && Math.abs(across) <= SLACK) return;
      const by_s = STEP_S * Math.round(graph.secondsIn(across) / STEP_S);
      set({ moving: { ...move, by_s, backwards: event.shiftKey } });
      tell(`${move.train}: ${by_s > 0 ? "+" : ""}${by_s / 60} min`);
    },
    ended(isKept) {
      if (!state.moving) set({ tab: "train" });
      else if (isKept && state.moving.by_s)
        edit(state.moving).then(() => state.work.findings.length && set({ tab: "findings" }));
      else set({ moving: null });
    },
  });
}

/** The keys for trains. Those that it does not take move the view. */
function keyed(event) {
  const { work, train, stop } = state;
  const act = { ",": () => pickNext(-1), ".": () => pickNext(1) };
  if (train) {
    const by_s = event.shiftKey ? 10 * STEP_S : STEP_S;
    const nudge = (sign) => () => edit({ kind: "move", train, by_s: sign * by_s, ...stop });
    const along = (by) => () => {
      const times = timesOf(chosenTrain());
      const time = times[clamp(times.findIndex((each) => isAt(each, stop)) + by, -1, times.length - 1)];
      set({ stop: time ? stopOf(time) : null });
      if (time) tell(`${train}: ${inWords(time)}`);
    };
    Object.assign(act, {
      ArrowLeft: nudge(-1),
      ArrowRight: nudge(1),
      ArrowUp: along(-1),
      ArrowDown: along(1),
      Escape: () => set({ train: null, stop: null }),
    });
  }
  if (!act[event.key] || !work.trains.length || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  act[event.key]();
}

function pickNext(by) {
  const { trains } = state.work;
  const now = trains.findIndex((train) => train.number === state.train);
  const firstInView = Math.max(
    trains.findIndex((train) => train.lines[0][0][0] >= scale.from_s),
    0,
  );
  const train = trains.at(now < 0 ? firstInView : (now + by) % trains.length);
  set({ train: train.number, stop: null, tab: "train" });
  scale.reveal(train.lines[0][0][0]);
}

picture.addEventListener("keydown", keyed, { capture: true });
scale.addEventListener("change", () => state.train && draw());
watch(["work", "train", "stop", "finding", "moving", "bands", "pinned"], draw);
