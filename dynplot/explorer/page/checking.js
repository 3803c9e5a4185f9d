// Checking the beats: the pointer, the keys, and the edits that they make.

import { get } from "./api.js";
import { beats, extent, range, rowAt, rowsInView, select, setView, takeBeats, usualStep, withSelection } from "./beats.js";
import { $, clamp, count, elapsed, element, isTyping, sentence } from "./dom.js";
import { drawPlots, drawTrace, outlineOf, plots, pointOf } from "./plots.js";
import { canRedo, canUndo, edit, onState, redo, store, undo } from "./store.js";

const CLOSE_UP = 12; // rows
const gesture = { dragged: null, lasso: null };
let trace = null;
let traceOf = "";
let drawing = false;
let before = null; // the numbers when the recording was opened
let shownBeats = "";

export function redraw() {
  if (drawing) return;
  drawing = true;
  requestAnimationFrame(() => {
    drawing = false;
    if (document.body.dataset.view !== "beats" || !beats.time) return;
    $("#trace").hidden = !beats.about.trace;
    drawPlots(gesture);
    if (beats.about.trace) showTrace();
    showSelection();
    $("#tachogram").dataset.revision = beats.revision;
  });
}

async function showTrace() {
  const [start, end] = beats.view;
  drawTrace(end - start <= 40 ? trace : null);
  if (end - start > 40 || traceOf === String(beats.view)) return;
  traceOf = String(beats.view);
  trace = (await get("trace", { start, end }).catch(() => null)) ?? trace;
  redraw();
}

function showSelection() {
  const { selected, about } = beats;
  const one = (row) => {
    const value = Number.isNaN(beats.values[row]) ? "missing" : `${Number(beats.values[row].toPrecision(4))} ${about.unit}`;
    return `${value}, ${beats.reasons[row] ? `rejected (${about.reason_names[beats.reasons[row]]})` : "kept"}`;
  };
  let words = `${count(beats.doubts.length)} doubtful ${beats.doubts.length === 1 ? "place" : "places"}. Press N for the next, or click a ${about.row_name}.`;
  if (selected.length > 2) {
    words = `${count(selected.length)} ${about.row_name}s selected, of which ${count(selected.filter((row) => beats.reasons[row]).length)} are rejected`;
  } else if (selected.length) {
    words = `${sentence(about.row_name)} ${selected[0] + about.first_row + 1} at ${elapsed(beats.time[selected[0]], 1)}: ${selected.map(one).join("; next ")}`;
  }
  $("#selection").textContent = $("#selection").title = words;
  for (const button of document.querySelectorAll("[data-needs-selection]")) button.disabled = !selected.length;
  $("#mark").disabled = !beats.stretch;
  $("[data-act=undo]").disabled = !canUndo();
  $("[data-act=redo]").disabled = !canRedo();
}

function showNumbers({ numbers, unit, rejected, rows }) {
  const spell = (value) => (value === null ? "–" : value >= 1 ? value.toFixed(2) : value.toPrecision(3));
  const entry = (title, text, below) => element("div", {}, element("dt", {}, title), element("dd", {}, text, element("small", {}, below)));
  const sd = (key) => {
    const [now, was] = [spell(numbers[key]), spell(before[key])];
    return entry(`${key.toUpperCase()}${unit && ` (${unit})`}`, now, now === was ? "whole record" : `was ${was}`);
  };
  $("#numbers").replaceChildren(sd("sd1"), sd("sd2"), entry("Rejected", `${((100 * rejected) / rows).toFixed(1)} %`, `${count(rejected)} of ${count(rows)}`));
}

function showPhases(events) {
  const chips = events.slice(0, 200).map(([start, end, label], index) => {
    const visit = element("button", { title: "Show it" }, label);
    const remove = element("button", { ariaLabel: `Remove ${label}` }, "✕");
    visit.addEventListener("click", () => act(() => setView(start - 5, (end ?? start) + 5)));
    remove.addEventListener("click", () => edit({ events: store.wanted.events.filter((_, other) => other !== index) }));
    return element("li", {}, visit, remove);
  });
  $("#phase-list").replaceChildren(...chips);
}

async function load(state) {
  document.body.classList.toggle("unread", !state.recording);
  if (!state.recording) return void (beats.time = null);
  if (beats.time && beats.about.version === state.recording.version) {
    beats.about = state.recording;
  } else {
    const buffer = await get("beats");
    if (buffer.byteLength !== 18 * state.recording.rows) return;
    takeBeats(buffer, state.recording);
  }
  beats.revision = state.revision;
  const key = [store.opened, state.fingerprint, state.recording.first_row, state.recording.rows, state.recording.channel].join();
  if (key !== shownBeats) {
    [shownBeats, before, trace, traceOf, beats.cursor, beats.points] = [key, state.recording.numbers, null, "", null, null];
    choose([]);
    setView(...extent());
  }
  showNumbers(state.recording);
  showPhases(state.events);
  redraw();
}

function act(action) {
  if (!beats.time) return;
  action();
  redraw();
}

function choose(rows, stretch = null, points = null) {
  select(rows, stretch);
  beats.points = points;
}

function closeIn(row) {
  const half = Math.min((beats.view[1] - beats.view[0]) / 2, (CLOSE_UP / 2) * usualStep());
  setView(beats.time[row] - half, beats.time[row] + half);
}

function zoom(factor, about = beats.selected.length ? beats.time[beats.cursor] : (beats.view[0] + beats.view[1]) / 2) {
  setView(...beats.view.map((edge) => about + (edge - about) * factor));
}

function toDoubt(forwards) {
  const here = beats.cursor === null ? -1 : beats.anchor;
  const row = forwards ? beats.doubts.find((each) => each > here) : beats.doubts.findLast((each) => each < here);
  if (row === undefined) return;
  let last = row;
  while (beats.reasons[last] && beats.reasons[last + 1] && last < row + 5) last += 1;
  choose(range(row, last));
  closeIn(row);
}

function step(by, extending) {
  const row = clamp((beats.cursor ?? rowAt(beats.view[0]) - by) + by, 0, beats.time.length - 1);
  const anchor = extending && beats.selected.length ? beats.anchor : row;
  const [first, last] = [Math.min(anchor, row), Math.max(anchor, row)];
  choose(range(first, last), last > first ? [beats.time[first], beats.time[last] + 0.001] : null);
  Object.assign(beats, { anchor, cursor: row });
  const half = (beats.view[1] - beats.view[0]) / 2;
  if (beats.time[row] < beats.view[0] || beats.time[row] > beats.view[1]) setView(beats.time[row] - half, beats.time[row] + half);
}

function judge(excluded, kept) {
  if (!beats.selected.length) return;
  edit({ exclude: withSelection(store.wanted.exclude, excluded), keep: withSelection(store.wanted.keep, kept) });
}

const ACTIONS = {
  next: () => toDoubt(true),
  previous: () => toDoubt(false),
  exclude: () => judge(1, 0),
  keep: () => judge(0, 1),
  automatic: () => judge(0, 0),
  undo,
  redo,
  in: () => zoom(0.4),
  out: () => zoom(2.5),
  whole: () => setView(...extent()),
  name: () => $("#phase-name").focus(),
  clear: () => choose([]),
  attach: () => $("#events-file").click(),
};
const KEYS = { n: "next", p: "previous", x: "exclude", delete: "exclude", k: "keep", a: "automatic", "+": "in", "=": "in", "-": "out", 0: "whole", m: "name", escape: "clear" };

function onKey(event) {
  if (document.body.dataset.view !== "beats" || isTyping(event) || event.altKey) return;
  const key = event.key.toLowerCase();
  const by = event.target.matches("[role=tab]") ? 0 : { arrowleft: -1, arrowright: 1, pageup: -50, pagedown: 50 }[key];
  if (event.ctrlKey || event.metaKey) {
    if (key !== "z" && key !== "y") return;
    act(key === "y" || event.shiftKey ? redo : undo);
  } else if (by) {
    act(() => step(by, event.shiftKey));
  } else if (KEYS[key]) {
    act(ACTIONS[KEYS[key]]);
  } else return;
  event.preventDefault();
}

// Calls `moved` with the pointer's path while it is down, and `ended` with it and whether it was a mere click.
function onDrag(canvas, moved, ended) {
  let path = null;
  const place = (event) => [event.offsetX, event.offsetY];
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    path = [place(event)];
  });
  canvas.addEventListener("pointermove", (event) => path?.push(place(event)) && act(() => moved(path)));
  canvas.addEventListener("pointerup", () => {
    if (!path) return;
    const [done, [x, y]] = [path, path[0]];
    path = gesture.dragged = gesture.lasso = null;
    act(() => ended(done, done.every((corner) => Math.hypot(corner[0] - x, corner[1] - y) < 4)));
  });
}

function nearest(place, [x, y]) {
  const [first, stop] = rowsInView();
  let [best, least] = [null, 30];
  for (let row = first; row < stop; row++) {
    const [across, up] = place(row);
    const distance = Math.hypot(across - x, up - y);
    if (distance < least) [best, least] = [row, distance];
  }
  return best;
}

const timesOf = (path) => [path[0], path.at(-1)].map(([x]) => clamp(plots.tachogram.valueAt(x), ...beats.view)).sort((a, b) => a - b);

function endOnTachogram(path, clicked) {
  const plot = plots.tachogram;
  if (!clicked) return choose(range(rowAt(timesOf(path)[0]), rowAt(timesOf(path)[1]) - 1), timesOf(path));
  const row = nearest((each) => [plot.x(beats.time[each]), plot.y(beats.values[each])], path[0]);
  choose(row === null ? [] : [row]);
  if (row !== null && beats.about.trace && beats.view[1] - beats.view[0] > 40) closeIn(row);
}

function endOnCloud(path, clicked) {
  if (clicked) {
    const row = nearest(pointOf, path[0]);
    if (row === null) return choose([]);
    choose([row, row + 1], null, [row]);
    return closeIn(row);
  }
  const [first, stop] = rowsInView();
  const [outline, pen] = [outlineOf(path), new OffscreenCanvas(1, 1).getContext("2d")];
  const points = range(first, stop - 1).filter((row) => pen.isPointInPath(outline, ...pointOf(row)));
  choose([...new Set(points.flatMap((row) => [row, row + 1]))], null, points);
}

function markPhase() {
  if (!beats.stretch) return;
  const label = $("#phase-name").value.trim() || `phase ${store.wanted.events.length + 1}`;
  const [start, end] = [Math.floor(Math.max(beats.stretch[0], 0) * 1000) / 1000, Math.ceil(beats.stretch[1] * 1000) / 1000];
  edit({ events: [...store.wanted.events, [start, end, label]].sort((a, b) => a[0] - b[0]) });
  $("#phase-name").value = "";
  choose([]);
  $("#tachogram").focus();
}

export function startChecking() {
  onState(load);
  document.addEventListener("keydown", onKey);
  for (const button of document.querySelectorAll("[data-act]")) button.addEventListener("click", () => act(ACTIONS[button.dataset.act]));
  $("#phases form").addEventListener("submit", () => act(markPhase));
  onDrag($("#tachogram"), (path) => (gesture.dragged = timesOf(path)), endOnTachogram);
  onDrag($("#cloud"), (path) => (gesture.lasso = path), endOnCloud);
  const moveTo = (path) => {
    const [middle, half] = [plots.overview.valueAt(path.at(-1)[0]), (beats.view[1] - beats.view[0]) / 2];
    setView(middle - half, middle + half);
  };
  onDrag($("#overview"), moveTo, moveTo);
  const onWheel = (event) => {
    event.preventDefault();
    const across = event.shiftKey ? event.deltaY + event.deltaX : Math.abs(event.deltaX) > Math.abs(event.deltaY) ? event.deltaX : 0;
    const shift = (across / plots.tachogram.width) * (beats.view[1] - beats.view[0]);
    act(() => (across ? setView(beats.view[0] + shift, beats.view[1] + shift) : zoom(Math.exp(clamp(event.deltaY, -300, 300) / 250), plots.tachogram.valueAt(event.offsetX))));
  };
  for (const canvas of [$("#tachogram"), $("#trace")]) canvas.addEventListener("wheel", onWheel, { passive: false });
  new ResizeObserver(redraw).observe($("#strips"));
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
}
