// The train graph, which keeps up with the centre's clock until the user moves it.

import { classes, html } from "/shared/dom.js";
import { TrainGraph } from "/shared/graph.js";
import { tr } from "/shared/texts.js";
import { TimeScale } from "/shared/timescale.js";
import { legend, panel } from "./panel.js";

const SPAN_S = 3 * 3600;
const PAST_SHARE = 1 / 3;

export class GraphPanel {
  #scale = new TimeScale();
  #graph;
  #button = html("button", { "aria-pressed": "true", onclick: () => this.#follow(true) }, tr("Now"));
  #now_s = 0;
  #isFollowing = true;
  #isOurMove = false;

  constructor() {
    const picture = html("div", { class: "picture" });
    const key = legend({
      "train planned": tr("Planned"),
      "train actual": tr("As run"),
      "train forecast": tr("Forecast"),
      "train forecast late": tr("Late"),
    });
    this.element = panel("graph", tr("Train graph"), [key, this.#button], picture);
    this.#graph = new TrainGraph(picture, this.#scale);
    this.#scale.show(0, SPAN_S);
    let span_s = SPAN_S;
    this.#scale.addEventListener("change", () => {
      const isZoomed = Math.abs(this.#scale.span_s - span_s) > 1;
      span_s = this.#scale.span_s;
      if (!this.#isOurMove) this.#follow(this.#isFollowing && isZoomed);
    });
  }

  show({ line, graph, trains, time_s }) {
    this.#now_s = time_s;
    this.#follow(this.#isFollowing);
    const latest = new Map(trains.map((train) => [train.number, train.latest]));
    const lines = graph.trains.map((train) => linesOf(train, latest.get(train.number) ?? []));
    this.#graph.show({
      marks: line.marks,
      now_s: time_s,
      trains: [0, 1, 2]
        .flatMap((layer) => lines.map((each) => each[layer]))
        .filter((each) => each.lines.length),
      spots: trains
        .filter((train) => train.latest.length)
        .map(({ number, latest: points }) => ({ id: number, point: points.at(-1), title: number })),
    });
  }

  #follow(isFollowing) {
    this.#isFollowing = isFollowing;
    this.#button.setAttribute("aria-pressed", isFollowing);
    if (!isFollowing) return;
    this.#isOurMove = true;
    this.#scale.show(this.#now_s - PAST_SHARE * this.#scale.span_s);
    this.#isOurMove = false;
  }
}

/** A train's three lines, the lowest first. Its number is on the last that it has. */
function linesOf({ number, planned, actual, forecast, late_min }, latest) {
  const layers = [
    { lines: planned, classes: "planned" },
    { lines: latest.length > 1 ? [...actual, latest] : actual, classes: "actual" },
    { lines: forecast, classes: classes("forecast", late_min && "late") },
  ];
  const named = layers.findLast((each) => each.lines.length);
  if (named) named.label = late_min ? `${number} +${late_min}` : number;
  return layers;
}
