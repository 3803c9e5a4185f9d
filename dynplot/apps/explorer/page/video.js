// Lining a video up with the recording, by one moment that is marked in both.

import { address } from "./api.js";
import { beats } from "./beats.js";
import { $, elapsed, element } from "./dom.js";
import { act, onState, setOption, store } from "./store.js";

const FRAME = 1 / 30;
let shownVideo = "";
let wanted = "";

// One picture at a time, always for the newest place.
function showFrame() {
  const [still, time] = [$("#still"), Number($("#video-scrub").value)];
  $("#video-time").value = `${time.toFixed(2)} s`;
  wanted = address("video", { time, of: store.state.video.name });
  if (still.complete && still.getAttribute("src") !== wanted) still.src = wanted;
}

function offerMoments() {
  const selected = beats.time && beats.selected.length ? [[beats.time[beats.selected[0]], "the selected beat"]] : [];
  const events = (store.state.recording?.events ?? []).slice(0, 200).map((event) => [event.time_s, event.label]);
  const choices = [...selected, ...events].map(([time, label]) => element("option", { value: time.toFixed(3) }, `${label}, at ${elapsed(time, 1)}`));
  $("#moments").replaceChildren(element("option", { value: "" }, "or choose…"), ...choices);
  $("#moments").hidden = !choices.length;
}

export function startVideo(showTab) {
  onState(({ id, video }) => {
    $("[data-tab=video]").hidden = !video;
    if (!video && document.body.dataset.view === "video") showTab("film");
    const key = video ? `${id} ${video.name}` : "";
    if (video && key !== shownVideo) {
      Object.assign($("#video-scrub"), { max: video.duration, value: 0 });
      showFrame();
      if (store.state.options.video_at === undefined) showTab("video");
    }
    shownVideo = key;
    offerMoments();
  });
  $("[data-tab=video]").addEventListener("click", offerMoments);
  $("#still").addEventListener("load", () => store.state.video && showFrame());
  $("#video-scrub").addEventListener("input", showFrame);
  for (const button of document.querySelectorAll("[data-nudge]")) {
    button.addEventListener("click", () => {
      $("#video-scrub").valueAsNumber += FRAME * button.dataset.nudge;
      showFrame();
    });
  }
  $("#moments").addEventListener("change", (event) => ($("#moment").value = event.target.value));
  $("#no-video").addEventListener("click", () => act("no-video"));
  $("#video form").addEventListener("submit", () => {
    setOption("video_at", `${($("#moment").valueAsNumber - $("#video-scrub").valueAsNumber).toFixed(3)}s`);
    showTab("film");
  });
}
