// The map: what each train holds, the interval that it is in, and track that is closed or in doubt.

import { classes, html } from "/shared/dom.js";
import { LineMap } from "/shared/map.js";
import { tr } from "/shared/texts.js";
import { legend, panel } from "./panel.js";

const drawn = (courses, kind, title) => courses.map((points) => ({ points, title, classes: kind }));

export class MapPanel {
  #map;

  constructor(choose) {
    const picture = html("div", { class: "picture" });
    const key = legend({
      "is-interval": tr("Position"),
      "is-permission": tr("Permission"),
      "is-doubt": tr("In doubt"),
      "is-closed": tr("Closed"),
    });
    this.element = panel("map", tr("Map"), key, picture);
    this.#map = new LineMap(picture, choose);
  }

  show({ line, trains, notices, stop }) {
    const standing = (train) => classes(!train.is_fresh && "unsure", train.is_alarming && "alarming");
    const title = (train) => [train.number, train.where, train.state].filter(Boolean).join(" · ");
    this.#map.show(line.outline, {
      chosen: stop,
      stretches: [
        ...notices.flatMap(({ track, kind, text }) => drawn(track, kind, text)),
        ...trains.flatMap((train) =>
          drawn(train.permission, "permission", `${train.number} → ${train.permitted_to}`),
        ),
        ...trains.flatMap((train) =>
          drawn(train.interval, classes("interval", standing(train)), title(train)),
        ),
      ],
      markers: trains.map((train) => ({
        at: train.at,
        label: train.is_fresh ? train.number : `${train.number} ?`,
        title: title(train),
        classes: standing(train),
      })),
    });
  }
}
