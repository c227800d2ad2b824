// The live board: it lays out the panels, and gives each what the server has said.

import { html } from "/shared/dom.js";
import { DeparturesPanel } from "./departures.js";
import { GraphPanel } from "./graph.js";
import { Heading } from "./heading.js";
import { MapPanel } from "./map.js";
import { Polling } from "./polling.js";
import { TrainsPanel } from "./trains.js";

const chosenStop = () => new URLSearchParams(location.hash.slice(1)).get("stop") ?? "";

/** The stop is kept in the address, so that a screen on a platform can be opened on its own. */
function choose(stop) {
  history.replaceState(null, "", `#${new URLSearchParams({ stop })}`);
  polling.ask();
}

const heading = new Heading();
const panels = [new MapPanel(choose), new GraphPanel(), new DeparturesPanel(choose), new TrainsPanel()];
const main = html(
  "main",
  { hidden: true },
  panels.map((panel) => panel.element),
);
document.body.append(...heading.elements, main);

const polling = new Polling(chosenStop, () => {
  showAge();
  main.hidden = !polling.state;
  if (polling.state) for (const panel of panels) panel.show(polling.state);
});

function showAge() {
  document.body.classList.toggle("silent", !polling.isLive);
  heading.show(polling);
}

setInterval(showAge, 250);
addEventListener("visibilitychange", () => {
  showAge();
  polling.ask();
});
addEventListener("hashchange", () => polling.ask());
polling.ask();
