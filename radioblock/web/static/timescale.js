// The hours that a chart shows. Charts that share one scale move together.

import { clamp, svg } from "./dom.js";
import { clock } from "./texts.js";

const [SHORTEST_S, LATEST_S] = [600, 48 * 3600];
const TICKS_S = [60, 120, 300, 600, 1800, 3600, 7200, 14400];

export class TimeScale extends EventTarget {
  from_s = 5 * 3600;
  to_s = 11 * 3600;

  get span_s() {
    return this.to_s - this.from_s;
  }

  show(from_s, span_s = this.span_s) {
    const kept_s = clamp(span_s, SHORTEST_S, LATEST_S);
    this.from_s = clamp(from_s, 0, LATEST_S - kept_s);
    this.to_s = this.from_s + kept_s;
    this.dispatchEvent(new Event("change"));
  }

  /** The time at this share of the width stays where it is. */
  zoom(factor, share = 0.5) {
    const span_s = clamp(this.span_s / factor, SHORTEST_S, LATEST_S);
    this.show(this.from_s + share * (this.span_s - span_s), span_s);
  }

  reveal(time_s) {
    const margin_s = this.span_s / 100;
    if (time_s < this.from_s + margin_s || time_s > this.to_s - margin_s) this.show(time_s - this.span_s / 2);
  }

  x(time_s, { left, right }) {
    return left + ((time_s - this.from_s) / this.span_s) * (right - left);
  }

  /** The upright lines and the times over them. */
  grid(frame) {
    const width_of = (tick_s) => (tick_s / this.span_s) * (frame.right - frame.left);
    const [line_s, label_s] = [14, 56].map(
      (least) => TICKS_S.find((each) => width_of(each) >= least) ?? TICKS_S.at(-1),
    );
    const step_s = label_s % line_s ? label_s : line_s;
    const drawn = [];
    for (let time_s = Math.ceil(this.from_s / step_s) * step_s; time_s <= this.to_s; time_s += step_s) {
      const x = this.x(time_s, frame);
      drawn.push(
        svg("path", { class: time_s % 3600 ? "grid" : "grid hour", d: `M${x} ${frame.top}V${frame.bottom}` }),
      );
      if (time_s % label_s === 0 && x < frame.right - 8) {
        drawn.push(
          svg("text", { class: "time", x, y: frame.top - 7, "text-anchor": "middle" }, clock(time_s)),
        );
      }
    }
    return drawn;
  }
}
