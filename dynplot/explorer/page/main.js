// The page as a whole: opening files, the tabs, and what was read.

import { get, upload } from "./api.js";
import { redraw, startChecking } from "./checking.js";
import { $, alertUser, count, elapsed, element, sentence } from "./dom.js";
import { startExports } from "./exports.js";
import { pause, startFilm } from "./film.js";
import { buildOptions } from "./options.js";
import { inTurn, onState, opening, request, store } from "./store.js";

const tabs = [...document.querySelectorAll("[role=tab]")];

function showTab(name) {
  document.body.dataset.view = sessionStorage.tab = name;
  for (const tab of tabs) Object.assign(tab, { ariaSelected: tab.dataset.tab === name, tabIndex: tab.dataset.tab === name ? 0 : -1 });
  if (name !== "film") pause();
  if (name !== "beats" && store.state) inTurn("Updating…", () => store.state.deferred && request("state"));
  redraw();
}

function showFacts(state) {
  if (!state.names) return void (document.body.dataset.view = "welcome");
  if (!tabs.some((tab) => tab.dataset.tab === document.body.dataset.view)) showTab(sessionStorage.tab ?? "film");
  $("#name").textContent = $("#name").title = state.names.join(", ");
  $("#command").textContent = state.command;
  const about = state.recording;
  const length = about?.duration_s ? ` over ${elapsed(about.duration_s).replaceAll(" ", "\u00a0")}` : "";
  const simulated = about?.simulated ? "simulated " : "";
  $("#facts").textContent = about ? `${count(about.rows)} ${simulated}${about.row_name}s${length}` : "Nothing yet.";
  const said = state.said.map(([kind, text]) => element("li", { className: kind }, /^[a-z]+ /.test(text) ? sentence(text) : text));
  $("#said").replaceChildren(...said);
}

function send(files, path) {
  if (!files.length) return;
  inTurn("Reading…", async () => {
    await upload(files);
    await opening(path, {}, path === "attach" || files.every((file) => file.name.toLowerCase().endsWith(".toml")));
  });
}

function startOpening() {
  for (const [picker, path] of [[$("#files"), "open"], [$("#events-file"), "attach"]]) {
    picker.addEventListener("change", () => {
      send([...picker.files], path);
      picker.value = "";
    });
  }
  for (const button of [$("#drop"), $("#another")]) button.addEventListener("click", () => $("#files").click());
  for (const button of document.querySelectorAll("[data-example]")) {
    button.addEventListener("click", () => inTurn("Simulating…", () => opening("example", { kind: button.dataset.example })));
  }
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dragging", type === "dragover");
      if (type === "drop") send([...event.dataTransfer.files], "open");
    });
  }
}

function startChrome() {
  tabs.forEach((tab, index) => {
    tab.addEventListener("click", () => showTab(tab.dataset.tab));
    tab.addEventListener("keydown", (event) => {
      const next = tabs[index + { ArrowLeft: -1, ArrowRight: 1 }[event.key]];
      next?.click();
      next?.focus();
    });
  });
  $("#alert button").addEventListener("click", () => alertUser(null));
  for (const button of document.querySelectorAll("[data-copy]")) {
    button.addEventListener("click", async () => {
      const source = $(`#${button.dataset.copy}`);
      try {
        await navigator.clipboard.writeText(source.textContent);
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
startChecking();
startExports();
inTurn("Starting…", async () => {
  buildOptions(await get("form"));
  await request("state");
});
