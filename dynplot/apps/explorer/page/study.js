// The study: its recordings, the worst first, with their groups and pairs.

import { get, post, shown } from "./api.js";
import { $, alertUser, count, element, isTyping } from "./dom.js";
import { refreshExports } from "./exports.js";
import { act, inTurn, onState, store, visit } from "./store.js";

const rows = new Map();
let listed = [];
let polling = null;
let showTab;

const place = (recording, changes) => inTurn("", async () => show(await post("place", changes, { recording })));

function field(id, name, label) {
  const input = element("input", { name, ariaLabel: label, maxLength: 80, autocomplete: "off" });
  input.setAttribute("list", `${name}s`);
  input.addEventListener("change", () => place(id, { [name]: input.value }));
  return input;
}

function makeRow({ id, name }) {
  const open = element("button", { className: "link" }, name);
  const checked = element("input", { type: "checkbox", ariaLabel: `${name} is checked` });
  const remove = element("button", { className: "link", ariaLabel: `Take ${name} off the list` }, "✕");
  const [group, person] = [field(id, "group", `Group of ${name}`), field(id, "person", `Person of ${name}`)];
  const [quality, size] = [element("td"), element("td", { className: "number" })];
  open.addEventListener("click", () => visit(id).then(() => showTab("beats")));
  checked.addEventListener("change", () => place(id, { checked: checked.checked }));
  remove.addEventListener("click", () => inTurn("", () => takeOff(id)));
  const cell = (child) => element("td", {}, child);
  const row = element("tr", {}, cell(checked), cell(open), quality, size, cell(group), cell(person), cell(remove));
  return { row, open, checked, group, person, quality, size };
}

async function takeOff(id) {
  show(await post("remove", {}, { recording: id }));
  visit(id === shown.id ? "" : shown.id);
}

function fill({ row, open, checked, group, person, quality, size }, each) {
  const { facts } = each;
  open.textContent = each.name;
  row.className = facts?.error ? "poor" : (facts?.quality ?? "");
  row.ariaCurrent = each.id === shown.id;
  checked.checked = each.checked;
  quality.textContent = quality.title = !facts ? "…" : (facts.error ?? [facts.quality, facts.reason].filter(Boolean).join(": "));
  size.textContent = facts?.rows ? `${(100 * facts.rejected).toFixed(1)} % of ${count(facts.rows)}` : "";
  for (const input of [group, person]) if (input !== document.activeElement) input.value = each[input.name];
}

function show({ recordings, commands, revision }) {
  listed = recordings;
  store.studyRevision = revision;
  for (const each of recordings) {
    if (!rows.has(each.id)) rows.set(each.id, makeRow(each));
    fill(rows.get(each.id), each);
  }
  const [body, ordered] = [$("#list tbody"), recordings.map((each) => rows.get(each.id).row)];
  const inUse = body.contains(document.activeElement) && document.activeElement.matches("input") && body.children.length === ordered.length;
  if (!inUse && (ordered.length !== body.children.length || ordered.some((row, index) => row !== body.children[index]))) body.replaceChildren(...ordered);
  for (const name of ["group", "person"]) {
    const names = new Set(recordings.map((each) => each[name]).filter(Boolean));
    $(`#${name}s`).replaceChildren(...[...names].map((value) => element("option", { value })));
  }
  for (const [kind, command] of Object.entries(commands)) $(`#command-${kind}`).textContent = command;
  const waiting = recordings.filter((each) => !each.facts).length;
  $("#tally").textContent = `${recordings.filter((each) => each.checked).length} of ${recordings.length} checked${waiting ? `; reading ${waiting}…` : ""}`;
  clearTimeout(polling);
  if (waiting && recordings.length > 1) polling = setTimeout(refreshStudy, 500);
  refreshExports();
}

export function refreshStudy() {
  if (store.state?.recordings > 1 && document.body.dataset.view === "study") get("study").then(show, (error) => alertUser(error.message));
}

// The worst of those that are not yet checked comes next.
function checkAndGoOn() {
  inTurn("Reading…", async () => {
    show(await post("place", { checked: true }));
    const next = listed.find((each) => !each.checked);
    if (next) visit(next.id);
    else showTab("study");
  });
}

export function startStudy(tabShower) {
  showTab = tabShower;
  onState(refreshStudy);
  $("#next-recording").addEventListener("click", checkAndGoOn);
  for (const button of document.querySelectorAll("[data-all]")) {
    button.addEventListener("click", () => act(`all/${button.dataset.all}`).then(() => alertUser(`All now have these ${button.dataset.all}. Undo takes that back in each.`)));
  }
  document.addEventListener("keydown", (event) => {
    const plain = !event.ctrlKey && !event.metaKey && !event.altKey && !isTyping(event);
    if (plain && event.key.toLowerCase() === "c" && store.state?.recordings > 1 && document.body.dataset.view !== "study") checkAndGoOn();
  });
}
