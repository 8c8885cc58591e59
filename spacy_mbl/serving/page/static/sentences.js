// Sentences and the edits that a user can make. An empty label is left for the model to fill.
//
// A word's `head` is another word, ROOT, or null. The words of a multiword token share a `token`.
// `edited` has the names of the labels that the user set.

export const ROOT = "root";
export const WORD_LABELS = ["upos", "tag", "feats", "lemma"];
export const PLUS = " + ";

export function fromServer({ words: given, multiwords, ...rest }) {
  const words = given.map((word) => ({ ...word, edited: [] }));
  linkHeads(words, given);
  for (const [start, end, text] of multiwords) {
    const token = { text };
    for (const word of words.slice(start, end)) word.token = token;
  }
  return { ...rest, words };
}

function linkHeads(words, given) {
  given.forEach(({ head }, n) => (words[n].head = head === 0 ? ROOT : (words[head - 1] ?? null)));
}

export function toServer({ words }) {
  const multiwords = tokensOf(words)
    .filter((own) => own.length > 1)
    .map((own) => [words.indexOf(own[0]), words.indexOf(own.at(-1)) + 1, own[0].token.text]);
  const sent = words.map(({ word, space, upos, tag, feats, lemma, dep, head }) => {
    return { word, space, upos, tag, feats, lemma, dep, head: numberOf(head, words) };
  });
  return { words: sent, multiwords };
}

export const numberOf = (head, words) => (head === ROOT ? 0 : head && words.indexOf(head) + 1);

// Take the labels and the drawings that the server gave a sentence.
export function fill(sentence, { words, drawings }) {
  words.forEach(({ word, space, start, doubt, ...labels }, n) => {
    Object.assign(sentence.words[n], labels);
  });
  linkHeads(sentence.words, words);
  sentence.drawings = drawings;
}

export function tokensOf(words) {
  const tokens = [];
  for (const word of words) {
    if (word.token && word.token === tokens.at(-1)?.[0].token) tokens.at(-1).push(word);
    else tokens.push([word]);
  }
  return tokens;
}

export const tokenWith = (word, { words }) => tokensOf(words).find((own) => own.includes(word));
const written = (token) => token[0].token?.text ?? token[0].word;

export function textOf({ words }) {
  const spelled = tokensOf(words).map((token) => written(token) + token.at(-1).space);
  return spelled.join("").trim().replace(/\s+/g, " ");
}

// Set a label. Those that follow from a tag are left to the model again, unless the user set them.
// So is the tree, until the user has touched that.
export function setLabel({ words }, word, name, value) {
  const following = { upos: ["tag", "feats", "lemma"], tag: ["upos", "feats", "lemma"] };
  for (const other of following[name] ?? []) if (!word.edited.includes(other)) word[other] = "";
  const isChecked = words.some(({ edited }) => edited.includes("head") || edited.includes("dep"));
  if (following[name] && !isChecked) words.forEach(loosen);
  word[name] = name === "feats" ? value || "_" : value;
  word.edited = [...word.edited.filter((own) => own !== name), ...(word[name] ? [name] : [])];
}

export function setHead(sentence, word, head) {
  if (head === word) throw new Error("A word cannot be its own head. The root has the head 0.");
  const formerRoot = sentence.words.find((other) => other.head === ROOT);
  if (head === ROOT && formerRoot !== word) loosen(formerRoot);
  // If the new head hangs from this word, the arc that leads down to it must give way.
  for (let above = head; above && above !== ROOT; above = above.head) {
    if (above.head === word) loosen(above);
  }
  if (!word.edited.includes("dep")) word.dep = "";
  word.head = head;
  word.edited = [...word.edited, "head"];
}

function loosen(word) {
  if (!word) return;
  Object.assign(word, { head: null, dep: word.dep && "" });
  word.edited = word.edited.filter((name) => name !== "head" && name !== "dep");
}

function loosenStrays(sentence) {
  for (const word of sentence.words) {
    if (word.head && word.head !== ROOT && !sentence.words.includes(word.head)) loosen(word);
  }
}

function replaceWords(sentence, old, forms) {
  const words = forms.map((own) => ({ ...own, start: old[0].start, head: null, edited: ["word"] }));
  words.at(-1).space = old.at(-1).space;
  sentence.words.splice(sentence.words.indexOf(old[0]), old.length, ...words);
  loosenStrays(sentence);
  return words[0];
}

// Give a token other words. They are tokens of their own if they spell it, unless `areOneToken`.
export function setWords(sentence, word, forms, areOneToken) {
  const old = tokenWith(word, sentence);
  const text = written(old);
  const pieces = piecesOf(text, forms);
  if (pieces && !(areOneToken && forms.length > 1)) return replaceWords(sentence, old, pieces);
  if (forms.length < 2) {
    throw new Error(
      `The text stays as it is. To split a word, write its parts with${PLUS}between.`,
    );
  }
  const token = { text };
  return replaceWords(
    sentence,
    old,
    forms.map((form) => ({ word: form, space: "", token })),
  );
}

// Return the forms with the spaces between them, or null if they do not spell the text.
function piecesOf(text, forms) {
  const pieces = [];
  for (const word of forms) {
    if (!text.startsWith(word)) return null;
    const [space] = text.slice(word.length).match(/^\s*/);
    pieces.push({ word, space });
    text = text.slice(word.length + space.length);
  }
  return text ? null : pieces;
}

export function joinWords(sentence, word) {
  const tokens = tokensOf(sentence.words);
  const [own, next] = tokens.slice(tokens.findIndex((token) => token.includes(word)));
  if (own.length > 1) return replaceWords(sentence, own, [{ word: written(own) }]);
  if (!next) throw new Error("This is the last word. Join the next sentence first.");
  const joined = written(own) + own[0].space + written(next);
  return replaceWords(sentence, [...own, ...next], [{ word: joined }]);
}

export function splitSentence(sentence, word) {
  const at = sentence.words.indexOf(tokenWith(word, sentence)[0]);
  if (!at) throw new Error("A sentence starts here already.");
  const halves = [sentence.words.slice(0, at), sentence.words.slice(at)];
  const sentences = halves.map((words) => ({ dir: sentence.dir, words }));
  sentences.forEach(loosenStrays);
  return sentences;
}

export function joinSentences(first, second) {
  const words = [...first.words, ...second.words];
  words.filter((word) => word.head === ROOT).forEach(loosen);
  return { dir: first.dir, words };
}

// Return a copy that can be edited, and the copy of each word.
export function copied(sentences) {
  const words = sentences.flatMap((sentence) => sentence.words);
  const copies = new Map(words.map((word) => [word, { ...word }]));
  for (const copy of copies.values()) copy.head = copies.get(copy.head) ?? copy.head;
  const copy = (sentence) => ({ ...sentence, words: sentence.words.map((w) => copies.get(w)) });
  return [sentences.map(copy), copies];
}
