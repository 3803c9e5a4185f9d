// Things to take away, each with its progress and a way to cancel it.

import { get, post } from "./api.js";
import { $, alertUser, element } from "./dom.js";
import { inTurn, onState, store } from "./store.js";

const KINDS = {
  film: ["Film", "An MP4 for talks and supplements. It plays in PowerPoint, Keynote and browsers."],
  gif: ["GIF", "Shorter and smaller, and it loops: for posts and chats."],
  player: ["Player", "One web page with the film and every frame's numbers. It works offline."],
  figure: ["Figure", "A PDF at a journal's width: the strips, and a plot for each phase or window."],
  table: ["Table", "SD1, SD2 and the rest as CSV, for each window if you set one."],
  beats: ["Beats", "Every beat with its time and values, and why it is rejected if it is."],
};
const cards = {};
let polling = null;

const spellSize = (bytes) => (bytes >= 1e6 ? `${(bytes / 1e6).toFixed(1)} MB` : `${Math.ceil(bytes / 1e3)} kB`);

function show(exports) {
  for (const [kind, card] of Object.entries(cards)) {
    const { state, share, error, name, size, revision } = exports[kind] ?? {};
    const hadFocus = card.item.contains(document.activeElement);
    const ready = state === "done" && revision === store.state.revision; // not one of earlier settings
    card.about.textContent = state === "failed" ? error : KINDS[kind][1];
    card.about.className = state === "failed" ? "failed" : "";
    card.bar.hidden = card.cancel.hidden = state !== "running";
    card.make.hidden = state === "running" || ready;
    card.link.hidden = !ready;
    if (share) card.bar.value = share;
    else card.bar.removeAttribute("value");
    if (ready) Object.assign(card.link, { download: name, textContent: `Download · ${spellSize(size)}` });
    if (hadFocus) [card.link, card.cancel, card.make].find((control) => !control.hidden).focus();
  }
  clearTimeout(polling);
  if (Object.values(exports).some(({ state }) => state === "running")) polling = setTimeout(refresh, 250);
}

const refresh = () => get("exports").then(show, (error) => alertUser(error.message));

function card(kind, [title]) {
  const about = element("p");
  const make = element("button", { ariaLabel: `Make the ${title.toLowerCase()}` }, "Make");
  const cancel = element("button", { ariaLabel: `Cancel the ${title.toLowerCase()}` }, "Cancel");
  const bar = element("progress", { ariaLabel: title });
  const link = element("a", { className: "button primary", href: `api/download/${kind}` });
  const item = element("li", { className: "card", id: `export-${kind}` }, element("h2", {}, title), about, element("div", { className: "row" }, make, bar, cancel, link));
  make.addEventListener("click", () => inTurn("", async () => show(await post(`export/${kind}`))));
  cancel.addEventListener("click", () => post(`cancel/${kind}`).then(show, (error) => alertUser(error.message)));
  return { item, about, make, cancel, bar, link };
}

export function startExports() {
  for (const [kind, words] of Object.entries(KINDS)) $("#exports").append((cards[kind] = card(kind, words)).item);
  onState((state) => {
    if (!state.names) return;
    $("#methods").textContent = state.recording?.methods ?? "";
    $("#methods-file").download = `${state.stem}-methods.txt`;
    $("#settings-file").download = `${state.stem}.toml`;
    return refresh();
  });
}
