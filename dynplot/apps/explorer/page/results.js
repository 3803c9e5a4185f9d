// The table of results, and the methods paragraph that goes with it.

import { get } from "./api.js";
import { $, element } from "./dom.js";
import { inTurn, onState, store } from "./store.js";

let shownFor = "";

const brief = (value) => (typeof value !== "number" ? (value ?? "–") : Math.abs(value) >= 1 ? value.toFixed(2) : value.toPrecision(3));

// Text stays text in a spreadsheet, and numbers take the decimal mark of the user's own.
function pasted(value) {
  if (typeof value === "number") return value.toLocaleString(undefined, { useGrouping: false, maximumSignificantDigits: 8 });
  return (value ?? "").replace(/\s+/g, " ").replace(/^(?= ?[=+\-@"])/, "'");
}

function show({ head, rows, methods }) {
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, { className: typeof cell === "string" ? "" : "number" }, brief(cell))));
  const body = rows.map((row) => Object.assign(line("td", row), { className: row.at(-2) }));
  $("#table").replaceChildren(element("thead", {}, line("th", head)), element("tbody", {}, ...body));
  $("#table").dataset.text = [head, ...rows].map((row) => row.map(pasted).join("\t")).join("\n");
  $("#methods").textContent = methods;
}

async function load() {
  const { id, revision, recording } = store.state;
  if (!recording || shownFor === `${id} ${revision}` || !["results", "take"].includes(document.body.dataset.view)) return;
  $("#table").replaceChildren();
  const results = await get("results");
  if (!results) return;
  show(results);
  shownFor = `${id} ${revision}`;
}

export const refreshResults = () => store.state && inTurn("Updating…", load);
export const startResults = () => onState(load);
