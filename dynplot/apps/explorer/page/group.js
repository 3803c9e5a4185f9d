// Which other recordings are shown beside this one, and how they are aligned.

import { $, element } from "./dom.js";
import { act, onState } from "./store.js";

const boxes = () => [...document.querySelectorAll("#beside .chips input")];

function showGroup({ others, beside, align, recording }) {
  if (!others) return;
  const listed = JSON.stringify(others);
  if ($("#beside").dataset.listed !== listed) {
    $("#beside").dataset.listed = listed;
    $("#beside .chips").replaceChildren(...others.map(({ id, name }) => element("label", { title: name }, element("input", { type: "checkbox", value: id }), name)));
  }
  for (const box of boxes()) box.checked = beside.includes(box.value);
  $("#align-field").hidden = !beside.length;
  if ($("#align") !== document.activeElement) $("#align").value = align;
  const ways = new Set(["clock", "start", "progress", ...(recording?.events ?? []).slice(0, 200).map((event) => event.label)]);
  $("#alignments").replaceChildren(...[...ways].map((value) => element("option", { value })));
}

export function startGroup() {
  onState(showGroup);
  $("#beside").addEventListener("change", () => {
    const beside = boxes().filter((box) => box.checked);
    act("beside", { beside: beside.map((box) => box.value), align: $("#align").value });
  });
}
