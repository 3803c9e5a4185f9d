// What a film has beside its options: a scene file that is being written, a logo, and a tour's stops.

import { get } from "./api.js";
import { $ } from "./dom.js";
import { act, onState, store } from "./store.js";

const LOOK_EVERY_MS = 120;

// The revision changes when the scene file is saved.
async function watch() {
  const state = store.state;
  if (state?.scene_file && !document.hidden && !$("#busy").textContent) {
    const now = await get("revision").catch(() => null);
    if (now && state === store.state && now.revision !== state.revision) await act("state");
  }
  setTimeout(watch, LOOK_EVERY_MS);
}

export function startExtras() {
  onState(({ names, scene_file: sceneFile, logo, stops }) => {
    if (!names) return;
    document.body.classList.toggle("writing", Boolean(sceneFile));
    Object.assign($("#no-logo"), { hidden: !logo, textContent: `Remove ${logo}` });
    $("#tour").hidden = !stops;
    $("#tour span").textContent = `A tour of ${stops} stop${stops === 1 ? "" : "s"}`;
  });
  $("#no-logo").addEventListener("click", () => act("no-logo"));
  $("#tour button").addEventListener("click", () => act("no-tour"));
  watch();
}
