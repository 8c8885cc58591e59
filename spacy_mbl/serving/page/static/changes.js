// What differs between two annotations of one text.

import { ROOT, WORD_LABELS } from "./sentences.js";

const COMPARED = [...WORD_LABELS, "dep", "chunk", "entity", "phonemes"];

// A word is known by where it starts. Several words of a multiword token may start at one place.
function byPlace(sentences) {
  const found = new Map();
  for (const { words } of sentences) {
    words.forEach((word, n) => {
      let key = `${word.start}`;
      while (found.has(key)) key += "+";
      found.set(key, { word, opens: n === 0 });
    });
  }
  return found;
}

const headOf = ({ head }) => (head === ROOT ? "the root" : head?.word);

function onlyIn(features, others) {
  const own = features.split("|").filter((feature) => !others.split("|").includes(feature));
  return own.filter((feature) => feature !== "_").join("|");
}

// Return a map from each word that changed to its differences: a name, the old and the new.
export function changesBetween(before, after) {
  const old = byPlace(before);
  const changes = new Map();
  for (const [key, { word, opens }] of byPlace(after)) {
    const was = old.get(key);
    const found = [];
    if (was?.word.word !== word.word) {
      found.push(["word", was?.word.word ?? "", word.word]);
    } else {
      if (was.opens !== opens) found.push(["sentence", "", opens ? "starts here" : "goes on"]);
      for (const name of COMPARED.filter((name) => was.word[name] !== word[name])) {
        const [a, b] = [was.word[name], word[name]];
        found.push(name === "feats" ? [name, onlyIn(a, b), onlyIn(b, a) || "none"] : [name, a, b]);
      }
      if (was.word.head?.start !== word.head?.start) {
        found.push(["head", headOf(was.word), headOf(word)]);
      }
    }
    if (found.length) changes.set(word, found);
  }
  return changes;
}
