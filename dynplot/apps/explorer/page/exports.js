// Things to take away, each with its progress and a way to cancel it.

import { address, get, post } from "./api.js";
import { $, alertUser, element } from "./dom.js";
import { inTurn, onState, store } from "./store.js";

const KINDS = {
  film: ["Film", "An MP4 for talks and supplements. It plays in PowerPoint, Keynote and browsers."],
  gif: ["GIF", "Shorter and smaller, and it loops: for posts and chats."],
  overlay: ["Overlay", "A transparent ProRes film, to lay over footage in an editor."],
  player: ["Player", "One web page with the film and every frame's numbers. It works offline."],
  slides: ["Slides", "PowerPoint, with a slide for each stop. Its clip starts by itself, and its words are the notes."],
  subtitles: ["Subtitles", "The captions as SRT, to translate or to upload with the film."],
  figure: ["Figure", "A PDF at a journal's width: the strips, and a plot for each phase or window."],
  table: ["Table", "The results as CSV, for each phase, with every descriptor."],
  windows: ["Windows", "SD1, SD2 and the verdict for every window, as CSV."],
  beats: ["Beats", "Every beat with its time and values, and why it is rejected if it is."],
};
const OF_THE_STUDY = {
  spreadsheet: ["Spreadsheet", "A row for each recording, phase and channel, as CSV."],
  report: ["Report", "The groups compared: tables, box plots and tests."],
  films: ["Films", "Every recording's film and table, with an index page."],
  stories: ["Stories", "The same, with each film told as a story."],
};
const ABOUT = { ...KINDS, ...OF_THE_STUDY };
const OF_THE_STORY = ["film", "player", "slides"];
const cards = [];
let polling = null;

const spellSize = (bytes) => (bytes >= 1e6 ? `${(bytes / 1e6).toFixed(1)} MB` : `${Math.ceil(bytes / 1e3)} kB`);

function show(exports) {
  for (const card of cards) {
    const { kind } = card;
    const { state, share, error, name, size, revision } = exports[kind] ?? {};
    const hadFocus = card.item.contains(document.activeElement);
    const ready = state === "done" && revision === (kind in KINDS ? store.state.revision : store.studyRevision); // not one of earlier settings
    card.about.textContent = error || ABOUT[kind][1];
    card.about.className = error ? "failed" : "";
    card.bar.hidden = card.cancel.hidden = state !== "running";
    card.make.hidden = state === "running" || ready;
    card.link.hidden = !ready;
    if (share) card.bar.value = share;
    else card.bar.removeAttribute("value");
    if (ready) Object.assign(card.link, { href: address(`download/${kind}`), download: name, textContent: `${card.isBrief ? ABOUT[kind][0] : "Download"} · ${spellSize(size)}` });
    if (hadFocus) [card.link, card.cancel, card.make].find((control) => !control.hidden).focus();
  }
  clearTimeout(polling);
  if (Object.values(exports).some(({ state }) => state === "running")) polling = setTimeout(refreshExports, 250);
}

export const refreshExports = () => get("exports").then(show, (error) => alertUser(error.message));

// A brief one has only its controls.
function addCard(list, kind, isBrief = false) {
  const [title] = ABOUT[kind];
  const about = element("p");
  const make = element("button", { ariaLabel: `Make the ${title.toLowerCase()}` }, isBrief ? title : "Make");
  const cancel = element("button", { ariaLabel: `Cancel the ${title.toLowerCase()}` }, "Cancel");
  const bar = element("progress", { ariaLabel: title });
  const link = element("a", { className: "button primary" });
  const item = element("li", { id: `${isBrief ? "story" : "export"}-${kind}` }, about, element("div", { className: "row" }, make, bar, cancel, link));
  if (!isBrief) {
    item.className = "card";
    item.prepend(element("h2", {}, title));
  }
  if (kind in OF_THE_STUDY) item.append(element("code", { id: `command-${kind}`, tabIndex: 0, ariaLabel: "The same on the command line" }));
  make.addEventListener("click", () => inTurn("", async () => show(await post(`export/${kind}`))));
  cancel.addEventListener("click", () => post(`cancel/${kind}`).then(show, (error) => alertUser(error.message)));
  $(list).append(item);
  cards.push({ kind, isBrief, item, about, make, cancel, bar, link });
}

export function startExports() {
  for (const kind in KINDS) addCard("#exports", kind);
  for (const kind in OF_THE_STUDY) addCard("#study-exports", kind);
  for (const kind of OF_THE_STORY) addCard("#story-exports", kind, true);
  onState((state) => {
    if (!state.names) return;
    Object.assign($("#methods-file"), { href: address("download/methods"), download: `${state.stem}-methods.txt` });
    Object.assign($("#settings-file"), { href: address("download/settings"), download: `${state.stem}.toml` });
    return refreshExports();
  });
}
