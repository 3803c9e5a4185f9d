// The beats being checked: their data, the stretch in view, and the selection.

import { clamp } from "./dom.js";

export const BYTES_A_ROW = 19;
export const beats = { time: null, view: [0, 1], selected: [], anchor: 0, cursor: null, stretch: null };

export function takeBeats(buffer, recording) {
  const rows = buffer.byteLength / BYTES_A_ROW;
  beats.time = new Float64Array(buffer, 0, rows);
  beats.values = new Float64Array(buffer, 8 * rows, rows);
  beats.reasons = new Uint8Array(buffer, 16 * rows, rows);
  beats.gaps = new Uint8Array(buffer, 17 * rows, rows);
  beats.kept = new Uint8Array(buffer, 18 * rows, rows);
  beats.about = recording;
  beats.doubts = findDoubts();
}

export const extent = () => [beats.time[0] - 1, beats.time.at(-1) + 1];

// The first row at or after a time.
export function rowAt(time) {
  let [low, high] = [0, beats.time.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (beats.time[middle] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

export const rowsInView = () => [Math.max(rowAt(beats.view[0]) - 1, 0), Math.min(rowAt(beats.view[1]) + 1, beats.time.length)];
export const usualStep = () => (extent()[1] - extent()[0]) / beats.time.length;

export function setView(start, end) {
  const [first, last] = extent();
  const length = clamp(end - start, Math.min(4 * usualStep(), last - first), last - first);
  const left = clamp((start + end - length) / 2, first, last - length);
  beats.view = [left, left + length];
}

// Limits that hold the bulk of some rows' values, and others that are not far off.
export function valueLimits(first, stop, withRejected = true) {
  const sample = [];
  const every = Math.ceil((stop - first) / 3000);
  for (let row = first; row < stop; row += every) if (Number.isFinite(beats.values[row])) sample.push(beats.values[row]);
  if (!sample.length) return [0, 1];
  sample.sort((a, b) => a - b);
  const [bottom, top] = [0.05, 0.95].map((share) => sample[Math.round(share * (sample.length - 1))]);
  const reach = Math.max(3 * (top - bottom), 1.1 * Math.abs(top));
  let [low, high] = [bottom, top];
  for (let row = first; row < stop; row++) {
    const value = withRejected || !beats.reasons[row] ? beats.values[row] : NaN;
    if (value < low && value > bottom - reach) low = value;
    if (value > high && value < top + reach) high = value;
  }
  const margin = 0.08 * (high - low) || 0.05 * Math.abs(high) || 1;
  return [low - margin, high + margin];
}

// The first row of each run that is rejected, or that is kept though it jumps far more than is usual.
function findDoubts() {
  const { values, reasons, gaps } = beats;
  const step = (row) => (gaps[row] || reasons[row - 1] ? 0 : Math.abs(values[row] - values[row - 1]) || 0);
  const sample = [];
  for (let row = 1; row < values.length; row += Math.ceil(values.length / 2000)) if (!reasons[row]) sample.push(step(row));
  const limit = 3 * (sample.sort((a, b) => a - b)[Math.floor(0.9 * sample.length)] || Infinity);
  const doubts = [];
  let before = false;
  for (let row = 0; row < values.length; row++) {
    const doubtful = reasons[row] > 0 || (row > 0 && step(row) > limit);
    if (doubtful && !before) doubts.push(row);
    before = doubtful;
  }
  return doubts;
}

export function select(rows, stretch = null) {
  beats.selected = rows;
  beats.stretch = stretch;
  beats.anchor = rows[0] ?? 0;
  beats.cursor = rows.at(-1) ?? beats.cursor;
}

export const range = (first, last) => Array.from({ length: Math.max(last - first + 1, 0) }, (_, index) => first + index);

// The first and last row of each run that is selected.
export function selectedRuns() {
  const runs = [];
  for (const row of beats.selected.toSorted((a, b) => a - b)) {
    if (runs.at(-1)?.[1] === row - 1) runs.at(-1)[1] = row;
    else runs.push([row, row]);
  }
  return runs;
}

// When the interval of a row began. After a gap, that is a beat which ends no row.
export const startOf = (row) => (row && !beats.gaps[row] ? beats.time[row - 1] : beats.time[row] - (beats.about.channel === "IBI" ? beats.values[row] / 1000 || 0 : 0));
