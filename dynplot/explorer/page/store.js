// What the server last said, what the user wants, and the way back.

import { post, Refusal } from "./api.js";
import { $, alertUser } from "./dom.js";

const MOST_UNDOS = 100;
const listeners = [];
const past = [];
const future = [];
let queue = Promise.resolve();
let waiting = 0;
let unsent = false;

export const store = { state: null, wanted: null, box: () => [1280, 720], opened: 0 };
export const onState = (listener) => listeners.push(listener);

async function show(state, box) {
  store.state = { ...state, box };
  if (!unsent) store.wanted = { options: state.options, exclude: state.exclude, keep: state.keep, events: state.events, fingerprint: state.fingerprint };
  await Promise.all(listeners.map((listener) => listener(store.state)));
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

export async function request(path, body = {}) {
  const box = store.box();
  await show(await post(path, { ...body, box, picture: document.body.dataset.view !== "beats" }), box);
}

// Settings and events are laid over the open recording, so the edits that they replace can be had back.
export async function opening(path, body, sameRecording = false) {
  future.length = 0;
  if (sameRecording && store.wanted) past.push(edits(store.wanted));
  else past.length = 0;
  store.opened += 1;
  alertUser(null);
  await request(path, body);
}

// Changes that come while one is under way go together in the next, so none is worked on in vain.
function send() {
  if (unsent) return;
  unsent = true;
  inTurn("Updating…", async () => {
    unsent = false;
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
  const rival = { step: "duration", duration: "step" }[name];
  if (rival && value !== "") delete options[rival];
  store.wanted = { ...store.wanted, options };
  send();
}

const edits = ({ options, ...rest }) => rest;

export function edit(changes) {
  past.push(edits(store.wanted));
  past.splice(0, past.length - MOST_UNDOS);
  future.length = 0;
  store.wanted = { ...store.wanted, ...changes };
  send();
}

function travel(from, to) {
  if (!canTravel(from)) return;
  to.push(edits(store.wanted));
  store.wanted = { ...store.wanted, ...from.pop() };
  send();
}

// Rows mean nothing in beats that have since been read otherwise.
const canTravel = (stack) => stack.length > 0 && stack.at(-1).fingerprint === store.state.fingerprint;
export const undo = () => travel(past, future);
export const redo = () => travel(future, past);
export const canUndo = () => canTravel(past);
export const canRedo = () => canTravel(future);
