// Elements are built, and never parsed from a string, so that a name from a file is always text.

const SVG = "http://www.w3.org/2000/svg";

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  return fill(element, children);
}

/** Replaces the children. Lists are flattened, and `false` and `null` are left out. */
export function fill(element, ...children) {
  const fragment = document.createDocumentFragment();
  for (const child of children.flat(Infinity)) if (child !== false && child != null) fragment.append(child);
  element.replaceChildren(fragment);
  return element;
}

export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS(SVG, tag), attributes, children);

export const classes = (...names) => names.filter(Boolean).join(" ");

export const clamp = (value, lowest, highest) => Math.max(lowest, Math.min(highest, value));

export const polyline = (points) => `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;

export function table(headers, rows) {
  const cell = (value) => html("td", { class: typeof value === "number" && "number" }, value ?? "");
  const head = html(
    "tr",
    {},
    headers.map((each) => html("th", { scope: "col" }, each)),
  );
  return html(
    "table",
    {},
    html("thead", {}, head),
    html(
      "tbody",
      {},
      rows.map((row) => html("tr", {}, row.map(cell))),
    ),
  );
}

/** Calls `draw` at most once a frame: when the returned function is called, and when `element` is resized. */
export function redrawing(element, draw) {
  let isDue = false;
  const soon = () => {
    if (isDue) return;
    isDue = true;
    requestAnimationFrame(() => {
      isDue = false;
      if (element.clientWidth) draw();
    });
  };
  new ResizeObserver(soon).observe(element);
  return soon;
}

/** Follows the pointer from a press until it is let go. Escape abandons the drag. */
export function follow(press, { moved, ended = () => {} }) {
  const stop = new AbortController();
  const options = { signal: stop.signal, capture: true };
  const end = (isKept) => {
    stop.abort();
    ended(isKept);
  };
  addEventListener(
    "pointermove",
    (event) => moved(event.clientX - press.clientX, event.clientY - press.clientY, event),
    options,
  );
  addEventListener("pointerup", () => end(true), options);
  addEventListener("pointercancel", () => end(false), options);
  addEventListener("keydown", (event) => event.key === "Escape" && end(false), options);
}
