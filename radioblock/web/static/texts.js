// Czech and English, from the catalogue that the commands use. Source texts are English.

export const settings = await (await fetch("/settings")).json();
document.documentElement.lang = settings.language;

/** `text` in the user's language, with `values` put in its braces. */
export function tr(text, values = {}) {
  const translated = Object.hasOwn(settings.texts, text) ? settings.texts[text] : text;
  return translated.replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

/** A time of day. Seconds are shown only where there are any. */
export function clock(time_s) {
  const whole_s = Math.round(time_s);
  const parts = [Math.floor(whole_s / 3600), Math.floor(whole_s / 60) % 60, whole_s % 60];
  return parts
    .slice(0, parts[2] ? 3 : 2)
    .map((each) => String(each).padStart(2, "0"))
    .join(":");
}
