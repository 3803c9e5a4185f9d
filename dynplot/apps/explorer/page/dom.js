// Small helpers for the page. Users' text only ever goes into text nodes.

export const $ = (selector) => document.querySelector(selector);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function alertUser(message) {
  $("#alert span").textContent = message ?? "";
  $("#alert").hidden = !message;
}

export const count = (number) => number.toLocaleString("en").replaceAll(",", "\u202f");
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export function elapsed(seconds, digits = 0) {
  const total = Number(Math.max(seconds, 0).toFixed(digits));
  const [hours, minutes] = [Math.floor(total / 3600), Math.floor(total / 60) % 60];
  const parts = [hours && `${hours}h`, minutes && `${minutes}m`, total % 60 && `${(total % 60).toFixed(digits)}s`];
  return parts.filter(Boolean).join(" ") || "0s";
}

// "undo" or "redo", if the key asks for one.
export function travelOf(event) {
  const key = event.key.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || (key !== "z" && key !== "y")) return null;
  return key === "y" || event.shiftKey ? "redo" : "undo";
}

export const isTyping = (event) => event.target.matches("input:not([type=range], [type=checkbox]), select, textarea");
