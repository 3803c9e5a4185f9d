// Drawing the overview, the tachogram, the wave under it, and the Poincaré plot.

import { Plot, ticks } from "./axes.js";
import { beats, extent, range, rowsInView, startOf, valueLimits } from "./beats.js";
import { $, clamp, elapsed } from "./dom.js";

const ROUND_TIMES = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600, 43200, 86400];
const [LEFT, RIGHT] = [50, 12];
export const plots = {};

// A line through the kept rows or, where many share a pixel, their extremes.
function series(plot, first, stop, colour) {
  const { pen } = plot;
  const { time, values, reasons, gaps } = beats;
  Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: 1.2 });
  if (stop - first > 2 * plot.width) {
    const [low, high] = [Infinity, -Infinity].map((start) => new Float64Array(Math.ceil(plot.width) + 1).fill(start));
    for (let row = first; row < stop; row++) {
      const column = Math.floor(plot.x(time[row]) - plot.left);
      if (reasons[row]) continue;
      if (values[row] < low[column]) low[column] = values[row];
      if (values[row] > high[column]) high[column] = values[row];
    }
    low.forEach((bottom, column) => {
      if (bottom < Infinity) pen.fillRect(plot.left + column, plot.y(high[column]), 1, plot.y(bottom) - plot.y(high[column]) + 1);
    });
    return;
  }
  pen.beginPath();
  for (let row = first; row < stop; row++) {
    const joined = row > first && !gaps[row] && !reasons[row - 1] && !Number.isNaN(values[row - 1]);
    if (!reasons[row]) pen[joined ? "lineTo" : "moveTo"](plot.x(time[row]), plot.y(values[row]));
  }
  pen.stroke();
}

function timeTicks(plot) {
  const timed = beats.about.duration_s !== null;
  return [ticks(plot.xLimits, plot.width / 90, timed ? ROUND_TIMES : null), timed ? elapsed : String];
}

// The whole recording, with its doubtful stretches, its rejected rows and a span.
export function drawWhole(canvas, span, withTimes = false) {
  const plot = new Plot(canvas, extent(), valueLimits(0, beats.time.length, false), withTimes ? [RIGHT, 3, RIGHT, 20] : [LEFT, 3, RIGHT, 3]);
  const [times, spell] = timeTicks(plot);
  if (withTimes) plot.grid(times, [], spell);
  else plot.text("all", LEFT - 6, 22, "right");
  series(plot, 0, beats.time.length, withTimes ? plot.colour.muted : plot.colour.line);
  const { pen, colour } = plot;
  pen.fillStyle = colour.amber;
  for (const [start, end, level] of beats.about.band) pen.fillRect(plot.x(start), 0, Math.max(plot.x(end) - plot.x(start), 1), 3 * level);
  const rejected = new Set();
  beats.reasons.forEach((reason, row) => reason && rejected.add(Math.floor(plot.x(beats.time[row]))));
  pen.fillStyle = colour.alert;
  for (const column of rejected) pen.fillRect(column, plot.top + plot.height - 2, 1, 5);
  if (span) plot.band(...span, colour.blue, 0.2);
  return plot;
}

// A colour for each label, as in the film. A phase's name stays over the phase, or is left out.
function drawEvents(plot) {
  const { events } = beats.about;
  const palette = plot.colour.phases.trim().split(" ");
  const labels = [...new Set(events.filter((event) => event.end_s !== null).map((event) => event.label))];
  let free = -Infinity;
  for (const { time_s: start, end_s: end, label } of events) {
    if (start > beats.view[1] || (end ?? start) < beats.view[0]) continue;
    const colour = end === null ? plot.colour.muted : palette[labels.indexOf(label) % palette.length];
    plot.band(start, end ?? start, colour, end === null ? 0.5 : 0.16);
    const x = Math.max(plot.x(start), plot.left) + 3;
    const room = end === null ? Infinity : plot.x(end) - x;
    let words = label.slice(0, 30);
    while (words.length > 4 && plot.pen.measureText(words).width > room) words = `${words.slice(0, -2)}…`;
    const { width } = plot.pen.measureText(words);
    if (x < free || width > room) continue;
    plot.text(words, x, plot.top + 9, "left", plot.colour.ink);
    free = x + width + 3;
  }
}

// Boxes round what was kept or excluded by hand, and signs where a beat was added or removed.
function drawHandiwork(plot, rows, place, radius) {
  const excluded = beats.about.reason_names.indexOf("excluded");
  Object.assign(plot.pen, { strokeStyle: plot.colour.hand, lineWidth: 1.5 });
  const marked = rows.filter((row) => beats.kept[row] || beats.reasons[row] === excluded);
  for (const row of marked.filter((_, index) => index % Math.ceil(marked.length / 2000) === 0)) {
    const [[x, y], half] = [place(row), radius + 2];
    plot.pen.strokeRect(x - half, y - half, 2 * half, 2 * half);
  }
  for (const [sign, times] of [["+", beats.about.added], ["−", beats.about.removed]]) {
    for (const time of times) plot.text(sign, plot.x(time), plot.top + plot.height - 6, "center", plot.colour.hand);
  }
}

function drawTachogram(rows, limits, dragged) {
  const plot = (plots.tachogram = new Plot($("#tachogram"), beats.view, limits, [LEFT, 24, RIGHT, 24]));
  const { colour } = plot;
  const [times, spell] = timeTicks(plot);
  plot.grid(times, ticks(limits, plot.height / 40), spell);
  plot.text(beats.about.unit ? `${beats.about.channel} (${beats.about.unit})` : beats.about.channel, 10, 12, "left", colour.ink);
  plot.text("● rejected", plot.left + plot.width, 12, "right", colour.alert);
  plot.text("□ by hand", plot.left + plot.width - 70, 12, "right", colour.hand);
  if (beats.about.band.length) plot.text("▬ doubtful, above", plot.left + plot.width - 140, 12, "right", colour.amber);
  plot.clip();
  drawEvents(plot);
  if (dragged ?? beats.stretch) plot.band(...(dragged ?? beats.stretch), colour.blue, 0.16);
  const place = (row) => [plot.x(beats.time[row]), plot.y(beats.values[row])];
  const radius = clamp((0.35 * plot.width) / rows.length, 1.3, 3.5);
  series(plot, rows[0], rows.at(-1) + 1, colour.blue);
  if (rows.length < plot.width / 3) plot.dots(rows, place, radius, colour.blue);
  plot.dots(rows.filter((row) => beats.reasons[row]), place, radius + 0.5, colour.alert);
  drawHandiwork(plot, rows, place, radius);
  drawSelected(plot, beats.selected, place, radius);
}

function drawSelected(plot, rows, place, radius) {
  if (rows.length > 12) return beats.stretch && plot !== plots.cloud ? null : plot.dots(rows, place, Math.max(radius, 1.4), plot.colour.ink, 0.7);
  Object.assign(plot.pen, { strokeStyle: plot.colour.ink, lineWidth: 1.5 });
  for (const row of rows) {
    plot.pen.beginPath();
    plot.pen.arc(...place(row), radius + 4, 0, 2 * Math.PI);
    plot.pen.stroke();
  }
}

// The point of a row is its value against the next row's.
export function pointOf(row) {
  const { cloud } = plots;
  const next = row + 1 < beats.time.length && !beats.gaps[row + 1] ? beats.values[row + 1] : NaN;
  return [cloud.x(clamp(beats.values[row], ...cloud.xLimits)), cloud.y(next)];
}

function drawCloud(rows, limits, lasso) {
  const plot = (plots.cloud = new Plot($("#cloud"), limits, limits, [46, 24, 14, 38], true));
  const { pen, colour } = plot;
  const marks = ticks(limits, plot.width / 55);
  plot.grid(marks, marks);
  plot.text(`Next ${beats.about.row_name}, of those in view`, 10, 12, "left", colour.ink);
  plot.text(`this ${beats.about.row_name}`, plot.left + plot.width / 2, plot.top + plot.height + 28);
  pen.strokeStyle = colour.line;
  pen.stroke(new Path2D(`M${plot.left} ${plot.top + plot.height}L${plot.left + plot.width} ${plot.top}`));
  const spoilt = (row) => beats.reasons[row] || beats.reasons[row + 1];
  const radius = rows.length > 5000 ? 1 : rows.length > 300 ? 1.8 : 3;
  plot.dots(rows.filter((row) => !spoilt(row)), pointOf, radius, colour.blue, 0.55);
  plot.dots(rows.filter(spoilt), pointOf, radius, colour.alert, 0.7);
  drawSelected(plot, beats.points ?? beats.selected, pointOf, radius);
  if (lasso) {
    Object.assign(pen, { strokeStyle: colour.ink, lineWidth: 1 });
    pen.stroke(outlineOf(lasso));
  }
}

export const outlineOf = (corners) => new Path2D(`M${corners.join("L")}Z`);

export function drawTrace(trace, moved) {
  const known = (trace?.values ?? []).filter((value) => value !== null);
  const limits = known.length ? [Math.min(...known), Math.max(...known) + 1e-12] : [0, 1];
  const plot = (plots.trace = new Plot($("#trace"), beats.view, limits, [LEFT, 24, RIGHT, 10]));
  const { pen, colour } = plot;
  plot.text(beats.about.trace, 10, 12, "left", colour.ink);
  if (!known.length) return plot.text("Zoom in to 40 s or less, or pick a beat, to see the wave", plot.left + plot.width / 2, plot.top + plot.height / 2);
  if (beats.about.can_mend) plot.text("click to add a beat · drag one to move it", plot.left + plot.width, 12, "right");
  plot.clip();
  const [first, stop] = rowsInView();
  const selected = new Set(beats.selected);
  for (const row of range(first, stop - 1)) {
    const [start, end] = [startOf(row), beats.time[row]];
    if (beats.reasons[row] || selected.has(row)) plot.band(start, end, beats.reasons[row] ? colour.alert : colour.blue, selected.has(row) ? 0.22 : 0.1);
    for (const beat of beats.gaps[row] || !row ? [start, end] : [end]) plot.band(beat, beat, colour.blue, 0.3);
  }
  for (const time of [...beats.about.added, ...(moved === null ? [] : [moved])]) plot.band(time, time, colour.hand, 0.9);
  Object.assign(pen, { strokeStyle: colour.ink, lineWidth: 1.1 });
  pen.beginPath();
  trace.values.forEach((value, index) => {
    if (value !== null) pen[trace.values[index - 1] === null ? "moveTo" : "lineTo"](plot.x(trace.time[index]), plot.y(value));
  });
  pen.stroke();
}

export function drawPlots({ dragged, lasso }) {
  const [first, stop] = rowsInView();
  const [rows, limits] = [range(first, stop - 1), valueLimits(first, stop)];
  plots.overview = drawWhole($("#overview"), beats.view);
  drawTachogram(rows, limits, dragged);
  drawCloud(rows, limits, lasso);
}
