// The departures from one stop.

import { fill, html, table } from "/shared/dom.js";
import { tr } from "/shared/texts.js";
import { panel } from "./panel.js";
import { minuteOf } from "./times.js";

export class DeparturesPanel {
  #stops = html("select", { "aria-label": tr("Departures from") });
  #list = html("div", { class: "list", tabindex: 0 });
  #stamp;

  constructor(choose) {
    this.#stops.addEventListener("change", () => choose(this.#stops.value));
    this.element = panel("departures", tr("Departures"), this.#stops, this.#list);
  }

  show({ line, stop, departures }) {
    if (this.#stamp !== line.stamp) {
      this.#stamp = line.stamp;
      fill(
        this.#stops,
        line.stops.map((name) => html("option", { value: name }, name)),
      );
    }
    if (this.#stops.value !== stop) this.#stops.value = stop;
    const headers = [tr("Planned"), tr("Expected"), tr("Train"), tr("Destination"), tr("Track")];
    fill(
      this.#list,
      departures.length
        ? table(headers, departures.map(cells))
        : html("p", { class: "faint" }, tr("No more trains leave from here.")),
    );
  }
}

function cells(departure) {
  const { planned_s, train, destination, track, is_track_fixed } = departure;
  const shownTrack = is_track_fixed
    ? html("strong", {}, track)
    : track && html("span", { class: "faint", title: tr("The track may still change.") }, `(${track})`);
  return [html("strong", {}, minuteOf(planned_s)), expected(departure), train, destination, shownTrack];
}

function expected({ expected_s, delay_min, is_cancelled }) {
  if (is_cancelled) return html("strong", { class: "danger" }, tr("Cancelled"));
  if (expected_s === null) return html("span", { class: "faint" }, "–");
  if (delay_min) return html("strong", { class: "warning" }, `${minuteOf(expected_s)} +${delay_min}`);
  return html("span", { class: "good" }, minuteOf(expected_s));
}
