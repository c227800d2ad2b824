// The two switches that every page has: its language, and light or dark.

import { html } from "./dom.js";
import { settings, tr } from "./texts.js";

const THEME = "radioblock-theme";
const root = document.documentElement;
root.dataset.theme =
  localStorage.getItem(THEME) ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");

function switchTheme() {
  root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
  localStorage.setItem(THEME, root.dataset.theme);
}

function switchLanguage() {
  // biome-ignore lint/suspicious/noDocumentCookie: not every browser has the Cookie Store
  document.cookie = `radioblock-language=${settings.language === "cs" ? "en" : "cs"}; max-age=31536000; samesite=strict`;
  location.reload();
}

export function appearanceSwitches() {
  const other = settings.language === "cs" ? { code: "en", name: "English" } : { code: "cs", name: "Česky" };
  const theme = tr("Light or dark");
  return [
    html(
      "button",
      {
        class: "plain",
        lang: other.code,
        title: other.name,
        "aria-label": other.name,
        onclick: switchLanguage,
      },
      other.code.toUpperCase(),
    ),
    html("button", { class: "plain", title: theme, "aria-label": theme, onclick: switchTheme }, "◐"),
  ];
}
