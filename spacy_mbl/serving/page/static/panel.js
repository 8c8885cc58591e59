// The panel beside the text: the chosen word, what a lesson changed, and the lessons.

import { $, counted, drawn, element, isolated } from "./dom.js";
import { PLUS, ROOT, numberOf, tokenWith } from "./sentences.js";

// Each field's title and key.
export const FIELDS = {
  upos: ["POS", "p"],
  tag: ["Tag", "t"],
  feats: ["Features", "f"],
  lemma: ["Lemma", "l"],
  head: ["Head", "h"],
  dep: ["Relation", "r"],
  word: ["Words", "s"],
};
const TITLES = {
  mbl_tagger: "Why this tag",
  mbl_combiner: "Why this tag",
  mbl_lemmatizer: "Why this lemma",
  mbl_parser: "Why this head and relation",
  mbl_chunker: "Why this chunk",
  mbl_brackets: "Why these brackets",
  mbl_g2p: "Why these phonemes",
  tokenizer: "Why this token",
};
const LEAST_SHOWN = 0.005; // the probability of an alternative
const unfolded = new Map(); // what the user chose for a component's reasons

export function buildFields(view) {
  const { fields, labels, teaches, learns_words } = view.model;
  const names = Object.keys(FIELDS).filter((name) => {
    return name === "word" ? teaches && learns_words : fields.includes(name);
  });
  $("#fields").replaceChildren(...names.map((name) => field(name, labels[name], view)));
  $("#cuts").hidden = !names.includes("word");
}

function field(name, labels, view) {
  const [title, key] = FIELDS[name];
  const id = `field-${name}`;
  const input = element("input", { id, dir: "auto", spellcheck: false, autocomplete: "off" });
  input.readOnly = !view.model.teaches;
  input.onchange = () => {
    if (input.value === input.defaultValue) return;
    input.defaultValue = input.value;
    view.edit(name, input.value.trim());
  };
  input.onkeydown = (event) => {
    if (event.isComposing || !["Enter", "Escape"].includes(event.key)) return;
    event.preventDefault();
    if (event.key === "Escape") input.value = input.defaultValue;
    input.onchange();
    view.focusWord();
  };
  const label = element("label", { htmlFor: id }, title, element("kbd", {}, key));
  const row = element("div", { className: "field" }, label, input);
  if (labels && name !== "feats") {
    const options = labels.map((value) => element("option", { value }));
    row.append(element("datalist", { id: `labels-${name}` }, ...options));
    input.setAttribute("list", `labels-${name}`);
  }
  if (name === "word") {
    const box = element("input", { type: "checkbox", id: "one-token" });
    const how = `Split it as in can${PLUS}not. Keep the parts as one multiword token`;
    row.append(element("label", { className: "notes" }, element("span", {}, `${how} `, box)));
  }
  row.append(element("div", { className: "notes", id: `notes-${name}` }));
  return row;
}

export function showWord(view) {
  const { word, sentence } = view;
  $("#word").hidden = !word;
  if (!word) return;
  $("#word h2 bdi").textContent = word.word;
  $("#word h2 small").textContent = word.doubt ? `${percent(word.doubt)} doubt` : "";
  for (const name of Object.keys(FIELDS)) {
    const input = $(`#field-${name}`);
    if (!input) continue;
    const isTypedIn = input === document.activeElement && input.value !== input.defaultValue;
    const value = `${valueOf(name, word, sentence) ?? ""}`;
    if (!isTypedIn && input.value !== value) {
      input.value = value;
      if (input === document.activeElement) input.select();
    }
    if (!isTypedIn) input.defaultValue = value;
    $(`#notes-${name}`).replaceChildren(...notes(name, view));
  }
}

function valueOf(name, word, sentence) {
  if (name === "head") return numberOf(word.head, sentence.words);
  if (name === "word")
    return tokenWith(word, sentence)
      .map((own) => own.word)
      .join(PLUS);
  return name === "feats" && word.feats === "_" ? "" : word[name];
}

const percent = (share) => `${Math.round(100 * share)}%`;

function notes(name, view) {
  const { word, sentence, model } = view;
  if (name === "word") return [];
  const value = valueOf(name, word, sentence);
  const nameOf = (label) => {
    if (name !== "head") return [isolated(label)];
    return label ? [`${label} `, isolated(sentence.words[label - 1]?.word)] : [ROOT];
  };
  const likely = (view.reasons?.alternatives[name] ?? []).filter(([, p]) => p >= LEAST_SHOWN);
  const found = likely.map(([label, p]) => {
    const properties = { disabled: !model.teaches, onclick: () => view.edit(name, `${label}`) };
    const button = element("button", properties, ...nameOf(label), " ");
    button.append(element("small", {}, percent(p)));
    button.setAttribute("aria-pressed", label === value);
    return button;
  });
  if (name === "head" && value !== null && !likely.some(([label]) => label === value)) {
    found.unshift(element("span", {}, ...nameOf(value)));
  }
  const known = model.labels[name];
  const own = name === "feats" ? `${value ?? ""}`.split("|") : [value];
  const unknown = own.filter((label) => label && known && !known.includes(label) && label !== ROOT);
  if (unknown.length) {
    found.push(
      element("span", { className: "new" }, isolated(unknown.join(", ")), " is new to the model."),
    );
  }
  return found;
}

// The reasons for the label that is most in doubt come first, and unfolded.
export function showReasons({ reasons: { alternatives, explanations } }) {
  const sureOf = (...names) => names.map((name) => alternatives[name]?.[0]?.[1]).find(Boolean) ?? 1;
  const isTreeInDoubt = sureOf("dep", "head") < Math.min(sureOf("tag", "upos"), 0.8);
  const rank = ({ component }) => {
    return component === "tokenizer" ? 1 : -(isTreeInDoubt && component === "mbl_parser");
  };
  const parts = explanations
    .toSorted((a, b) => rank(a) - rank(b))
    .map(({ component, html }, n) => {
      const summary = element("summary", {}, TITLES[component] ?? `Why, by ${component}`);
      const open = unfolded.get(component) ?? n === 0;
      const part = element("details", { open }, summary, drawn("div", html));
      summary.onclick = () => unfolded.set(component, !part.open);
      return part;
    });
  $("#reasons").replaceChildren(...parts);
}

export function showChanges(view) {
  const { changes, cause } = view;
  $("#changes").hidden = !cause;
  if (!cause) return;
  const noun = cause === "lesson" ? "other word" : "word";
  $("#changes h2").textContent =
    `${changes.size ? counted(changes.size, noun) : `No ${noun}`} changed`;
  const rows = [...changes].map(([word, differences]) => {
    const parts = differences.map(([name, old, now]) => {
      const title = element("small", {}, `${FIELDS[name]?.[0] ?? name} `);
      const former = old ? [element("del", {}, isolated(old)), " \u2192 "] : [];
      return element("span", {}, title, ...former, element("ins", {}, isolated(now)));
    });
    const name = element("b", {}, isolated(word.word));
    return element(
      "li",
      {},
      element("button", { onclick: () => view.choose(word) }, name, ...parts),
    );
  });
  $("#changes ol").replaceChildren(...rows);
}

export function showLessons(view) {
  const { lessons, teaches, is_saved } = view.model;
  const rows = lessons.toReversed().map(({ text, by, can_forget }) => {
    const undo = element("button", { onclick: () => view.undo(text) }, "Undo");
    undo.setAttribute("aria-label", `Undo ${text}`);
    const isCutOnly = by.join() === "tokenizer";
    const note = !can_forget ? "cannot be undone" : isCutOnly && "words and sentences";
    const said = element("span", { dir: "auto" }, text);
    return element(
      "li",
      {},
      said,
      note && element("small", {}, note),
      can_forget && teaches && undo,
    );
  });
  $("#lessons ol").replaceChildren(...rows);
  $("#download-lessons").hidden = !lessons.length;
  $("#save").disabled = is_saved;
  let hint = is_saved
    ? ""
    : "Your lessons are safe on the disk. The model's folder changes when you save.";
  if (!lessons.length) hint = "Correct a sentence and accept it, and the model learns it at once.";
  $("#lessons .hint").textContent = teaches
    ? hint
    : "To correct this model, serve it with --teach.";
}

export function say(message, isError = false) {
  Object.assign($("#status"), { textContent: message, className: isError ? "error" : "" });
}
