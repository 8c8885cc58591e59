// Wires the page's controls and keys to the workbench.

import { $ } from "./dom.js";
import { FIELDS, say } from "./panel.js";
import { Workbench } from "./workbench.js";

const bench = new Workbench();
const mayLeave = () => !bench.hasEdits || confirm("Drop the edits that you have not accepted?");

function read(model) {
  if (!mayLeave()) return void ($("#model").value = bench.model.name);
  try {
    sessionStorage.setItem("text", $("#text").value);
  } catch {
    sessionStorage.removeItem("text"); // it is too long to outlast a reload
  }
  bench.read($("#text").value, model);
}

async function openFile() {
  const [file] = $("#file").files;
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.slice(0, 2)] ?? "utf-8";
  $("#file").value = "";
  try {
    $("#text").value = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return say(`${file.name} is not in UTF-8. Save it so, or paste its text.`, true);
  }
  read();
}

function editText() {
  $("#source").hidden = !$("#source").hidden;
  $("#source").hidden ? bench.focusWord() : $("#text").focus();
}

function focusField(name) {
  bench.run(() => {
    $(`#field-${name}`)?.focus();
    $(`#field-${name}`)?.select();
  });
}

const leftwards = () => (bench.sentence?.dir === "rtl" ? 1 : -1);
const KEYS = {
  ArrowLeft: () => bench.move(leftwards()),
  ArrowRight: () => bench.move(-leftwards()),
  ArrowUp: () => bench.moveSentence(-1),
  ArrowDown: () => bench.moveSentence(1),
  Escape: () => bench.focusWord(),
  "?": () => $("#keys").showModal(),
  n: bench.nextToCheck,
  d: bench.nextDoubt,
  c: bench.nextChange,
  j: bench.joinWords,
  b: bench.splitSentence,
  m: bench.joinSentences,
  a: bench.accept,
  x: bench.discard,
  u: () => $("#lessons li button")?.focus(),
  ...Object.fromEntries(
    Object.entries(FIELDS).map(([name, [, key]]) => [key, () => focusField(name)]),
  ),
};
const CLICKS = {
  next: bench.nextToCheck,
  "edit-text": editText,
  "download-text": bench.downloadText,
  "download-lessons": bench.downloadLessons,
  save: bench.save,
  help: KEYS["?"],
  "join-words": bench.joinWords,
  "split-sentence": bench.splitSentence,
  "join-sentences": bench.joinSentences,
};

addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target.closest("input, textarea, select, dialog")) return;
  if (event.key.startsWith("Arrow") && event.target.closest("figure, aside")) return; // they scroll
  // With a layout for another script, a key is known by its place.
  const isLatin = /^[ -~]+$/.test(event.key) && (event.key.length > 1 || /[a-z?]/i.test(event.key));
  const action = KEYS[isLatin ? event.key : event.code.replace("Key", "").toLowerCase()];
  if (!action || !bench.word) return;
  event.preventDefault();
  action();
});
addEventListener("beforeunload", (event) => bench.hasEdits && event.preventDefault());

for (const [id, action] of Object.entries(CLICKS)) $(`#${id}`).onclick = action;
$("#source").onsubmit = (event) => {
  event.preventDefault();
  read();
};
$("#text").onkeydown = (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) read();
};
$("#sentences").onclick = (event) => bench.click(event);
$("#file").onchange = openFile;
$("#model").onchange = () => read($("#model").value);

$("#text").value = sessionStorage.getItem("text") ?? "";
$("#text").focus();
bench.read($("#text").value);
