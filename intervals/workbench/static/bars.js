// Under the graph, on its hours: which train has which track, or which unit works which train.

import { classes, fill, html, redrawing, svg } from "/shared/dom.js";
import { AXIS_WIDTH } from "/shared/graph.js";
import { Labels, shortened, widthOf } from "/shared/labels.js";
import { tr } from "/shared/texts.js";
import { graph, scale } from "./drawing.js";
import { complain } from "./messages.js";
import { button } from "./parts.js";
import { edit, read, set, state, watch } from "./store.js";

const ROW = 18;
const chart = svg("svg", { role: "img" });
const remarks = html("p", { class: "note" });
let [kind, rows] = [null, []];

export const barsPanel = html("div", { class: "bars", hidden: true, tabindex: 0 }, chart, remarks);
export const shownBars = () => kind;

const redraw = redrawing(barsPanel, draw);

/** "occupation" or "rosters". The one that is shown is hidden. */
export function switchBars(wanted) {
  [kind, rows] = [wanted === kind ? null : wanted, []];
  barsPanel.hidden = !kind;
  chart.setAttribute("aria-label", kind === "rosters" ? tr("Units") : tr("Tracks"));
  load();
}

async function load() {
  if (!kind) return;
  const [asked, { work }] = [kind, state];
  const answer = await read(`/${asked}`).catch(complain);
  if (!answer || asked !== kind || work !== state.work) return;
  rows = answer.rows;
  const anew = button(tr("Pair the units anew: {count} would do", { count: answer.fewest }), () =>
    edit({ kind: "units" }),
  );
  fill(remarks, answer.words?.join(" "), " ", answer.fewest < rows.length && anew);
  redraw();
}

function draw() {
  const frame = { ...graph.frame, top: 0, bottom: rows.length * ROW };
  const labels = new Labels(frame.left, 0, frame.right, frame.bottom);
  const drawn = rows.map(({ name, part, bars }, at) => {
    const [y, isFirst] = [at * ROW, name !== rows[at - 1]?.name || kind === "rosters"];
    const short = shortened(part, 48);
    const near = bars.filter((bar) => bar.to_s >= scale.from_s && bar.from_s <= scale.to_s);
    const spans = near.map((bar) => [
      Math.max(scale.x(bar.from_s, frame), frame.left),
      Math.min(scale.x(bar.to_s, frame), frame.right),
    ]);
    return [
      svg("path", { class: classes("level", !isFirst && "halt"), d: `M0 ${y}H${frame.right}` }),
      isFirst &&
        svg(
          "text",
          { x: 8, y: y + 13 },
          shortened(name, AXIS_WIDTH - 26 - widthOf(short)),
          svg("title", {}, name),
        ),
      svg("text", { class: "time", x: AXIS_WIDTH - 10, y: y + 13, "text-anchor": "end" }, short),
      near.map(({ train, is_waiting }, index) => {
        const [from, to] = spans[index];
        const style = classes("bar", is_waiting && "waiting", train === state.train && "chosen");
        return svg(
          "rect",
          {
            class: style,
            x: from,
            y: y + 2,
            width: Math.max(to - from, 3),
            height: ROW - 4,
            rx: 2,
            onclick: () => set({ train, stop: null, tab: "train" }),
          },
          svg("title", {}, train),
        );
      }),
      numbers(near, spans, y, labels),
    ];
  });
  chart.setAttribute("height", frame.bottom);
  fill(
    chart,
    scale.grid(frame).filter((each) => each.tagName === "path"),
    drawn,
  );
}

/** On its bar if it fits, or else beside it, where it could be taken for no other bar's. */
function numbers(bars, spans, y, labels) {
  const trains = bars.flatMap(({ train, is_waiting }, at) => (is_waiting ? [] : [[train, ...spans[at]]]));
  const place = (train, x, side) => labels.place(train, [[x, y + ROW / 2, side]], { class: "on-bar" });
  const inside = trains.map(
    ([train, from, to]) => to - from > widthOf(train) && place(train, (from + to) / 2, 0),
  );
  for (const [, from, to] of trains) labels.reserve(from - 6, y + 2, Math.max(to, from + 3), y + ROW - 2);
  return trains.map(([train, from, to], at) => inside[at] || place(train, Math.max(to, from + 3) + 2, 1));
}

scale.addEventListener("change", redraw);
watch(["train"], redraw);
watch(["work"], load);
