// The options' controls, made from their declarations.

import { $, element, sentence } from "./dom.js";
import { onState, setOption, store } from "./store.js";

const COMMON = ["scene", "channels", "window", "lag", "filter", "theme"];
const SPELLINGS = { ibi_range: "IBI range", dpi: "DPI", fps: "Frames a second", ddof: "Variance divides by n −" };
let declared = {};

function select(choices) {
  return element("select", {}, ...choices.map(([value, text]) => element("option", { value }, text)));
}

function control(field) {
  if (field.form === "switch") return select([["", "automatic"], ["true", "on"], ["false", "off"]]);
  if (field.only && field.choices.length) {
    const others = field.choices.filter((choice) => choice !== field.default);
    return select([["", field.default || "automatic"], ...others.map((choice) => [choice, choice])]);
  }
  const placeholder = field.form === "optional" ? "off" : field.default && !/\d{4}/.test(field.default) ? field.default : "automatic";
  const input = element("input", { placeholder, autocomplete: "off", spellcheck: false });
  if (field.choices.length) input.setAttribute("list", `choices-${field.name}`);
  return input;
}

function labelled(field, withHelp) {
  const input = Object.assign(control(field), { name: field.name, title: sentence(field.help) });
  input.addEventListener("change", () => {
    const text = input.value.trim();
    setOption(field.name, field.form === "switch" && text ? text === "true" : text);
  });
  const title = SPELLINGS[field.name] ?? sentence(field.name.replaceAll("_", " "));
  const label = element("label", { className: "field" }, element("span", {}, title), input);
  if (withHelp) label.append(element("small", {}, sentence(field.help)));
  label.dataset.name = field.name;
  return label;
}

function showChannels(state) {
  const shown = state.recording?.shown ?? [];
  const chips = $("#common .chips");
  const boxes = () => [...chips.querySelectorAll("input")];
  if (JSON.stringify(boxes().map((box) => box.value)) !== JSON.stringify(state.channels)) {
    chips.replaceChildren(
      ...state.channels.map((name) => element("label", {}, element("input", { type: "checkbox", value: name }), name)),
    );
  }
  for (const box of boxes()) box.checked = shown.includes(box.value);
  chips.onchange = () => setOption("channels", boxes().filter((box) => box.checked).map((box) => box.value).join(","));
}

function readingButton({ meaning, options }) {
  const button = element("button", { type: "button" }, `Read as ${meaning}`);
  button.addEventListener("click", () => Object.entries(options).forEach(([name, value]) => setOption(name, value)));
  return button;
}

function showProblem(problem) {
  $("#problem").hidden = !problem;
  if (!problem) return;
  $("#problem p").textContent = problem.message;
  $("#readings").replaceChildren(...problem.choices.map(readingButton));
  const form = $("#problem form");
  if (form.dataset.fields === String(problem.fields)) return;
  form.dataset.fields = problem.fields;
  form.replaceChildren(...problem.fields.map((name) => labelled(declared[name], true)));
}

function showValues(state) {
  for (const input of document.querySelectorAll(".field > [name]")) {
    const value = String(store.wanted.options[input.name] ?? "");
    const isDefault = input.matches("select") && value === declared[input.name].default;
    // Text that is being typed stays.
    if (input !== document.activeElement || input.matches("select")) input.value = isDefault ? "" : value;
  }
  showChannels(state);
}

export function buildOptions({ fields, scenes }) {
  declared = Object.fromEntries(fields.map((field) => [field.name, field]));
  const channels = element("fieldset", { className: "field" }, element("legend", {}, "Channels"), element("div", { className: "chips" }));
  channels.dataset.name = "channels";
  $("#common").append(...COMMON.map((name) => (name === "channels" ? channels : labelled(declared[name], false))));
  const about = element("small");
  $("#common [data-name=scene]").append(about);

  const groups = {};
  for (const field of fields) {
    if (field.choices.length) {
      document.body.append(element("datalist", { id: `choices-${field.name}` }, ...field.choices.map((value) => element("option", { value }))));
    }
    if (COMMON.includes(field.name)) continue;
    const heading = sentence(field.heading.split(" (")[0]);
    groups[heading] ??= $("#more").appendChild(element("details", {}, element("summary", {}, heading)));
    groups[heading].append(labelled(field, true));
  }
  for (const form of document.forms) form.addEventListener("submit", (event) => event.preventDefault());
  onState((state) => {
    if (!state.names) return;
    showProblem(state.problem);
    showValues(state);
    about.textContent = scenes[state.options.scene ?? "decomposition"] ?? "";
  });
}
