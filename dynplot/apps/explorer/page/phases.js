// The phases: their list, marking or typing one, and moving an edge.

import { get } from "./api.js";
import { beats } from "./beats.js";
import { $, alertUser, elapsed, element } from "./dom.js";
import { plots } from "./plots.js";
import { inTurn, setEvents, store } from "./store.js";

const GRIP = 5; // pixels
const rounded = (seconds, way = Math.round) => way(Math.max(seconds, 0) * 1000) / 1000;
const fields = ["name", "start", "end"].map((name) => $(`#phase-${name}`));
const removers = () => [...document.querySelectorAll("#phase-list .remove")];
let retyped = null; // the number of the phase that is in the form
let offered = null; // the selected stretch that is in the form

const exactly = (seconds) => (seconds === null ? "" : elapsed(seconds, 3).replace(/(\.000|(?<=\.\d*)0+)s$/, "s"));

function fill(number, ...values) {
  retyped = number;
  values.forEach((value, index) => (fields[index].value = value));
  $("#mark").textContent = number === null ? "Mark phase" : "Change phase";
}

export function offerStretch(stretch) {
  if (stretch === offered) return;
  offered = stretch;
  const times = stretch ? [rounded(stretch[0], Math.floor), rounded(stretch[1], Math.ceil)].map(exactly) : ["", ""];
  fill(retyped, fields[0].value, ...times);
}

export function showPhases(onVisit) {
  const focused = removers().indexOf(document.activeElement);
  const chips = store.state.events.slice(0, 200).map(([, , label], index) => {
    const [start, end] = beats.about.placed[index];
    const visit = element("button", { title: "Show it" }, label);
    const times = element("button", { title: "Retype it" }, element("small", {}, end === null ? elapsed(start) : `${elapsed(start)} – ${elapsed(end)}`));
    const remove = element("button", { className: "remove", ariaLabel: `Remove ${label}` }, "✕");
    visit.addEventListener("click", () => onVisit(start - 5, (end ?? start) + 5));
    times.addEventListener("click", () => {
      fill(index, label, exactly(start), exactly(end));
      fields[1].focus();
    });
    remove.addEventListener("click", () => setEvents(store.wanted.events.filter((_, other) => other !== index)));
    return element("li", {}, visit, times, remove);
  });
  if (retyped !== null) fill(null, "", "", ""); // its number may be another's now
  $("#phase-list").replaceChildren(...chips);
  if (focused >= 0) (removers()[focused] ?? removers().at(-1) ?? $("#tachogram")).focus();
}

// The server reads the times, as it does a file's. A mistake stays in the form, to be corrected.
export function markPhase(whenMarked) {
  const [[label, start, end], replaced] = [fields.map((field) => field.value.trim()), retyped];
  inTurn("Updating…", async () => {
    alertUser(null);
    const name = label || `phase ${store.wanted.events.length + 1}`;
    const times = await get("times", { start, end, label: name });
    const others = (_, index) => index !== replaced;
    const events = store.wanted.events.filter(others);
    const place = beats.about.placed.filter(others).filter(([other]) => other <= times[0]).length;
    setEvents(events.toSpliced(place, 0, [...times, name]));
    fill(null, "", "", "");
    whenMarked();
  });
}

// The phase's number, and 0 for its start or 1 for its end.
export function edgeAt(x) {
  for (const [index, edges] of beats.about.placed.entries()) {
    const side = edges.findIndex((edge) => edge !== null && Math.abs(plots.tachogram.x(edge) - x) <= GRIP);
    if (side >= 0) return [index, side];
  }
  return null;
}

export function withEdge([index, side], time) {
  const [start, end] = beats.about.placed[index].with(side, rounded(time));
  return end === null ? [start, null] : [Math.min(start, end), Math.max(start, end, Math.min(start, end) + 0.001)];
}

export function moveEdge(edge, time) {
  const { events } = store.wanted;
  setEvents(events.with(edge[0], [...withEdge(edge, time), events[edge[0]][2]]));
}
