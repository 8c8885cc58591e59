// The text, with a card for each sentence. The card that is open shows all labels and the drawings.

import { drawn, element, isolated } from "./dom.js";
import { numberOf, tokensOf } from "./sentences.js";

export const UNSURE = 0.25;
const DOUBTFUL = 0.5;
const BRIEF = ["upos", "tag", "lemma"];
const FULL = [...BRIEF, "dep", "feats", "phonemes"];

// Return all that decides how a closed card looks. While that stays, so can its element.
export function looksOf(card, view) {
  const words = card.sentences.map(({ words }) => {
    return words.map((word) => {
      const labels = BRIEF.map((name) => word[name]);
      return [word.word, word.token?.text, ...labels, markOf(word, view), view.changes.get(word)];
    });
  });
  return JSON.stringify([card === view.card, card.isEdited, view.isTaught(card), words]);
}

function markOf(word, view) {
  if (word.edited.length) return "edited";
  if (view.changes.has(word)) return "changed";
  return word.doubt >= DOUBTFUL ? "doubtful" : word.doubt >= UNSURE ? "unsure" : "";
}

// Return a card's element. `view` has the state that it shows, and what its buttons do.
export function cardElement(card, view) {
  const isOpen = card === view.card;
  const node = element("article", { className: "card", looks: looksOf(card, view) });
  node.classList.toggle("open", isOpen);
  node.classList.toggle("edited", card.isEdited);
  node.classList.toggle("taught", view.isTaught(card));
  for (const sentence of card.sentences) {
    const tokens = tokensOf(sentence.words).map((own) => {
      const words = own.map((word) => wordElement(word, sentence, isOpen, view));
      if (own.length === 1) return words[0];
      const written = element("small", {}, isolated(own[0].token.text));
      return element("span", { className: "token" }, ...words, written);
    });
    const row = element("div", { className: "words", dir: sentence.dir });
    tokens.forEach((token) => row.append(token));
    node.append(row);
    if (isOpen) node.append(...figures(sentence));
  }
  if (isOpen) node.append(buttons(card, view));
  return node;
}

function wordElement(word, sentence, isOpen, view) {
  const isChosen = word === view.word;
  const node = element("button", { className: "word", tabIndex: isChosen ? 0 : -1 });
  if (isOpen && word.head !== null) {
    node.append(element("span", { className: "number" }, sentence.words.indexOf(word) + 1));
  }
  node.append(isolated(word.word, "form"));
  for (const name of isOpen ? FULL : BRIEF) {
    if (word[name] === undefined || (name === "tag" && word.tag === word.upos)) continue;
    node.append(isolated(shown(word, name, sentence), name));
  }
  const [change] = view.changes.get(word) ?? [];
  if (change) node.append(was(...change));
  const mark = markOf(word, view);
  if (mark) Object.assign(node, { className: `word ${mark}`, title: mark });
  if (isChosen) node.setAttribute("aria-current", "true");
  return node;
}

function shown(word, name, sentence) {
  if (name === "feats") return word.feats === "_" ? "" : word.feats.replaceAll("|", "\n");
  const head = name === "dep" && numberOf(word.head, sentence.words);
  return head ? `${word.dep} of ${head}` : word[name];
}

function was(name, old) {
  const said = { word: "new word", sentence: "new boundary", feats: "new features" }[name];
  const parts = said ? [said] : [name === "head" ? "head was " : "was ", isolated(old)];
  return element("span", { className: "was", dir: "ltr" }, ...parts);
}

function figures(sentence) {
  return Object.entries(sentence.drawings ?? {}).map(([title, html]) => {
    const figure = Object.assign(drawn("figure", html), { dir: sentence.dir, title });
    figure.setAttribute("aria-label", title);
    return figure;
  });
}

function buttons(card, view) {
  const button = (text, key, properties) => {
    return element("button", properties, `${text} `, element("kbd", {}, key));
  };
  const state = card.isEdited ? "Not learned yet." : view.isTaught(card) ? "This is a lesson." : "";
  return element(
    "p",
    { className: "buttons teaching" },
    button("Accept", "a", { className: "primary", onclick: view.accept }),
    card.isEdited && button("Drop edits", "x", { onclick: view.discard }),
    element("small", {}, state || "Every label that you accept is learned as right."),
  );
}
