// The line on a map. A point is `[lon, lat]`. Tiles are fetched only from a server that the user has named.
//
// `show` takes the line's outline, and:
//   stretches  {points, title, classes}: lengths of track to draw over the line
//   markers    {at, label, title, classes}
//   chosen     the name of a place to pick out

import { clamp, classes, fill, follow, polyline, redrawing, svg } from "./dom.js";
import { around, LABEL_HEIGHT, Labels, widthOf } from "./labels.js";
import { settings, tr } from "./texts.js";

const TILE = 256;
const [MARGIN_X, MARGIN_Y] = [56, 28];
const [MOST_MAGNIFIED, MOST_TILE_ZOOM] = [400, 18];

/** Web Mercator, with the world from 0 to 1. */
const projected = ([lon, lat]) => [
  lon / 360 + 0.5,
  0.5 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI),
];

export class LineMap {
  #shown = null;
  /** Against the view of the whole line: how much larger, and where its middle has gone, in pixels. */
  #view = { factor: 1, x: 0, y: 0 };
  #redraw;

  constructor(parent, picked = () => {}) {
    this.element = svg("svg", { class: "map", tabindex: 0, role: "application", "aria-label": tr("Map") });
    parent.append(this.element);
    this.#redraw = redrawing(parent, () => this.#shown && this.#draw());
    this.element.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    this.element.addEventListener("keydown", (event) => this.#key(event));
    this.element.addEventListener("pointerdown", (event) => {
      const [name, { x, y }] = [event.target.closest("[data-place]")?.dataset.place, this.#view];
      if (name != null) picked(name);
      else follow(event, { moved: (across, down) => this.#move({ x: x + across, y: y + down }) });
    });
  }

  show(outline, more = {}) {
    this.#shown = { outline, ...more };
    this.#redraw();
  }

  #move(change) {
    this.#view = { ...this.#view, ...change };
    this.#redraw();
  }

  /** About a point that is so far from the middle of the picture. */
  #zoom(wanted, about_x = 0, about_y = 0) {
    const { factor, x, y } = this.#view;
    const by = clamp(factor * wanted, 1, MOST_MAGNIFIED) / factor;
    const moved = { factor: factor * by, x: about_x + (x - about_x) * by, y: about_y + (y - about_y) * by };
    this.#move(moved.factor > 1.001 ? moved : { factor: 1, x: 0, y: 0 });
  }

  #wheel(event) {
    event.preventDefault();
    const { left, top, width, height } = this.element.getBoundingClientRect();
    this.#zoom(
      1.002 ** -(event.deltaY * (event.deltaMode ? 30 : 1)),
      event.clientX - left - width / 2,
      event.clientY - top - height / 2,
    );
  }

  #key(event) {
    const { x, y } = this.#view;
    const step = { ArrowLeft: [40, 0], ArrowRight: [-40, 0], ArrowUp: [0, 40], ArrowDown: [0, -40] }[
      event.key
    ];
    const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
    if ((!step && !factor) || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    if (step) this.#move({ x: x + step[0], y: y + step[1] });
    else this.#zoom(factor);
  }

  #draw() {
    const { clientWidth: width, clientHeight: height } = this.element.parentElement;
    const { outline, stretches = [], markers = [], chosen } = this.#shown;
    const all = outline.sections.flatMap((section) => section.points.map(projected));
    const [[west, east], [north, south]] = [0, 1].map((axis) =>
      [Math.min, Math.max].map((end) => end(...all.map((point) => point[axis]))),
    );
    const fitting = Math.min(
      Math.max(width - 2 * MARGIN_X, 1) / (east - west),
      Math.max(height - 2 * MARGIN_Y, 1) / (south - north),
    );
    const world = fitting * this.#view.factor;
    const origin = [
      width / 2 + this.#view.x - ((west + east) / 2) * world,
      height / 2 + this.#view.y - ((north + south) / 2) * world,
    ];
    const at = (point) => projected(point).map((share, axis) => origin[axis] + share * world);
    const track = (points, kind, title) =>
      svg("path", { class: kind, d: polyline(points.map(at)) }, svg("title", {}, title ?? ""));
    const labels = new Labels(2, 2, width - 2, height - 2);
    const rank = (place) =>
      place.name === chosen ? -1 : ["station", "dopravna", "halt"].indexOf(place.kind);
    const places = outline.places.toSorted((one, other) => rank(one) - rank(other));
    for (const [x, y] of places.map((each) => at(each.at))) labels.reserve(x - 4, y - 4, x + 4, y + 4);
    for (const [x, y] of markers.map((each) => at(each.at))) labels.reserve(x - 7, y - 7, x + 7, y + 7);
    const rails = new Labels(0, 0, width, height);
    for (const [x, y] of outline.sections.flatMap((section) => section.points.map(at)))
      if (x > 0 && x < width && y > 0 && y < height && rails.isFree(x - 0.5, y - 0.5, x + 0.5, y + 0.5))
        rails.reserve(x - 2, y - 2, x + 2, y + 2);
    const named = (text, point, attributes) => nameBeside(text, at(point), attributes, labels, rails);
    const names = [
      markers.map(
        (marker) =>
          marker.label && named(marker.label, marker.at, { class: classes("number", marker.classes) }),
      ),
      places.map(({ name, kind, at: point }) =>
        named(name, point, { class: `place ${kind}`, "data-place": name }),
      ),
    ];
    const dot = (point, r, attributes, title) =>
      svg("circle", { cx: at(point)[0], cy: at(point)[1], r, ...attributes }, svg("title", {}, title ?? ""));
    fill(
      this.element,
      settings.tiles && tiles(world, origin, width, height),
      outline.sections.map(({ name, points }) =>
        track(points, classes("rail", outline.is_schematic && "schematic"), name),
      ),
      stretches.map(({ points, title, classes: more }) => track(points, classes("stretch", more), title)),
      places
        .toReversed()
        .map(({ name, kind, at: point }) =>
          dot(
            point,
            kind === "halt" ? 2.5 : 4.5,
            { class: classes("stop", kind, name === chosen && "chosen"), "data-place": name },
            name,
          ),
        ),
      markers.map(({ at: point, title, classes: more }) =>
        dot(point, 5, { class: classes("marker", more) }, title),
      ),
      names,
    );
  }
}

/** Off the rails if there is room. A name that lies away from its point has a line that leads to it. */
function nameBeside(text, [x, y], attributes, labels, rails) {
  const width = widthOf(text);
  const boxOf = ([at_x, at_y, side]) => {
    const left = at_x + ((side - 1) * width) / 2;
    return [left, at_y - LABEL_HEIGHT / 2, left + width, at_y + LABEL_HEIGHT / 2];
  };
  const near = around(x, y, 9);
  const far = [24, 38, 52].flatMap((away) =>
    [-away, away].flatMap((down) => [0, 1, -1].map((side) => [x, y + down, side])),
  );
  const spots = [...[...near, ...far].filter((spot) => rails.isFree(...boxOf(spot))), ...near];
  for (const spot of spots.filter((each) => labels.isFree(...boxOf(each)))) {
    const [left, top, right, bottom] = boxOf(spot);
    const end = [clamp(x, left, right), clamp(y, top, bottom)];
    const away = Math.hypot(end[0] - x, end[1] - y);
    if (away <= 11) return labels.place(text, [spot], attributes);
    const start = [x + ((end[0] - x) * 8) / away, y + ((end[1] - y) * 8) / away];
    const [[west, east], [north, south]] = [0, 1].map((axis) =>
      [start[axis], end[axis]].sort((a, b) => a - b),
    );
    if (!labels.isFree(west, north, east, south)) continue;
    const label = labels.place(text, [spot], attributes);
    labels.reserve(west - 1, north, east + 1, south);
    return [svg("path", { class: "leader", d: polyline([start, end]) }), label];
  }
  return null;
}

function tiles(world, [left, top], width, height) {
  const z = clamp(Math.round(Math.log2(world / TILE)), 0, MOST_TILE_ZOOM);
  const size = world / 2 ** z;
  const images = [];
  for (let x = Math.max(Math.floor(-left / size), 0); x < 2 ** z && left + x * size < width; x++) {
    for (let y = Math.max(Math.floor(-top / size), 0); y < 2 ** z && top + y * size < height; y++) {
      const href = settings.tiles.replace(/\{([xyz])\}/g, (_, name) => ({ x, y, z })[name]);
      images.push(
        svg("image", {
          class: "tile",
          href,
          x: left + x * size,
          y: top + y * size,
          width: size + 0.5,
          height: size + 0.5,
        }),
      );
    }
  }
  return images;
}
