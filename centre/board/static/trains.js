// The map in words: the track that is closed or in doubt, and the trains that are logged in.

import { fill, html, table } from "/shared/dom.js";
import { tr } from "/shared/texts.js";
import { panel } from "./panel.js";
import { duration } from "./times.js";

export class TrainsPanel {
  #list = html("div", { class: "list", tabindex: 0 });
  element = panel("trains", tr("Trains"), null, this.#list);

  show({ trains, notices }) {
    const headers = [
      tr("Train"),
      tr("Position"),
      tr("Permitted to"),
      "km/h",
      tr("Delay"),
      tr("Heard"),
      tr("Note"),
    ];
    fill(
      this.#list,
      notices.map(({ kind, text }) => html("p", { class: `notice ${kind}` }, text)),
      trains.length
        ? table(headers, trains.map(cells))
        : html("p", { class: "faint" }, tr("No train is logged in.")),
    );
  }
}

const cells = ({ number, where, permitted_to, kmh, delay_min, heard_s, state, is_alarming }) => [
  html("strong", {}, number),
  where,
  permitted_to,
  String(kmh ?? "–"),
  delay_min ? html("strong", { class: "warning" }, `+${delay_min} min`) : delay_min === 0 ? "0" : "–",
  heard_s === null ? "–" : duration(heard_s),
  html("strong", { class: is_alarming ? "danger" : "faint" }, state),
];
