// Checking the beats: the pointer, the keys, and the edits that they make.

import { get } from "./api.js";
import { beats, BYTES_A_ROW, extent, range, rowAt, rowsInView, select, selectedRuns, setView, takeBeats, usualStep } from "./beats.js";
import { $, clamp, count, elapsed, element, isTyping, sentence, travelOf } from "./dom.js";
import { beatAt, canMendOne, edit, removeBeat, splitInterval } from "./mending.js";
import { edgeAt, markPhase, moveEdge, offerStretch, showPhases, withEdge } from "./phases.js";
import { drawPlots, drawTrace, outlineOf, plots, pointOf } from "./plots.js";
import { onDrag } from "./pointer.js";
import { act as send, onState, store } from "./store.js";
import { addStop } from "./story.js";

const CLOSE_UP = 12; // rows
const gesture = { dragged: null, lasso: null, moved: null };
let trace = null;
let traceOf = "";
let drawing = false;
let before = null; // the numbers when the recording was opened
let shownBeats = "";
let shownLayout = "";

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
  drawTrace(end - start <= 40 ? trace : null, gesture.moved);
  if (end - start > 40 || traceOf === String(beats.view)) return;
  traceOf = String(beats.view);
  trace = (await get("trace", { start, end }).catch(() => null)) ?? trace;
  redraw();
}

function showSelection() {
  const { selected, about } = beats;
  const one = (row) => {
    const value = Number.isNaN(beats.values[row]) ? "missing" : `${Number(beats.values[row].toPrecision(4))} ${about.unit}`;
    return `${value}, ${beats.reasons[row] ? `rejected (${about.reason_names[beats.reasons[row]]})` : beats.kept[row] ? "kept by hand" : "kept"}`;
  };
  let words = `${count(beats.doubts.length)} doubtful ${beats.doubts.length === 1 ? "place" : "places"}. Press N for the next, or click a ${about.row_name}.`;
  if (selected.length > 2) {
    words = `${count(selected.length)} ${about.row_name}s selected, of which ${count(selected.filter((row) => beats.reasons[row]).length)} are rejected`;
  } else if (selected.length) {
    words = `${sentence(about.row_name)} ${selected[0] + about.first_row + 1} at ${elapsed(beats.time[selected[0]], 1)}: ${selected.map(one).join("; next ")}`;
  }
  const doubt = selected.length ? beats.doubts.indexOf(selected[0]) : -1;
  if (doubt >= 0) words += ` · ${count(doubt + 1)} of ${count(beats.doubts.length)}`;
  const focused = document.activeElement;
  for (const button of document.querySelectorAll("[data-mends]")) button.disabled = !canMendOne();
  $("#selection").textContent = $("#selection").title = words;
  for (const button of document.querySelectorAll("[data-needs-selection]")) button.disabled = !selected.length;
  offerStretch(beats.stretch);
  $("[data-act=undo]").disabled = !store.state.can_undo;
  $("[data-act=redo]").disabled = !store.state.can_redo;
  if (focused.disabled) $("#tachogram").focus();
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

async function load(state) {
  document.body.classList.toggle("unread", !state.recording);
  if (!state.recording) return void (beats.time = null);
  const place = beats.time?.[beats.selected[0]];
  if (beats.time && beats.about.version === state.recording.version) {
    beats.about = state.recording;
  } else {
    const buffer = await get("beats");
    if (buffer.byteLength !== BYTES_A_ROW * state.recording.rows) return;
    takeBeats(buffer, state.recording);
  }
  beats.revision = state.revision;
  const { first_row, channel, trace: lead, layout } = state.recording;
  const key = [store.opened, first_row, channel, lead, ...["start", "end", "origin", "rate", "columns"].map((name) => state.options[name])].join();
  if (key === shownBeats && layout !== shownLayout) {
    beats.cursor = beats.cursor && Math.min(beats.cursor, beats.time.length - 1);
    choose(place === undefined ? [] : [Math.min(rowAt(place - 1e-6), beats.time.length - 1)]); // its rows are other beats now
    setView(...beats.view);
  }
  shownLayout = layout;
  if (key !== shownBeats) {
    [shownBeats, before, trace, traceOf, beats.cursor, beats.points] = [key, state.recording.numbers, null, "", null, null];
    choose([]);
    setView(...extent());
  }
  showNumbers(state.recording);
  showPhases((start, end) => act(() => setView(start, end)));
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

const judge = (verdict) => beats.selected.length && edit({ rows: selectedRuns(), verdict });
const [undo, redo] = ["undo", "redo"].map((way) => () => send(`travel/${way}`));

const ACTIONS = {
  next: () => toDoubt(true),
  previous: () => toDoubt(false),
  exclude: () => judge("exclude"),
  keep: () => judge("keep"),
  automatic: () => judge("automatic"),
  remove: removeBeat,
  split: splitInterval,
  undo,
  redo,
  in: () => zoom(0.4),
  out: () => zoom(2.5),
  whole: () => setView(...extent()),
  name: () => $("#phase-name").focus(),
  stop: () => addStop({ window: beats.stretch ?? beats.view, zoom: beats.view }),
  clear: () => choose([]),
};
const KEYS = { n: "next", p: "previous", x: "exclude", delete: "exclude", k: "keep", a: "automatic", r: "remove", s: "split", "+": "in", "=": "in", "-": "out", 0: "whole", m: "name", t: "stop", escape: "clear" };

function onKey(event) {
  if (document.body.dataset.view !== "beats" || isTyping(event) || event.altKey) return;
  const key = event.key.toLowerCase();
  const by = event.target.matches("[role=tab]") ? 0 : { arrowleft: -1, arrowright: 1, pageup: -50, pagedown: 50 }[key];
  if (event.ctrlKey || event.metaKey) {
    if (!travelOf(event)) return;
    act(ACTIONS[travelOf(event)]);
  } else if (by) {
    act(() => step(by, event.shiftKey));
  } else if (KEYS[key]) {
    if (event.target.matches("[role=tab]")) $("#tachogram").focus(); // so that the arrows are the beats' from now on
    act(ACTIONS[KEYS[key]]);
  } else return;
  event.preventDefault();
}

function whenDragged(selector, moved, ended) {
  const finish = (path, clicked) => {
    gesture.dragged = gesture.lasso = gesture.moved = null;
    act(() => ended(path, clicked));
  };
  onDrag($(selector), (path) => act(() => moved(path)), finish);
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

const timeAt = (plot, [x]) => clamp(plot.valueAt(x), ...beats.view);

function dragOnTachogram(path) {
  const edge = edgeAt(path[0][0]);
  const [start, end] = edge ? withEdge(edge, timeAt(plots.tachogram, path.at(-1))) : timesOf(path);
  gesture.dragged = [start, end ?? start];
}

function endOnTrace(path, clicked) {
  if (beats.view[1] - beats.view[0] > 40) return;
  const [beat, time] = [beatAt(path[0][0]), timeAt(plots.trace, path.at(-1))];
  if (beat && clicked) choose([beat[1]]);
  else if (beats.about.can_mend && (beat || clicked)) edit({ remove: beat?.[0], add: time });
}

function endOnTachogram(path, clicked) {
  const [plot, edge] = [plots.tachogram, edgeAt(path[0][0])];
  if (edge && !clicked) return moveEdge(edge, timeAt(plot, path.at(-1)));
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

function afterMarking() {
  (beats.stretch ? $("#tachogram") : $("#phase-name")).focus(); // whoever types one phase is likely to type the next
  act(() => choose([]));
}

export function startChecking() {
  onState(load);
  document.addEventListener("keydown", onKey);
  for (const button of document.querySelectorAll("[data-act]")) button.addEventListener("click", () => act(ACTIONS[button.dataset.act]));
  $("#phases form").addEventListener("submit", () => markPhase(afterMarking));
  whenDragged("#tachogram", dragOnTachogram, endOnTachogram);
  whenDragged("#trace", (path) => (gesture.moved = beatAt(path[0][0]) && timeAt(plots.trace, path.at(-1))), endOnTrace);
  $("#tachogram").addEventListener("pointermove", (event) => beats.time && plots.tachogram && event.target.classList.toggle("on-edge", Boolean(edgeAt(event.offsetX))));
  whenDragged("#cloud", (path) => (gesture.lasso = path), endOnCloud);
  const moveTo = (path) => {
    const [middle, half] = [plots.overview.valueAt(path.at(-1)[0]), (beats.view[1] - beats.view[0]) / 2];
    setView(middle - half, middle + half);
  };
  whenDragged("#overview", moveTo, moveTo);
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
