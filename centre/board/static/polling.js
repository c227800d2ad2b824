// Asks the server for the state every second. Its age goes on growing here, whoever has fallen silent.

import { tr } from "/shared/texts.js";

const [EVERY_MS, PATIENCE_MS] = [1000, 4000];

export class Polling {
  /** The last that the server knew of the line, or null. */
  state = null;
  trouble = null;
  #asked = { steady_ms: 0, wall_ms: 0 };
  #turn = 0;
  #timer;
  #stop;
  #changed;

  constructor(stop, changed) {
    this.#stop = stop;
    this.#changed = changed;
  }

  /** The steady clock halts while the machine sleeps, and the wall clock can be set, so the larger counts. */
  get age_s() {
    const { steady_ms, wall_ms } = this.#asked;
    return this.state.age_s + Math.max(performance.now() - steady_ms, Date.now() - wall_ms) / 1000;
  }

  get isLive() {
    return this.state !== null && !this.trouble && this.age_s < this.state.silent_after_s;
  }

  async ask() {
    clearTimeout(this.#timer);
    const [turn, asked] = [++this.#turn, { steady_ms: performance.now(), wall_ms: Date.now() }];
    const answer = await this.#fetched();
    if (turn !== this.#turn) return;
    this.#timer = setTimeout(() => this.ask(), EVERY_MS);
    this.trouble = answer.trouble;
    if (answer.trains) [this.state, this.#asked] = [{ ...this.state, ...answer }, asked];
    this.#changed();
  }

  async #fetched() {
    const has = { line: this.state?.line.stamp ?? "none", graph: this.state?.graph.stamp ?? "none" };
    const query = new URLSearchParams({ stop: this.#stop(), ...has });
    try {
      const response = await fetch(`/state?${query}`, { signal: AbortSignal.timeout(PATIENCE_MS) });
      return await response.json();
    } catch {
      return { trouble: tr("The board's server does not answer.") };
    }
  }
}
