// The Story tab: a card for each stop, and a strip on which to choose a new one.

import { address, post } from "./api.js";
import { beats, extent } from "./beats.js";
import { $, clamp, element, isTyping, travelOf } from "./dom.js";
import { frameShown, go, onFrame, pause } from "./film.js";
import { drawWhole } from "./plots.js";
import { onDrag } from "./pointer.js";
import { act, afterState, inTurn, setStops, store } from "./store.js";

const MOVED_STOP = "application/x-dynplot-stop";
const cards = [];
let strip = null;
let drawnStop = null; // the one whose window the strip shows
let stretch = null; // dragged on the strip
let awaited = null; // the stop to show, once the film has it

const isShown = () => document.body.dataset.view === "story";
const placed = () => store.state.picture?.stops ?? [];
const isBeingTyped = (field) => field === document.activeElement && field.value !== field.dataset.shown;
const stopShown = () => placed().findLastIndex(({ first }) => first <= frameShown());

function change(stops, toShow) {
  awaited = toShow;
  setStops(stops);
  showCards();
}

function move(from, to) {
  const { stops } = store.wanted;
  if (to >= 0 && to < stops.length && to !== from) change(stops.toSpliced(from, 1).toSpliced(to, 0, stops[from]), to);
}

function moveByButton(from, by, name) {
  move(from, from + by);
  cards[clamp(from + by, 0, cards.length - 1)][name].focus();
}

function remove(number) {
  const left = store.wanted.stops.toSpliced(number, 1);
  const next = Math.min(number, left.length - 1);
  change(left, next);
  (cards[next]?.remove ?? $("#tell")).focus();
}

function visit(number) {
  pause();
  if (placed()[number]) go(placed()[number].still);
}

function makeCard(number) {
  const stop = `stop ${number + 1}`;
  const button = (words, label, action) => element("button", { ariaLabel: label, title: label, onclick: action }, words);
  const reword = (name, value) => {
    const { stops } = store.wanted;
    if (stops[number][name] !== value) change(stops.with(number, { ...stops[number], [name]: value }), number);
  };
  const picture = element("img", { alt: "", draggable: false });
  const card = {
    picture,
    title: element("input", { ariaLabel: `Title of ${stop}`, placeholder: "As before", onchange: () => reword("title", card.title.value) }),
    say: element("textarea", { ariaLabel: `Caption of ${stop}`, placeholder: "No caption", title: "{sd1}, {sd2}, {mean} and {rate} become this stop's numbers, and {kept.sd1} is the ghost's", rows: 3, onchange: () => reword("say", card.say.value) }),
    keep: element("input", { type: "checkbox", ariaLabel: `Keep the cloud of ${stop}`, onchange: () => reword("keep", card.keep.checked) }),
    earlier: button("‹", `Move ${stop} earlier`, () => moveByButton(number, -1, "earlier")),
    later: button("›", `Move ${stop} later`, () => moveByButton(number, 1, "later")),
    remove: button("✕", `Delete ${stop}`, () => remove(number)),
  };
  const handle = element("div", { className: "handle", draggable: true }, button(picture, `Show ${stop}`, () => visit(number)));
  const keep = element("label", { className: "grow", title: "Its cloud stays as a ghost, to compare with" }, card.keep, " Keep");
  const tools = element("div", { className: "row" }, element("b", {}, number + 1), keep, card.earlier, card.later, card.remove);
  card.item = element("li", { className: "card" }, handle, card.title, card.say, tools);
  card.say.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.shiftKey) return;
    event.preventDefault();
    reword("say", card.say.value);
  });
  handle.addEventListener("dragstart", (event) => event.dataTransfer.setData(MOVED_STOP, number));
  card.item.addEventListener("drop", (event) => event.dataTransfer.types.includes(MOVED_STOP) && move(Number(event.dataTransfer.getData(MOVED_STOP)), number));
  return card;
}

// The cards stay in their places and take other stops' words, so that focus and scrolling are kept.
function showCards() {
  const { stops } = store.wanted;
  while (cards.length > stops.length) cards.pop().item.remove();
  while (cards.length < stops.length) {
    cards.push(makeCard(cards.length));
    $("#stops").append(cards.at(-1).item);
  }
  cards.forEach((card, number) => {
    for (const name of ["title", "say"]) {
      if (!isBeingTyped(card[name])) card[name].value = stops[number][name];
      card[name].dataset.shown = stops[number][name];
    }
    card.keep.checked = stops[number].keep;
  });
  $("#no-stops").hidden = stops.length > 0;
}

function showPictures({ revision, box }) {
  cards.forEach(({ picture }, number) => {
    const stop = placed()[number];
    picture.classList.toggle("lacking", !stop);
    if (stop) picture.src = address("small-picture", { index: stop.still, revision, width: box[0], height: box[1] });
  });
}

function showPlace() {
  if (!isShown() || !beats.time) return;
  const number = (drawnStop = stopShown());
  cards.forEach(({ item }, own) => {
    if (own === number && item.ariaCurrent !== "true") item.scrollIntoView({ block: "nearest", inline: "nearest" });
    item.ariaCurrent = own === number;
  });
  strip = drawWhole($("#story-strip"), stretch ?? placed()[number]?.window, true);
  $("#add-stop").textContent = stretch ? "Add this stretch" : "Add this view";
}

export function refreshStory() {
  const { state } = store;
  if (!state?.names || !isShown()) return;
  showCards();
  $("#story [data-travel=undo]").disabled = !state.can_undo;
  $("#story [data-travel=redo]").disabled = !state.can_redo;
  if (state.deferred) return;
  showPictures(state);
  if (awaited !== null && state.stops === store.wanted.stops) {
    visit(awaited);
    awaited = null;
  }
  showPlace();
}

// The `view` is a window with any zoom, or a frame. The stop follows the one that the Story tab shows, or else the last.
export function addStop(view) {
  const after = isShown() && placed().length ? stopShown() + 1 : Infinity;
  return inTurn("Updating…", async () => {
    const place = Math.min(after, store.wanted.stops.length);
    const card = await post("new-stop", { ...view, forget: !store.wanted.stops[place - 1]?.keep, box: store.state.box });
    stretch = null;
    change(store.wanted.stops.toSpliced(place, 0, card), place);
    $("[data-tab=story]").click();
  });
}

function dragOnStrip(path, clicked = false) {
  const [start, end] = [path[0], path.at(-1)].map(([x]) => clamp(strip.valueAt(x), ...extent())).sort((a, b) => a - b);
  stretch = clicked ? null : [Math.floor(start), Math.ceil(end)];
  showPlace();
}

export function startStory() {
  afterState(refreshStory);
  onFrame(() => {
    if (!stretch && stopShown() === drawnStop) return; // the strip takes a pass over all the beats
    if (awaited === null) stretch = null; // the user has gone elsewhere
    showPlace();
  });
  addEventListener("beforeunload", (event) => cards.some(({ title, say }) => [title, say].some(isBeingTyped)) && event.preventDefault());
  onDrag($("#story-strip"), dragOnStrip, dragOnStrip);
  new ResizeObserver(showPlace).observe($("#story-strip"));
  $("#add-stop").addEventListener("click", () => addStop(stretch ? { window: stretch } : { frame: frameShown() }));
  $("#add-frame").addEventListener("click", () => addStop({ frame: frameShown() }));
  $("#story form").addEventListener("submit", () => {
    awaited = 0;
    act("tell", { most: $("#most").value });
  });
  for (const button of document.querySelectorAll("[data-travel]")) button.addEventListener("click", () => act(`travel/${button.dataset.travel}`));
  document.addEventListener("keydown", (event) => {
    if (!isShown() || isTyping(event) || !travelOf(event)) return;
    event.preventDefault();
    act(`travel/${travelOf(event)}`);
  });
}
