// What the server last said, and what the user wants.

import { post, Refusal, shown } from "./api.js";
import { $, alertUser } from "./dom.js";

const [listeners, laterListeners] = [[], []];
let queue = Promise.resolve();
let waiting = 0;
let unsent = false;

export const store = { state: null, wanted: null, box: () => [1280, 720], opened: 0 };
export const onState = (listener) => listeners.push(listener);
export const afterState = (listener) => laterListeners.push(listener); // once the film and the beats have arrived

async function show(state, box) {
  if (state.id !== store.state?.id) store.opened += 1;
  sessionStorage.recording = shown.id = state.id;
  store.state = { ...state, box, told: [] };
  if (state.told.length) alertUser(state.told.join(". "));
  if (!unsent) store.wanted = { options: state.options, events: state.events, stops: state.stops };
  await Promise.all(listeners.map((listener) => listener(store.state)));
  for (const listener of laterListeners) listener(store.state);
}

// One at a time, in order, with a sign that work is going on.
export function inTurn(words, work) {
  waiting += 1;
  $("#busy").textContent ||= words;
  queue = queue
    .then(work)
    .catch((error) => alertUser(error.message))
    .finally(() => {
      waiting -= 1;
      if (!waiting) $("#busy").textContent = "";
    });
  return queue;
}

export async function request(path, body = {}, query = {}) {
  const box = store.box();
  const picture = !["beats", "results", "study", "video"].includes(document.body.dataset.view);
  try {
    await show(await post(path, { ...body, box, picture }, query), box);
  } catch (error) {
    if (error.code === "stale") sessionStorage.removeItem("recording");
    throw error;
  }
}

// It is for the recording that is shown now, even if another is opened before its turn comes.
export function act(path, body = {}) {
  const recording = shown.id;
  return inTurn("Updating…", () => {
    alertUser(null);
    return request(path, body, { recording });
  });
}

export const visit = (recording) => inTurn("Reading…", () => request("state", {}, { recording }));

// Changes that come while one is under way go together in the next, so none is worked on in vain.
function send() {
  if (unsent) return;
  unsent = true;
  const recording = shown.id;
  inTurn("Updating…", async () => {
    unsent = false;
    if (recording !== shown.id) return show(store.state, store.state.box);
    alertUser(null);
    try {
      await request("change", { ...store.wanted, revision: store.state.revision });
    } catch (error) {
      if (error instanceof Refusal) await show(store.state, store.state.box);
      throw error;
    }
  });
}

export function setOption(name, value) {
  const options = { ...store.wanted.options, [name]: value };
  if (value === "") delete options[name];
  const rivals = { step: ["duration", "speed"], duration: ["step"], speed: ["step"] }[name] ?? [];
  if (value !== "") for (const rival of rivals) delete options[rival];
  store.wanted = { ...store.wanted, options };
  send();
}

export function setStops(stops) {
  store.wanted = { ...store.wanted, stops };
  send();
}

export function setEvents(events) {
  store.wanted = { ...store.wanted, events };
  send();
}
