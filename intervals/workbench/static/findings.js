// The list of findings. The chosen one opens to show its interval, and the ways to mend it.

import { fill, html } from "/shared/dom.js";
import { clock, tr } from "/shared/texts.js";
import { scale } from "./drawing.js";
import { complain } from "./messages.js";
import { button, refill, sheet } from "./parts.js";
import { edit, read, set, state, watch } from "./store.js";

const PAGE = 25;
/** How many are listed. A long list would slow every change down. */
let listedAtMost = PAGE;

export const findingsPanel = html("div", { class: "findings" });

function entry({ words, where, trains, point }, at) {
  const isChosen = at === state.finding;
  const heading = [
    html("b", { class: "count" }, String(at + 1)),
    html(
      "span",
      {},
      html("b", {}, words),
      html("br"),
      `${clock(60 * Math.floor(point[0] / 60))} ${where} · ${trains.join(", ")}`,
    ),
  ];
  const choose = () => set({ finding: isChosen ? null : at });
  return html(
    "li",
    {},
    button(heading, choose, { "aria-expanded": String(isChosen), "data-key": at }),
    isChosen && explanation(at),
  );
}

function explanation(at) {
  const box = html("div", { class: "explanation" });
  read(`/finding/${state.work.revision}/${at}`).then(
    ({ needs, interval, remedies }) => {
      fill(
        box,
        html("p", {}, needs),
        interval && [
          html("p", { class: "faint" }, interval.name),
          sheet(interval.steps),
          html("p", { class: "sum" }, interval.rounded),
        ],
        remedies.map((remedy) => button(remedy.words, () => edit(remedy.edit), { class: "remedy" })),
      );
      box.parentElement?.scrollIntoView({ block: "nearest" });
    },
    (error) => box.isConnected && complain(error),
  );
  return box;
}

function draw() {
  const { findings, trains } = state.work;
  const from = Math.max(0, (state.finding ?? 0) - listedAtMost + 1);
  const listed = findings.slice(from, from + listedAtMost).map((each, at) => entry(each, from + at));
  const unlisted = findings.length - listed.length;
  refill(
    findingsPanel,
    findings.length
      ? html("ol", {}, listed)
      : html(
          "p",
          { class: trains.length ? "good note" : "note" },
          trains.length ? tr("The check finds nothing.") : tr("There are no trains yet."),
        ),
    unlisted > 0 && button(tr("Show more"), showMore, { class: "more", "data-key": "more" }),
  );
}

function showMore() {
  listedAtMost *= 2;
  draw();
}

export function nextFinding(by) {
  const { length } = state.work.findings;
  if (length)
    set({ finding: ((state.finding ?? (by > 0 ? -1 : 0)) + by + length) % length, tab: "findings" });
}

watch(["work", "finding"], draw);
watch(["finding"], () => state.finding != null && scale.reveal(state.work.findings[state.finding].point[0]));
