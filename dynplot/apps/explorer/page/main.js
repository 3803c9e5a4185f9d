// The page as a whole: opening files, the tabs, and what was read.

import { get } from "./api.js";
import { redraw, startChecking } from "./checking.js";
import { $, alertUser, count, elapsed, element, sentence } from "./dom.js";
import { startExports } from "./exports.js";
import { startExtras } from "./extras.js";
import { pause, showsFilm, startFilm } from "./film.js";
import { startGroup } from "./group.js";
import { startOpening } from "./opening.js";
import { buildOptions } from "./options.js";
import { pauseVideo } from "./playback.js";
import { refreshResults, startResults } from "./results.js";
import { inTurn, onState, request, store } from "./store.js";
import { refreshStory, startStory } from "./story.js";
import { refreshStudy, startStudy } from "./study.js";
import { startVideo } from "./video.js";

const known = new Set(); // the recordings that this page has heard of
const tabs = [...document.querySelectorAll("[role=tab]")];

function showTab(name) {
  document.body.dataset.view = sessionStorage.tab = name;
  for (const tab of tabs) Object.assign(tab, { ariaSelected: tab.dataset.tab === name, tabIndex: tab.dataset.tab === name ? 0 : -1 });
  if (!showsFilm()) pause();
  pauseVideo();
  const isOutdated = () => store.state.deferred || (showsFilm() && String(store.state.box) !== String(store.box()));
  if ((showsFilm() || name === "take") && store.state) inTurn("Updating…", () => isOutdated() && request("state"));
  redraw();
  refreshStory();
  refreshResults();
  refreshStudy();
}

function showFacts(state) {
  if (!state.names) return void (document.body.dataset.view = "welcome");
  const many = state.recordings > 1;
  const arrived = [state, ...state.others].filter(({ id }) => !known.has(id) && !state.beside.includes(id));
  document.body.classList.toggle("study", many);
  if (!tabs.some((tab) => tab.dataset.tab === document.body.dataset.view)) showTab(sessionStorage.tab ?? (many && !state.beside.length ? "study" : "film"));
  else if (arrived.length > 1) showTab("study");
  if (!many && document.body.dataset.view === "study") showTab("film");
  for (const { id } of [state, ...state.others]) known.add(id);
  $("#name").textContent = $("#name").title = state.names.join(", ");
  $("#command").textContent = state.command;
  const about = state.recording;
  const length = about?.duration_s ? ` over ${elapsed(about.duration_s).replaceAll(" ", "\u00a0")}` : "";
  const simulated = about?.simulated ? "simulated " : "";
  $("#facts").textContent = about ? `${count(about.rows)} ${simulated}${about.row_name}s${length}` : "Nothing yet.";
  const listed = (kind) => state.said.filter(([own]) => own === kind).map(([, text]) => element("li", { className: kind }, /^[a-z]+ /.test(text) ? sentence(text) : text));
  $("#warnings").replaceChildren(...listed("warning"));
  $("#said").replaceChildren(...listed("note"));
}

function startChrome() {
  tabs.forEach((tab) => {
    tab.addEventListener("click", (event) => {
      showTab(tab.dataset.tab);
      if (event.detail && tab.dataset.tab === "beats") $("#tachogram").focus(); // so that the arrows are the beats'
    });
    tab.addEventListener("keydown", (event) => {
      const offered = tabs.filter((each) => each.offsetParent);
      const next = offered[offered.indexOf(tab) + { ArrowLeft: -1, ArrowRight: 1 }[event.key]];
      next?.click();
      next?.focus();
    });
  });
  $("#alert button").addEventListener("click", () => alertUser(null));
  for (const button of document.querySelectorAll("[data-copy]")) {
    button.addEventListener("click", async () => {
      const source = $(`#${button.dataset.copy}`);
      try {
        await navigator.clipboard.writeText(source.dataset.text ?? source.textContent);
        button.textContent = "Copied";
        setTimeout(() => (button.textContent = "Copy"), 1500);
      } catch {
        getSelection().selectAllChildren(source);
      }
    });
  }
}

onState(showFacts);
startChrome();
startOpening();
startFilm();
startExtras();
startGroup();
startChecking();
startStory();
startExports();
startResults();
startVideo(showTab);
startStudy(showTab);
inTurn("Starting…", async () => {
  buildOptions(await get("form"));
  await request("state").catch((error) => {
    if (error.code !== "stale") throw error;
    return request("state", {}, { recording: "" });
  });
});
