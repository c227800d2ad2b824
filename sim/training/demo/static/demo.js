// Starts textual-serve's terminal once its font is here, and gives it the keyboard.

const loaded = (target) => new Promise((done) => target.addEventListener("load", done, { once: true }));

// The terminal measures its letters once, so their font comes first.
await Promise.allSettled([
  document.fonts.load("1em 'Roboto Mono'"),
  document.readyState === "complete" || loaded(window),
]);
await loaded(
  document.head.appendChild(
    Object.assign(document.createElement("script"), { src: "/static/js/textual.js" }),
  ),
);
window.onload();

// It sends each key and each change of focus at once, which fails until its socket is open.
const takeKeys = () =>
  document.body.matches(".-loaded:not(.-closed)") && document.querySelector("#terminal textarea").focus();
new MutationObserver(takeKeys).observe(document.body, { attributeFilter: ["class"] });
addEventListener("focus", takeKeys);
addEventListener("click", takeKeys);
addEventListener(
  "keydown",
  (event) => {
    if (event.key !== "F2" || !document.body.matches(".-first-byte:not(.-closed)")) return;
    event.preventDefault();
    event.stopPropagation();
    document.querySelector("#board").click();
  },
  { capture: true },
);
