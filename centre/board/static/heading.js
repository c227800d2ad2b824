// The line's name, the centre's clock, and the banner that says when the picture is old.

import { appearanceSwitches } from "/shared/appearance.js";
import { html } from "/shared/dom.js";
import { tr } from "/shared/texts.js";
import { duration, secondOf } from "./times.js";

/** Text that is written again unchanged would be read out again. */
function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export class Heading {
  #name = html("h1", {}, "Radioblock");
  #training = html("span", { class: "tag warning", hidden: true }, tr("TRAINING"));
  #live = html("span", { class: "tag good", id: "live", hidden: true }, tr("Live"));
  #clock = html("span", { id: "clock" });
  #verdict = html("strong", { role: "alert" });
  #age = html("span", { id: "age" });
  #why = html("span", { class: "why" });
  #banner = html("div", { class: "silence", hidden: true }, this.#verdict, this.#age, this.#why);
  elements = [
    html(
      "header",
      {},
      [this.#name, this.#training, html("span", { class: "spacer" }), this.#live, this.#clock],
      appearanceSwitches(),
    ),
    this.#banner,
  ];

  show(polling) {
    const { state, trouble, isLive } = polling;
    this.#live.hidden = !isLive;
    this.#banner.hidden = isLive;
    write(this.#verdict, isLive ? "" : tr("NOT LIVE"));
    write(this.#why, trouble ?? (state ? tr("The centre is silent.") : ""));
    if (!state) return write(this.#age, tr("Waiting for the centre."));
    const values = { age: duration(polling.age_s), time: secondOf(state.time_s) };
    write(this.#age, tr("This picture is {age} old, from {time}.", values));
    write(this.#clock, values.time);
    write(this.#name, state.line.name);
    this.#training.hidden = !state.training;
    document.title = isLive ? state.line.name : `${tr("NOT LIVE")} · ${state.line.name}`;
  }
}
