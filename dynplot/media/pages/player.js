"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const film = byId("film");
const last = data.frames - 1;
const COLORS = ["#1a86c8", "#e06c10", "#10a57c", "#b068aa", "#b58a10", "#58b0e0", "#9a6a3f", "#7a869b"];
let frame = 0;
const watchers = []; // each is called when the frame changes

function bytes(base64) {
  const text = atob(base64);
  const array = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) array[i] = text.charCodeAt(i);
  return array;
}

function element(tag, text, parent) {
  const made = document.createElement(tag);
  made.textContent = text;
  return parent.appendChild(made);
}

function loadFilm() {
  // Decoded a line at a time, which spares a phone's memory.
  const pieces = byId("video-data").textContent.split("\n").filter(Boolean).map(bytes);
  byId("video-data").remove();
  film.src = URL.createObjectURL(new Blob(pieces, { type: "video/mp4" }));
  if (data.cues.length) {
    const track = film.addTextTrack("captions", "Captions", "en");
    for (const [start, end, text] of data.cues) track.addCue(new VTTCue(start, end, text));
  }
}

function show(index) {
  frame = Math.max(0, Math.min(last, index));
  byId("scrub").value = frame;
  byId("position").textContent = `frame ${String(frame + 1).padStart(String(data.frames).length, "\u2007")} of ${data.frames}`;
  for (const watcher of watchers) watcher();
}

function seek(index) {
  show(index);
  film.currentTime = (frame + 0.5) / data.fps; // mid-frame, clear of rounding at its edges
}

function step(frames) {
  film.pause();
  seek(frame + frames);
}

function toggle() {
  if (!film.paused) return film.pause();
  if (frame === last) seek(0);
  film.play().catch(() => {}); // rejected when a pause comes first
}

function follow() {
  const index = Math.floor(film.currentTime * data.fps + 1e-4);
  if (index !== frame) show(index);
}

function followWhilePlaying() {
  follow();
  if (!film.paused) requestAnimationFrame(followWhilePlaying);
}

function changeSpeed(by) {
  const speed = byId("speed");
  speed.selectedIndex = Math.max(0, Math.min(speed.length - 1, speed.selectedIndex + by));
  film.playbackRate = Number(speed.value);
}

function wireControls() {
  film.onclick = byId("play").onclick = toggle;
  film.onplay = () => {
    byId("play").textContent = "Pause";
    followWhilePlaying();
  };
  film.onpause = () => {
    byId("play").textContent = "Play";
    follow();
  };
  film.onseeked = film.ontimeupdate = follow;
  byId("back").onclick = () => step(-1);
  byId("forward").onclick = () => step(1);
  byId("scrub").oninput = (event) => seek(Number(event.target.value));
  if (data.has_sound) byId("sound").onchange = (event) => (film.muted = !event.target.checked);
  byId("speed").onchange = () => changeSpeed(0);
  document.onkeydown = (event) => {
    const own = event.target.matches("select") || (event.key === " " && event.target.matches("button, [type=checkbox]"));
    const far = event.shiftKey ? 10 : 1;
    const action = {
      " ": toggle,
      ArrowLeft: () => step(-far),
      ArrowRight: () => step(far),
      Home: () => step(-last),
      End: () => step(last),
      "+": () => changeSpeed(1),
      "=": () => changeSpeed(1),
      "-": () => changeSpeed(-1),
    }[event.key];
    if (!action || own || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  };
}

function clock(seconds) {
  const whole = Math.floor(seconds + 1e-6);
  const two = (part) => String(Math.floor(part)).padStart(2, "0");
  return `${Math.floor(whole / 3600)}:${two((whole / 60) % 60)}:${two(whole % 60)}`;
}

// Four digits for a usual value, and the same places in every frame.
function decimals(values) {
  const sizes = values.filter((value) => Number.isFinite(value) && value).map(Math.abs).sort();
  return sizes.length ? Math.max(0, Math.min(12, 3 - Math.floor(Math.log10(sizes[sizes.length >> 1])))) : 0;
}

function verdictOf(channel, index) {
  return [channel.qualities[channel.values.level[index]], channel.causes[channel.values.cause[index]]];
}

function nameOf(channel) {
  return `${channel.recording} ${channel.name}`.trim();
}

function buildTable() {
  const head = byId("values").createTHead().insertRow();
  element("th", "", head);
  for (const channel of data.channels) element("th", channel.unit ? `${nameOf(channel)} (${channel.unit})` : nameOf(channel), head);
  const body = byId("values").createTBody();
  const cells = data.descriptors.flatMap(([key, label]) => {
    const row = body.insertRow();
    row.dataset.descriptor = key;
    element("th", label, row);
    return data.channels.map((channel) => [element("td", "", row), channel.values[key], key === "points" ? 0 : decimals(channel.values[key])]);
  });
  const verdicts = body.insertRow();
  element("th", "quality", verdicts);
  const verdictCells = data.channels.map(() => element("td", "", verdicts));
  return () => {
    const reasons = data.channels.map((channel, index) => {
      const [quality, reason] = verdictOf(channel, frame);
      verdictCells[index].textContent = quality;
      return reason && `${nameOf(channel)} is ${quality}: ${reason}.`;
    });
    byId("doubts").textContent = reasons.filter(Boolean).join(" ");
    const at = (name) => data.windows[name][frame];
    const times = Number.isNaN(at("start_s")) ? "" : `, ${clock(at("start_s"))} to ${clock(at("end_s"))}`;
    byId("window").textContent = `Rows ${at("start_row")} to ${at("end_row")}${times}, lag ${at("lag")}`;
    for (const [cell, values, places] of cells) {
      const value = values[frame];
      cell.textContent = Number.isNaN(value) ? "–" : value.toFixed(places);
      cell.title = Number.isNaN(value) ? "" : value.toPrecision(12);
    }
    byId("cursor").style.left = `${(100 * frame) / Math.max(last, 1)}%`;
  };
}

function drawCurves() {
  const canvas = byId("curves").firstElementChild;
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  const style = getComputedStyle(document.body);
  const floor = height - 20;
  byId("legend").replaceChildren();
  data.channels.forEach((channel, index) => {
    // The channels have different units, so each gets its own scale.
    const values = channel.values[byId("descriptor").value];
    const known = values.filter(Number.isFinite);
    const low = known.reduce((a, b) => Math.min(a, b), Infinity);
    const high = known.reduce((a, b) => Math.max(a, b), -Infinity);
    const range = known.length ? ` ${Number(low.toPrecision(3))} to ${Number(high.toPrecision(3))}` : "";
    element("span", nameOf(channel) + range, byId("legend")).style.color = pen.strokeStyle = COLORS[index % COLORS.length];
    pen.lineWidth = 1.5;
    pen.lineJoin = "round";
    pen.beginPath();
    values.forEach((value, i) => {
      const point = [(i / Math.max(last, 1)) * width, floor - 4 - (floor - 8) * (high > low ? (value - low) / (high - low) : 0.5)];
      if (Number.isFinite(value)) pen[Number.isFinite(values[i - 1]) ? "lineTo" : "moveTo"](...point);
    });
    pen.stroke();
  });
  pen.fillStyle = style.getPropertyValue("--muted");
  pen.fillRect(0, floor, width, 1);
  data.channels[0].values.level.forEach((level, i) => pen.fillRect((i / Math.max(last, 1)) * width, 0, width / Math.max(last, 1), 3 * level));
  pen.font = "12px system-ui, sans-serif";
  const { lag, start_s: start, end_s: end, end_row: row } = data.windows;
  const ticks = Math.max(2, Math.floor(width / 130));
  for (let tick = 0; tick <= ticks; tick++) {
    const i = Math.round((tick / ticks) * last);
    const time = start[0] === start[last] ? end[i] : (start[i] + end[i]) / 2;
    pen.textAlign = tick === 0 ? "left" : tick === ticks ? "right" : "center";
    const place = lag[0] !== lag[last] ? `lag ${lag[i]}` : Number.isNaN(time) ? `row ${row[i]}` : clock(time);
    // A tour goes back and forth in the recording.
    pen.fillText(data.stops.length ? `${Math.round(i / data.fps)} s of film` : place, (tick / ticks) * width, height - 4);
  }
}

function csvCell(value) {
  if (typeof value === "number") return Number.isNaN(value) ? "" : Number(value.toPrecision(12));
  const text = /^\s*[=+\-@]./.test(value) ? `'${value}` : value; // or a spreadsheet would run it
  return /[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function downloadCsv() {
  const leading = ["lag", "start_row", "end_row", "start_s", "end_s"];
  const keys = data.descriptors.map(([key]) => key);
  const several = Boolean(data.channels[0].recording);
  const lines = [["channel", "unit", ...leading, ...keys, "frame", "rejected_share", "quality", "quality_reason", "sd1_noise", ...(several ? ["recording"] : [])].join()];
  for (const channel of data.channels) {
    const places = several ? channel.values : data.windows;
    for (let i = 0; i <= last; i++) {
      const numbers = [...leading.map((name) => places[name][i]), ...keys.map((key) => channel.values[key][i]), i + 1, places.rejected_share[i]];
      lines.push([channel.name, channel.unit, ...numbers, ...verdictOf(channel, i), channel.values.sd1_noise[i], ...(several ? [channel.recording] : [])].map(csvCell).join());
    }
  }
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([lines.join("\n") + "\n"], { type: "text/csv" }));
  link.download = "descriptors.csv";
  link.click();
}

function wireDescriptors() {
  for (const columns of [data.windows, ...data.channels.map((channel) => channel.values)]) {
    for (const name in columns) columns[name] = new Float64Array(bytes(columns[name]).buffer);
  }
  for (const [key, label] of data.descriptors) element("option", label, byId("descriptor")).value = key;
  byId("descriptor").value = "sd1";
  byId("descriptor").onchange = drawCurves;
  new ResizeObserver(drawCurves).observe(byId("curves"));
  byId("curves").onpointerdown = byId("curves").onpointermove = (event) => {
    const box = byId("curves").getBoundingClientRect();
    if (event.buttons & 1) seek(Math.round(((event.clientX - box.left) / box.width) * last));
  };
  byId("download").onclick = downloadCsv;
  watchers.push(buildTable());
}

loadFilm();
wireControls();
if (data.channels.length) wireDescriptors();
show(0);
