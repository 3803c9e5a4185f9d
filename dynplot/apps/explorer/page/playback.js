// Playing the camera's film with its sound. It comes in short pieces, and the next is fetched while one plays.

import { get } from "./api.js";
import { $, alertUser } from "./dom.js";

const PIECE_S = 5;
const screen = $("#moving");
let playing = null; // where the piece on the screen starts, and whom to tell the time

const fetchPiece = (start) => get("video-piece", { start, length: PIECE_S }).catch((error) => error);

async function playPiece(own, piece) {
  if (piece instanceof Error) throw piece;
  URL.revokeObjectURL(screen.src);
  screen.src = URL.createObjectURL(new Blob([piece], { type: "video/mp4" }));
  await screen.play();
  if (playing !== own) return;
  $("#video").classList.add("playing");
  await new Promise((done) => (screen.onpause = done)); // as it also does at its end
}

export async function playVideo(from, duration, onTime) {
  const own = (playing = { start: from, onTime });
  const follow = () => {
    if (playing !== own) return;
    if (!screen.paused) onTime(own.start + screen.currentTime);
    requestAnimationFrame(follow);
  };
  $("#video-play").textContent = "Pause";
  follow();
  try {
    let next = fetchPiece(from);
    for (let start = from; start < duration; start += PIECE_S) {
      const piece = await next;
      if (playing !== own) return;
      if (start + PIECE_S < duration) next = fetchPiece(start + PIECE_S);
      own.start = start;
      await playPiece(own, piece);
      if (!screen.ended) break;
    }
  } catch (error) {
    if (playing === own) alertUser(error.message);
  }
  if (playing === own) pauseVideo();
}

// Returns whether it was playing.
export function pauseVideo() {
  const own = playing;
  playing = null;
  screen.pause();
  $("#video-play").textContent = "Play";
  const hadBegun = $("#video").classList.contains("playing");
  $("#video").classList.remove("playing");
  if (own && hadBegun) own.onTime(own.start + screen.currentTime);
  return Boolean(own);
}
