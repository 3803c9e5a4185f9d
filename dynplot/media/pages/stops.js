// The player's list of stops, and its mode that waits at each. It follows player.js in one script.
/* global byId, data, film, frame, seek, step, toggle, watchers */
const buttons = [...byId("stops").querySelectorAll("button")];
const waits = () => byId("wait").checked;
const stopAt = (index) => data.stops.findLastIndex((stop) => stop.first <= index);
let heading = null; // the stop that the film is playing towards, while it is to wait there

function playTo(number) {
  heading = number;
  seek(data.stops[number].first);
  film.play().catch(() => {});
}

function showStop(number) {
  heading = null;
  step(data.stops[number].still - frame);
}

function next() {
  const number = stopAt(frame);
  const { still } = data.stops[number];
  if (frame < still && film.paused && number) film.play().catch(() => {});
  else if (frame < still && number) seek(still);
  else if (frame === 0 && film.paused && data.has_sound) playTo(0);
  else if (number + 1 < data.stops.length) playTo(number + 1);
}

function back() {
  showStop(Math.max(0, stopAt(frame) - 1));
}

function watchStops() {
  // A busy browser may skip frames, so the film is put back if it has run past the stop.
  if (waits() && !film.paused && heading !== null && frame >= data.stops[heading].last) return step(data.stops[heading].last - frame);
  const number = stopAt(frame);
  buttons.forEach((button, index) => (index === number ? button.setAttribute("aria-current", "step") : button.removeAttribute("aria-current")));
}

function present() {
  byId("wait").checked = true;
  heading = stopAt(frame);
  byId("screen").requestFullscreen?.().catch(() => {});
  document.activeElement.blur(); // or Space would press this button again
}

function wireStops() {
  buttons.forEach((button, number) => (button.onclick = () => showStop(number)));
  byId("present").onclick = present;
  byId("wait").onchange = () => (heading = stopAt(frame));
  byId("scrub").addEventListener("input", () => (heading = null), true);
  film.addEventListener("play", () => (heading = stopAt(frame + 1)));
  film.addEventListener("seeking", () => (heading = stopAt(frame)));
  film.onclick = () => (waits() ? next() : toggle());
  const onKey = (event) => {
    const own = event.target.matches("select, #scrub") || (event.key === " " && event.target.matches("button"));
    const whileWaiting = { " ": next, ArrowRight: next, ArrowDown: next, ArrowLeft: back, ArrowUp: back };
    const action = { PageDown: next, PageUp: back, F5: present, ...(waits() && !own && whileWaiting) }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  };
  window.addEventListener("keydown", onKey, true);
  watchers.push(watchStops);
  watchStops();
}

wireStops();
