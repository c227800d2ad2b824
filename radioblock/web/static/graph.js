// The train graph: time runs across, and the line down. A point is `[time_s, depth]`, with depth from 0 to 1.
//
// `show` takes:
//   marks   the places: {name, kind, depth}
//   trains  {id, label, lines, classes}. One with an `id` can be picked; `lines` are lists of points
//   bands   {points, classes}: areas under the trains
//   spots   {id, point, text, title, classes}: rings, or handles if they have no text
//   now_s   an upright line

import { clamp, classes, fill, follow, polyline, redrawing, svg } from "./dom.js";
import { LABEL_HEIGHT, Labels, shortened, widthOf } from "./labels.js";
import { tr } from "./texts.js";

export const AXIS_WIDTH = 176;
const [TOP, MARGIN, PADDING] = [24, 10, 20];
const MOST_MAGNIFIED = 40;

export class TrainGraph {
  #shown = { marks: [] };
  /** The depths in view. */
  #depths = { from: 0, span: 1 };
  #redraw;

  /** `pressed(kind, id, event)` hears of a press on a "train", a "spot" or the "paper". True keeps it from panning. */
  constructor(parent, scale, pressed = () => false) {
    this.scale = scale;
    this.element = svg("svg", {
      class: "graph",
      tabindex: 0,
      role: "application",
      "aria-label": tr("Train graph"),
    });
    parent.append(this.element);
    this.#redraw = redrawing(parent, () => this.#draw());
    scale.addEventListener("change", this.#redraw);
    this.element.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    this.element.addEventListener("keydown", (event) => this.#key(event));
    this.element.addEventListener("pointerdown", (event) => {
      const { kind = "paper", id } = event.target.closest("[data-kind]")?.dataset ?? {};
      if (event.button === 0 && !pressed(kind, id, event)) this.#pan(event);
    });
  }

  show(shown) {
    this.#shown = shown;
    this.#redraw();
  }

  get frame() {
    const { clientWidth, clientHeight } = this.element.parentElement;
    return { left: AXIS_WIDTH, top: TOP, right: clientWidth - MARGIN, bottom: clientHeight - MARGIN };
  }

  secondsIn(pixels) {
    const { left, right } = this.frame;
    return (pixels / (right - left)) * this.scale.span_s;
  }

  /** Zooms along the line. The depth at this share of the height stays where it is. */
  magnify(factor, share = 0.5) {
    const { from, span } = this.#depths;
    const kept = clamp(span / factor, 1 / MOST_MAGNIFIED, 1);
    this.#showDepths(from + share * (span - kept), kept);
  }

  #showDepths(from, span = this.#depths.span) {
    this.#depths = { from: clamp(from, 0, 1 - span), span };
    this.#redraw();
  }

  #wheel(event) {
    event.preventDefault();
    const { left, top, right, bottom } = this.frame;
    const box = this.element.getBoundingClientRect();
    const [x, y] = [event.clientX - box.left, event.clientY - box.top];
    const factor =
      1.0015 ** -((event.deltaY || (event.shiftKey && event.deltaX)) * (event.deltaMode ? 30 : 1));
    if (event.shiftKey || x < left) this.magnify(factor, clamp((y - top) / (bottom - top), 0, 1));
    else if (Math.abs(event.deltaX) > Math.abs(event.deltaY))
      this.scale.show(this.scale.from_s + this.secondsIn(event.deltaX));
    else this.scale.zoom(factor, (x - left) / (right - left));
  }

  #key(event) {
    const { scale } = this;
    const across = (share) => () => scale.show(scale.from_s + share * scale.span_s);
    const along = (share) => () => this.#showDepths(this.#depths.from + share * this.#depths.span);
    const act = {
      ArrowLeft: across(-0.1),
      ArrowRight: across(0.1),
      PageUp: across(-0.8),
      PageDown: across(0.8),
      ArrowUp: along(-0.1),
      ArrowDown: along(0.1),
      "+": () => scale.zoom(1.4),
      "=": () => scale.zoom(1.4),
      "-": () => scale.zoom(1 / 1.4),
      "*": () => this.magnify(1.4),
      "/": () => this.magnify(1 / 1.4),
    }[event.key];
    if (!act || event.defaultPrevented || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    act();
  }

  #pan(press) {
    const [from_s, { from, span }, { top, bottom }] = [this.scale.from_s, this.#depths, this.frame];
    follow(press, {
      moved: (across, down) => {
        this.scale.show(from_s - this.secondsIn(across));
        this.#showDepths(from - (down / (bottom - top)) * span);
      },
    });
  }

  #draw() {
    const { frame, scale } = this;
    const { marks, trains = [], bands = [], spots = [], now_s } = this.#shown;
    const height = frame.bottom - frame.top - 2 * PADDING;
    const y = (depth) => frame.top + PADDING + ((depth - this.#depths.from) / this.#depths.span) * height;
    const at = ([time_s, depth]) => [scale.x(time_s, frame), y(depth)];
    const isNear = (points) =>
      points.some(([time_s]) => time_s >= scale.from_s) && points.some(([time_s]) => time_s <= scale.to_s);
    const labels = new Labels(frame.left, frame.top, frame.right, frame.bottom);
    const near = trains
      .filter((train) => isNear(train.lines.flat()))
      .map((train) => ({ ...train, lines: train.lines.map((line) => line.map(at)) }));
    const rings = drawnSpots(
      spots.filter((spot) => isNear([spot.point])),
      at,
      labels,
    );
    const size = {
      x: frame.left,
      y: frame.top,
      width: Math.max(frame.right - frame.left, 0),
      height: Math.max(frame.bottom - frame.top, 0),
    };
    fill(
      this.element,
      svg("rect", { class: "paper", ...size }),
      scale.grid(frame),
      drawnAxis(
        marks.map((mark) => ({ ...mark, y: y(mark.depth) })),
        frame,
      ),
      svg(
        "svg",
        { ...size, viewBox: Object.values(size).join(" ") },
        bands
          .filter((band) => isNear(band.points))
          .map((band) =>
            svg("path", { class: classes("band", band.classes), d: `${polyline(band.points.map(at))}Z` }),
          ),
        near.map(drawnTrain),
        now_s != null &&
          svg("path", { class: "now", d: `M${scale.x(now_s, frame)} ${frame.top}V${frame.bottom}` }),
        near.toReversed().map((train) => train.label && trainLabel(train, labels)),
        rings,
      ),
    );
  }
}

function drawnTrain({ id, label, lines, classes: more }) {
  const d = lines.map(polyline).join("");
  const grip = id != null && svg("path", { class: "grip", d }, svg("title", {}, label ?? id));
  const data = id != null ? { "data-kind": "train", "data-id": id } : {};
  return svg("g", { class: classes("train", more), ...data }, svg("path", { class: "run", d }), grip);
}

/** At the train's start if there is room, and else beside the first of its runs that has any. */
function trainLabel({ id, label, lines, classes: more }, labels) {
  const points = lines.flat();
  const [x, y] = points[0];
  const isDown = points.find((point) => point[1] !== y)?.[1] > y;
  const beside = points.slice(1).flatMap(([to_x, to_y], at) => {
    const [from_x, from_y] = points[at];
    const middle = [(from_x + to_x) / 2, (from_y + to_y) / 2];
    return to_y === from_y ? [] : [[middle[0] + 6, middle[1] - 4 * Math.sign(to_y - from_y), 1]];
  });
  const data = id != null ? { "data-kind": "train", "data-id": id } : {};
  return labels.place(label, [[x, y + (isDown ? -9 : 9), 0], ...beside], {
    class: classes("number", more),
    ...data,
  });
}

/** A ring that would cover another shrinks to a dot. */
function drawnSpots(spots, at, labels) {
  return spots
    .map(({ id, point, text, title, classes: more }) => {
      const [x, y] = at(point);
      const reach = text ? Math.max(9, widthOf(text) / 2 + 2) : 5;
      const box = [x - reach, y - reach, x + reach, y + reach];
      const hasRoom = text && labels.isFree(...box);
      if (hasRoom || !text) labels.reserve(...box);
      return svg(
        "g",
        { class: classes(text ? "ring" : "handle", more), "data-kind": "spot", "data-id": id },
        svg("title", {}, title ?? ""),
        svg("circle", { cx: x, cy: y, r: hasRoom || !text ? reach : 3.5 }),
        hasRoom && svg("text", { x, y: y + 4, "text-anchor": "middle" }, text),
      );
    })
    .sort((one, other) => one.childElementCount - other.childElementCount);
}

/** Dopravny are named first, a little off their lines if need be. Halts take the room that is left. */
function drawnAxis(marks, { left, top, right, bottom }) {
  const labels = new Labels(0, top, left, bottom);
  const inView = marks.filter((mark) => mark.y >= top && mark.y <= bottom);
  const ranked = ["station", "dopravna", "halt"].flatMap((kind) =>
    inView.filter((mark) => mark.kind === kind),
  );
  return ranked.map(({ name, kind, y }) => {
    const offsets = kind === "halt" ? [0, -2, 2] : [0, -3, 3, -6, 6, -10, 10, -LABEL_HEIGHT, LABEL_HEIGHT];
    const label = labels.place(
      shortened(name, left - 16),
      offsets.map((each) => [left - 12, y + each, -1]),
      { class: `place ${kind}` },
    );
    label?.append(svg("title", {}, name));
    const lead = label ? `M${left - 9} ${label.getAttribute("y") - 4}L` : "M";
    return [
      svg("path", { class: `level ${kind}`, d: `${lead}${left} ${y}H${right}` }, svg("title", {}, name)),
      label,
    ];
  });
}
