// Playing and scrubbing. A frame comes as the pixels that differ from the film's first.

import { get } from "./api.js";
import { $, alertUser, clamp, isTyping } from "./dom.js";
import { inTurn, onState, request, store } from "./store.js";

const canvas = $("#picture");
const context = canvas.getContext("2d", { alpha: false });
let film = null; // the picture's facts, its first frame, and the image on screen
let wanted = 0;
let place = null; // the recording's time, which outlasts a change of scene
let fetching = false;
let playing = null;
const watchers = [];

export const onFrame = (watcher) => watchers.push(watcher);
export const frameShown = () => wanted;
export const showsFilm = () => ["film", "story"].includes(document.body.dataset.view);

store.box = () => {
  const main = $("main").getBoundingClientRect();
  const [width, height] = main.width ? [main.width - 32, main.height - 112] : [innerWidth - 304, innerHeight - 162];
  return [width, height - $("#story").offsetHeight].map((side) => Math.floor(side * devicePixelRatio));
};

function apply(pixels, buffer) {
  const words = new Uint32Array(buffer);
  const half = words.length / 2;
  for (let index = 0; index < half; index++) pixels[words[index]] = words[half + index];
}

function paint(shown, buffer, index) {
  shown.pixels.set(shown.first);
  apply(shown.pixels, buffer);
  context.putImageData(shown.image, 0, 0);
  canvas.dataset.frame = shown.index = index;
  const seconds = (frames) => (frames / shown.fps).toFixed(1);
  $("#place").value = `${seconds(index)} s of ${seconds(shown.frames)} s`;
}

const fetchFrame = (shown, index) => get("frame", { index, revision: shown.revision, width: shown.box[0], height: shown.box[1] });

// One request at a time, always for the newest frame wanted.
async function catchUp() {
  if (fetching) return;
  fetching = true;
  try {
    while (film && film.index !== wanted) {
      const [shown, index] = [film, wanted];
      const buffer = await fetchFrame(shown, index);
      if (buffer && shown === film) paint(shown, buffer, index);
      else if (shown === film) break;
    }
  } catch (error) {
    pause();
    alertUser(error.message);
  } finally {
    fetching = false;
  }
}

export function go(index) {
  if (!film) return;
  $("#scrub").value = wanted = clamp(index, 0, film.frames - 1);
  if (film.times.length) place = film.times[Math.round((wanted / Math.max(film.frames - 1, 1)) * (film.times.length - 1))];
  for (const watcher of watchers) watcher();
  catchUp();
}

function frameAt(time, { times, frames }) {
  let nearest = 0;
  times.forEach((each, index) => {
    if (Math.abs(each - time) < Math.abs(times[nearest] - time)) nearest = index;
  });
  return Math.round((nearest / Math.max(times.length - 1, 1)) * (frames - 1));
}

// The same second of the film, if that runs as before; else the same time of the recording.
function sameMoment(next) {
  if (film && String(film.times) === String(next.times)) return Math.min(Math.round((wanted / film.fps) * next.fps), next.frames - 1);
  return next.times.length ? frameAt(place ?? next.times[0], next) : 0;
}

export function pause() {
  cancelAnimationFrame(playing);
  playing = null;
  $("#play").textContent = "Play";
}

function play() {
  if (!film) return;
  if (wanted >= film.frames - 1) go(0);
  let last = performance.now();
  let owed = 0;
  const tick = (now) => {
    owed += (Math.max(now - last, 0) / 1000) * film.fps;
    last = now;
    if (owed >= 1) go(wanted + Math.floor(owed));
    owed %= 1;
    if (wanted >= film.frames - 1) pause();
    else playing = requestAnimationFrame(tick);
  };
  $("#play").textContent = "Pause";
  playing = requestAnimationFrame(tick);
}

const toggle = () => (playing === null ? play() : pause());
let opened = 0;

async function load(state) {
  if (opened !== store.opened) [opened, film, place] = [store.opened, null, null];
  if (!state.picture) pause();
  if (state.deferred) return document.body.classList.add("stale");
  document.body.classList.toggle("stale", !state.picture);
  document.body.classList.toggle("blank", !state.picture && !film);
  if (!state.picture) return;
  const [width, height] = state.picture.size;
  const image = new ImageData(width, height);
  const next = { ...state.picture, revision: state.revision, box: state.box, image, pixels: new Uint32Array(image.data.buffer) };
  const index = sameMoment(next);
  const [first, frame] = await Promise.all([fetchFrame(next, -1), fetchFrame(next, index)]);
  if (!first) return;
  next.first = new Uint32Array(width * height).fill(next.background);
  apply(next.first, first);
  film = next;
  Object.assign(canvas, { width, height });
  canvas.style.width = `min(${width / devicePixelRatio}px, ${(100 * width) / height}cqh)`;
  $("#scrub").max = film.frames - 1;
  $("#scrub").value = wanted = index;
  paint(film, frame ?? new ArrayBuffer(0), frame ? index : 0);
  canvas.dataset.revision = state.revision;
  catchUp();
}

export function startFilm() {
  onState(load);
  $("#play").addEventListener("click", toggle);
  $("#scrub").addEventListener("input", (event) => go(Number(event.target.value)));
  document.addEventListener("keydown", (event) => {
    if (!showsFilm() || isTyping(event) || event.target.matches("[role=tab]") || !film) return;
    const step = event.shiftKey ? 10 : 1;
    const to = { ArrowLeft: wanted - step, ArrowRight: wanted + step, Home: 0, End: film.frames - 1 }[event.key];
    if (to !== undefined) go(to);
    else if (event.key === " " && !event.target.matches("button, summary, a, [type=checkbox]")) toggle();
    else return;
    event.preventDefault();
  });
  let resizing;
  addEventListener("resize", () => {
    clearTimeout(resizing);
    resizing = setTimeout(() => store.state?.picture && inTurn("", () => request("state")), 300);
  });
}
