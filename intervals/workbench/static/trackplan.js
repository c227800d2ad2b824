// The line from top to bottom, with each dopravna's tracks. The chosen place opens to be changed.

import { classes, html, svg } from "/shared/dom.js";
import { tr } from "/shared/texts.js";
import { button, refill, select, sheet } from "./parts.js";
import { edit, set, state, watch } from "./store.js";

const [HEIGHT, HALT_HEIGHT, WIDTH, FIRST_X] = [44, 22, 64, 14];

export const linePanel = html("div", { class: "track-plan" });

const pointsInWords = () => ({
  hand: tr("hand points"),
  "self-restoring": tr("self-restoring points"),
  signaller: tr("a signaller's points"),
  none: "",
});

/** What is dashed is assumed. A dot marks hand points, and a square self-restoring ones. */
function sketch({ tracks, throats = [], is_open }) {
  const height = tracks.length ? HEIGHT : HALT_HEIGHT;
  const apart = Math.min(11, (WIDTH - FIRST_X - 4) / Math.max(tracks.length - 1, 1));
  const loops = tracks
    .slice(1)
    .map((_, at) => `M${FIRST_X} 5l${apart * (at + 1)} 8V${height - 13}L${FIRST_X} ${height - 5}`);
  const points = throats.map(({ points: kind }, end) => {
    const [y, style] = [end ? height - 5 : 5, classes("points", is_open.points && "assumed")];
    if (kind === "hand") return svg("circle", { class: style, cx: FIRST_X, cy: y, r: 3 });
    return (
      kind === "self-restoring" &&
      svg("rect", { class: style, x: FIRST_X - 3, y: y - 3, width: 6, height: 6 })
    );
  });
  return svg(
    "svg",
    { width: WIDTH, height, "aria-hidden": "true" },
    svg("path", { class: "track", d: `M${FIRST_X} 0V${height}` }),
    svg("path", {
      class: classes("track", (is_open?.tracks || is_open?.length_m) && "assumed"),
      d: loops.join(""),
    }),
    svg("path", { class: "platform", d: `M${FIRST_X - 6} ${height / 2 - 6}v12` }),
    points,
  );
}

const marked = (words, isOpen) =>
  html("span", { class: isOpen && "assumed", title: isOpen && tr("No source gave this value.") }, words);

function summary({ tracks, throats, is_open }) {
  const kinds = [...new Set(throats.map((each) => pointsInWords()[each.points]))].filter(Boolean).join(", ");
  const lengths = [...new Set(tracks.map((each) => Math.round(each.length_m)))].join(", ");
  return html(
    "small",
    {},
    marked(`${tracks.length} ×`, is_open.tracks),
    " ",
    marked(`${lengths} m`, is_open.length_m),
    kinds && [" · ", marked(kinds, is_open.points)],
  );
}

function details({ name, kind, tracks, throats, has_own_points, not_given, intervals }) {
  const change = (work) => edit({ kind: "layout", place: name, work });
  const options = ["hand", "self-restoring"].map((each) => [each, pointsInWords()[each]]);
  return html(
    "div",
    { class: "explanation" },
    has_own_points &&
      select(options, throats[0].points, change, { "aria-label": tr("Points"), "data-key": "points" }),
    tracks.length < 2 &&
      kind !== "station" &&
      button(tr("Add a loop"), () => change("loop"), { "data-key": "points" }),
    intervals && sheet(intervals),
    not_given.map((each) => html("p", { class: "warning" }, each)),
  );
}

function entry(place) {
  const isChosen = place.name === state.place;
  const words = html(
    "span",
    {},
    html("span", { class: `name ${place.kind}` }, place.name),
    place.tracks.length > 0 && summary(place),
  );
  const heading = [sketch(place), words, html("span", { class: "faint" }, place.km.toFixed(1))];
  return html(
    "li",
    {},
    place.junction && html("h3", {}, tr("From {name}", { name: place.junction })),
    button(heading, () => set({ place: isChosen ? null : place.name }), {
      "aria-expanded": String(isChosen),
      "data-key": `place ${place.name}`,
    }),
    isChosen && details(place),
  );
}

function draw() {
  if (state.tab !== "line") return;
  const { places, speed_kmh, not_given } = state.line;
  refill(
    linePanel,
    html(
      "p",
      { class: "note" },
      `${speed_kmh} km/h. `,
      marked(tr("Values marked like this are assumed."), true),
      " ",
      not_given.join("; "),
    ),
    html("ol", {}, places.map(entry)),
  );
  linePanel.querySelector(".explanation")?.parentElement.scrollIntoView({ block: "nearest" });
}

watch(["line", "place", "tab"], draw);
