// Adding, moving and removing beats.

import { beats, range, rowsInView, startOf } from "./beats.js";
import { plots } from "./plots.js";
import { act } from "./store.js";

const GRIP = 7; // pixels

export const edit = (what) => act("edit", { layout: beats.about.layout, ...what });
export const canMendOne = () => beats.about.can_mend && beats.selected.length > 0 && beats.selected.length <= 2;

// Of two intervals, it is the beat between them; of one, the beat that ends it.
export const removeBeat = () => canMendOne() && edit({ remove: beats.time[beats.selected[0]] });

export function splitInterval() {
  const [row] = beats.selected;
  if (canMendOne()) edit({ add: (startOf(row) + beats.time[row]) / 2 });
}

// The beat under the pointer on the wave: its time, and the row that it ends or opens.
export function beatAt(x) {
  const [first, stop] = rowsInView();
  const marks = range(first, stop - 1).flatMap((row) => [[beats.time[row], row], [startOf(row), row]]);
  return marks.find(([time]) => Math.abs(plots.trace.x(time) - x) <= GRIP) ?? null;
}
