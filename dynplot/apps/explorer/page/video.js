// Lining a video up with the recording, by one moment that is marked in both.

import { address } from "./api.js";
import { beats } from "./beats.js";
import { $, elapsed, element, isTyping } from "./dom.js";
import { pauseVideo, playVideo } from "./playback.js";
import { act, onState, setOption, store } from "./store.js";

const FRAME = 1 / 30;
let shownVideo = "";
let wanted = "";

// One picture at a time, always for the newest place.
function showFrame() {
  const [still, time] = [$("#still"), Number($("#video-scrub").value)];
  $("#video-time").value = `${time.toFixed(2)} s`;
  wanted = address("video", { time, of: store.state.video.name });
  if (!$("#video").classList.contains("playing") && still.complete && still.getAttribute("src") !== wanted) still.src = wanted;
}

function goTo(time) {
  $("#video-scrub").value = time;
  showFrame();
}

function toggle() {
  const [time, { duration }] = [$("#video-scrub").valueAsNumber, store.state.video];
  if (!pauseVideo()) playVideo(time < duration - FRAME ? time : 0, duration, goTo);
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
      pauseVideo();
      $("#video-scrub").max = video.duration;
      goTo(0);
      if (store.state.options.video_at === undefined) showTab("video");
    }
    shownVideo = key;
    offerMoments();
  });
  $("[data-tab=video]").addEventListener("click", offerMoments);
  $("#still").addEventListener("load", () => store.state.video && showFrame());
  $("#video-play").addEventListener("click", toggle);
  document.addEventListener("keydown", (event) => {
    if (document.body.dataset.view !== "video" || event.key !== " " || isTyping(event) || event.target.matches("button:not([role=tab]), summary, a")) return;
    event.preventDefault();
    toggle();
  });
  $("#video-scrub").addEventListener("input", ({ target: { valueAsNumber: time } }) => {
    pauseVideo();
    goTo(time);
  });
  for (const button of document.querySelectorAll("[data-nudge]")) {
    button.addEventListener("click", () => {
      pauseVideo();
      goTo($("#video-scrub").valueAsNumber + FRAME * button.dataset.nudge);
    });
  }
  $("#moments").addEventListener("change", (event) => ($("#moment").value = event.target.value));
  $("#no-video").addEventListener("click", () => act("no-video"));
  $("#video form").addEventListener("submit", () => {
    setOption("video_at", `${($("#moment").valueAsNumber - $("#video-scrub").valueAsNumber).toFixed(3)}s`);
    showTab("film");
  });
}
