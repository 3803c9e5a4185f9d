// Files and folders that are chosen or dropped.

import { upload } from "./api.js";
import { $, alertUser } from "./dom.js";
import { act, inTurn, request } from "./store.js";

const isHidden = (name) => name.split("/").some((part) => part.startsWith("."));

async function filesIn(entry) {
  if (entry.isFile) return [[await new Promise((done, fail) => entry.file(done, fail)), entry.fullPath.slice(1)]];
  const [reader, found] = [entry.createReader(), []];
  for (;;) {
    const some = await new Promise((done, fail) => reader.readEntries(done, fail));
    if (!some.length) return found;
    for (const each of some) found.push(...(await filesIn(each)));
  }
}

const named = (files) => [...files].map((file) => [file, file.webkitRelativePath || file.name]);

// The entries must be taken while the drop's event lasts.
async function dropped(transfer) {
  const entries = [...transfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
  if (!entries.some((entry) => entry.isDirectory)) return named(transfer.files);
  return (await Promise.all(entries.map(filesIn))).flat();
}

function send(found, purpose = "") {
  inTurn("Reading…", async () => {
    const files = (await found).filter(([, name]) => !name.includes("/") || !isHidden(name));
    if (!files.length) return;
    alertUser(null);
    await request("open", { purpose }, { drop: await upload(files) });
  });
}

export function startOpening() {
  for (const picker of document.querySelectorAll("[type=file]")) {
    picker.addEventListener("change", () => {
      send(named(picker.files), picker.dataset.purpose);
      picker.value = "";
    });
  }
  for (const button of document.querySelectorAll("[data-pick]")) button.addEventListener("click", () => $(`#${button.dataset.pick}`).click());
  for (const button of document.querySelectorAll("[data-example]")) button.addEventListener("click", () => act("example", { kind: button.dataset.example }));
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      event.preventDefault();
      if (!event.dataTransfer.types.includes("Files")) return;
      document.body.classList.toggle("dragging", type === "dragover");
      if (type === "drop") send(dropped(event.dataTransfer));
    });
  }
}
