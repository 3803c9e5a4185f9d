// The phases: their list, marking one, and moving an edge.

import { beats } from "./beats.js";
import { $, elapsed, element } from "./dom.js";
import { plots } from "./plots.js";
import { setEvents, store } from "./store.js";

const GRIP = 5; // pixels
const rounded = (seconds, way = Math.round) => way(Math.max(seconds, 0) * 1000) / 1000;

export function showPhases(onVisit) {
  const chips = store.state.events.slice(0, 200).map(([, , label], index) => {
    const [start, end] = beats.about.placed[index];
    const visit = element("button", { title: "Show it" }, label);
    const remove = element("button", { ariaLabel: `Remove ${label}` }, "✕");
    visit.addEventListener("click", () => onVisit(start - 5, (end ?? start) + 5));
    remove.addEventListener("click", () => setEvents(store.wanted.events.filter((_, other) => other !== index)));
    return element("li", {}, visit, element("small", {}, end === null ? elapsed(start) : `${elapsed(start)} – ${elapsed(end)}`), remove);
  });
  $("#phase-list").replaceChildren(...chips);
}

export function addPhase([start, end], label) {
  const { events } = store.wanted;
  const place = beats.about.placed.filter(([other]) => other <= start).length;
  setEvents(events.toSpliced(place, 0, [rounded(start, Math.floor), rounded(end, Math.ceil), label || `phase ${events.length + 1}`]));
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
