// Labels that never overlap. Each is offered some spots, and is left out if none is free.

import { svg } from "./dom.js";

export const LABEL_HEIGHT = 14;
const CELL = 64;
const ruler = document.createElement("canvas").getContext("2d");
const widths = new Map();

/** As wide as it is in bold, so that it may be styled either way. */
export function widthOf(text) {
  if (!widths.has(text)) {
    ruler.font = `600 11.5px ${getComputedStyle(document.body).fontFamily}`;
    widths.set(text, Math.ceil(ruler.measureText(text).width) + 2);
  }
  return widths.get(text);
}

export function shortened(text, width) {
  let kept = text;
  while (kept.length > 1 && widthOf(kept === text ? text : `${kept}…`) > width) kept = kept.slice(0, -1);
  return kept === text ? text : `${kept.trimEnd()}…`;
}

export class Labels {
  #cells = new Map();

  /** Everything stays within these bounds. */
  constructor(left, top, right, bottom) {
    this.bounds = { left, top, right, bottom };
  }

  /** Keeps labels off a rectangle. */
  reserve(left, top, right, bottom) {
    const box = { left, top, right, bottom };
    for (const key of cellsOf(box)) this.#cells.set(key, [...(this.#cells.get(key) ?? []), box]);
  }

  isFree(left, top, right, bottom) {
    const { bounds } = this;
    if (left < bounds.left || right > bounds.right || top < bounds.top || bottom > bounds.bottom)
      return false;
    const meets = (box) => box.left < right && left < box.right && box.top < bottom && top < box.bottom;
    return !cellsOf({ left, top, right, bottom }).some((key) => this.#cells.get(key)?.some(meets));
  }

  /** A spot is `[x, y, side]`: the text's middle height is at y, and it lies to that side (-1, 0, 1) of x. */
  place(text, spots, attributes = {}) {
    const width = widthOf(text);
    for (const [x, y, side] of spots) {
      const left = x + ((side - 1) * width) / 2;
      const box = [left, y - LABEL_HEIGHT / 2, left + width, y + LABEL_HEIGHT / 2];
      if (!this.isFree(...box)) continue;
      this.reserve(...box);
      const anchor = ["end", "middle", "start"][side + 1];
      return svg("text", { x, y: y + 4, "text-anchor": anchor, ...attributes }, text);
    }
    return null;
  }
}

/** The spots around a point, the nearest first. */
export function around(x, y, away) {
  const up = away + LABEL_HEIGHT / 2;
  return [0, LABEL_HEIGHT].flatMap((more) => [
    [x + away, y - more, 1],
    [x - away, y + more, -1],
    [x, y - up - more, 0],
    [x, y + up + more, 0],
    [x + away, y + LABEL_HEIGHT / 2 + more, 1],
    [x - away, y - LABEL_HEIGHT / 2 - more, -1],
  ]);
}

function cellsOf({ left, top, right, bottom }) {
  const keys = [];
  for (let x = Math.floor(left / CELL); x <= right / CELL; x++) {
    for (let y = Math.floor(top / CELL); y <= bottom / CELL; y++) keys.push(`${x} ${y}`);
  }
  return keys;
}
