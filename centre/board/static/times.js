// Times and ages, as a board writes them.

import { clock } from "/shared/texts.js";

const DAY_S = 86400;

export const minuteOf = (time_s) => clock(Math.floor((time_s % DAY_S) / 60) * 60);

export const secondOf = (time_s) => `${minuteOf(time_s)}:${String(Math.floor(time_s % 60)).padStart(2, "0")}`;

export function duration(age_s) {
  const [hours, minutes, seconds] = [age_s / 3600, (age_s / 60) % 60, age_s % 60].map(Math.floor);
  if (hours) return `${hours} h ${minutes} min`;
  return minutes ? `${minutes} min ${seconds} s` : `${seconds} s`;
}
