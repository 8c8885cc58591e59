// The state of the page, and all that a user can do. Actions run one after another.
//
// A card has the `sentences` as the user sees them, and the `originals` as the model gave them.

import { keepToken, post } from "./api.js";
import { UNSURE, cardElement, looksOf } from "./cards.js";
import { changesBetween } from "./changes.js";
import { $, download } from "./dom.js";
import { buildFields, say, showChanges, showLessons, showReasons, showWord } from "./panel.js";
import * as edits from "./sentences.js";

const wordsOf = (card) => card.sentences.flatMap((sentence) => sentence.words);
const startOf = (card) => card.originals[0].words[0].start;
const covers = (card, start) =>
  start >= startOf(card) && start <= card.originals.at(-1).words.at(-1).start;
const cardOf = (sentence) => ({ originals: [sentence], sentences: [sentence], isEdited: false });

export class Workbench {
  model = null;
  text = "";
  annotated = []; // the sentences as the model gave them
  cards = [];
  card = null;
  word = null;
  reasons = null;
  changes = new Map();
  cause = null; // of the changes
  #visited = new Set();
  #taught = new Set();
  #queue = Promise.resolve();
  #nWaiting = 0;

  get sentence() {
    return this.card?.sentences.find((sentence) => sentence.words.includes(this.word));
  }

  get hasEdits() {
    return this.cards.some((card) => card.isEdited);
  }

  isTaught(card) {
    return card.sentences.every((sentence) => this.#taught.has(edits.textOf(sentence)));
  }

  // Run an action when those before it are done, and show any error.
  run(action) {
    document.body.classList.toggle("busy", ++this.#nWaiting > 0);
    this.#queue = this.#queue
      .then(action)
      .catch((error) => say(error.message, true))
      .finally(() => document.body.classList.toggle("busy", --this.#nWaiting > 0));
  }

  // Reading a text

  read(text, model = this.model?.name ?? "") {
    this.run(async () => {
      say(text.trim() ? "Annotating\u2026" : "");
      const answer = await post("read", { model, text });
      Object.assign(this, { text, cards: [], word: null, changes: new Map(), cause: null });
      this.#visited.clear();
      this.#take(answer);
      this.#show();
      say("");
    });
  }

  // Take a new annotation of the text. Cards with edits stay, apart from the one that is `done`.
  #take({ model, sentences }, cause = null, done = null) {
    const annotated = sentences.map(edits.fromServer);
    const kept = this.cards.filter((card) => card.isEdited && card !== done);
    const isIn = (cards, word) => cards.some((card) => card && covers(card, word.start));
    const fresh = annotated.filter((sentence) => !isIn(kept, sentence.words[0])).map(cardOf);
    if (cause) {
      const changes = [...changesBetween(this.annotated, annotated)];
      this.changes = new Map(changes.filter(([word]) => !isIn([done, ...kept], word)));
    }
    this.cards = [...kept, ...fresh].sort((a, b) => startOf(a) - startOf(b));
    Object.assign(this, { annotated, cause });
    this.#takeModel(model);
    this.#chooseNear(this.word);
  }

  #takeModel(model) {
    this.model = model;
    this.#taught = new Set(model.lessons.map((lesson) => lesson.text));
    $("#model").replaceChildren(...model.models.map((name) => new Option(name)));
    $("#model").value = model.name;
    document.body.classList.toggle("teaches", model.teaches);
    buildFields(this);
    showLessons(this);
  }

  #chooseNear(former) {
    const words = this.cards.flatMap(wordsOf);
    const near = words.includes(former)
      ? former
      : words.find((w) => w.start >= (former?.start ?? 0));
    this.word = near ?? words.at(-1) ?? null;
    this.card = this.cards.find((card) => wordsOf(card).includes(this.word)) ?? null;
  }

  #show() {
    document.body.classList.toggle("has-text", this.cards.length > 0);
    $("#source").hidden = this.cards.length > 0;
    this.#placeCards();
    showChanges(this);
    this.#showChoice(true);
  }

  // Laying out every card again would take as long as annotating, so those that look the same stay.
  #placeCards() {
    const old = Map.groupBy($("#sentences").children, (node) => node.looks);
    for (const card of this.cards) {
      const same = card !== this.card && old.get(looksOf(card, this))?.shift();
      card.node = same || cardElement(card, this);
    }
    for (const nodes of old.values()) nodes.forEach((node) => node.remove());
    let next = $("#sentences").firstChild;
    for (const { node } of this.cards) {
      if (node === next) next = next.nextSibling;
      else $("#sentences").insertBefore(node, next);
    }
  }

  #redraw(card) {
    const hadFocus = card.node.contains(document.activeElement);
    const scrolled = [...card.node.querySelectorAll("figure")].map((figure) => figure.scrollLeft);
    card.node.replaceWith((card.node = cardElement(card, this)));
    card.node
      .querySelectorAll("figure")
      .forEach((figure, n) => (figure.scrollLeft = scrolled[n] ?? 0));
    if (hadFocus) this.focusWord();
  }

  // Choosing a word

  focusWord() {
    $(".word[aria-current]")?.focus();
  }

  click({ target, shiftKey }) {
    const card = this.cards.find(({ node }) => node.contains(target));
    const place = [...(card?.node.querySelectorAll(".word") ?? [])].indexOf(
      target.closest(".word"),
    );
    if (place >= 0)
      shiftKey ? this.hangFrom(wordsOf(card)[place]) : this.choose(wordsOf(card)[place]);
  }

  choose(word) {
    this.run(() => this.#choose(word));
  }

  #choose(word) {
    if (!word) return;
    const former = this.card;
    this.#chooseNear(word);
    for (const card of new Set([former, this.card])) this.#redraw(card);
    this.#showChoice(true);
  }

  #showChoice(withFocus) {
    this.reasons = null;
    showWord(this);
    if (withFocus) this.focusWord();
    if (this.word) this.#fetchDetails().catch((error) => say(error.message, true));
  }

  // Fetch the drawings and the reasons. They are dropped if the user has moved on meanwhile.
  async #fetchDetails() {
    const { card, word, sentence, model } = this;
    await new Promise((resolve) => setTimeout(resolve, 30));
    if (word !== this.word) return;
    const sentences = card.sentences;
    if (!sentence.drawings) {
      const drawn = await post("complete", {
        model: model.name,
        sentences: sentences.map(edits.toServer),
      });
      sentences.forEach((own, n) => (own.drawings = drawn[n].drawings));
      if (card !== this.card) return;
      this.#redraw(card);
      card.node.scrollIntoView({ block: "nearest" });
      $(".word[aria-current]").scrollIntoView({ block: "nearest" });
    }
    const asked = { sentence: edits.toServer(sentence), word: sentence.words.indexOf(word) };
    const reasons = await post("why", { model: model.name, ...asked });
    if (word !== this.word) return;
    this.reasons = reasons;
    showWord(this);
    showReasons(this);
  }

  move(steps) {
    this.run(() => {
      const words = this.cards.flatMap(wordsOf);
      this.#choose(words[words.indexOf(this.word) + steps]);
    });
  }

  moveSentence(steps) {
    this.run(() => {
      const sentences = this.cards.flatMap((card) => card.sentences);
      this.#choose(sentences[sentences.indexOf(this.sentence) + steps]?.words[0]);
    });
  }

  #nextThat(fits, otherwise) {
    this.run(() => {
      const words = this.cards.flatMap(wordsOf);
      const at = words.indexOf(this.word) + 1;
      const next = [...words.slice(at), ...words.slice(0, at)].find(fits);
      next ? this.#choose(next) : say(otherwise);
    });
  }

  nextDoubt = () => this.#nextThat((word) => word.doubt >= UNSURE, "No word is in doubt.");
  nextChange = () => this.#nextThat((word) => this.changes.has(word), "No word has changed.");

  // Go to the most doubtful word of the sentence that is most worth checking, and was not yet.
  nextToCheck = () => {
    this.run(() => {
      const open = this.cards.filter((card) => !this.isTaught(card));
      if (open.every((card) => this.#visited.has(startOf(card)))) this.#visited.clear();
      const [best] = open
        .filter((card) => !this.#visited.has(startOf(card)))
        .sort((a, b) => b.originals[0].worth - a.originals[0].worth);
      if (!best) return say("Every sentence is a lesson.");
      this.#visited.add(startOf(best));
      this.cause = null;
      showChanges(this);
      say("");
      this.#choose(wordsOf(best).reduce((a, b) => (b.doubt > a.doubt ? b : a)));
    });
  };

  // Editing. A change is made on a copy, which takes the card's place once the server has filled it.

  #editing(change, nCards = 1) {
    if (!this.model.teaches) return;
    this.run(async () => {
      if (!this.word) return;
      const at = this.cards.indexOf(this.card);
      const cards = this.cards.slice(at, at + nCards);
      const [sentences, copies] = edits.copied(cards.flatMap((card) => card.sentences));
      let word = copies.get(this.word);
      const place = sentences.findIndex((sentence) => sentence.words.includes(word));
      try {
        word = change({ sentences, place, sentence: sentences[place], word, copies }) ?? word;
        const filled = await post("complete", { sentences: sentences.map(edits.toServer) });
        sentences.forEach((sentence, n) => edits.fill(sentence, filled[n]));
      } catch (error) {
        showWord(this);
        throw error;
      }
      const originals = cards.flatMap((card) => card.originals);
      const card = { originals, sentences, isEdited: true, node: this.card.node };
      cards.slice(1).forEach((joined) => joined.node.remove());
      this.cards.splice(at, cards.length, card);
      Object.assign(this, { card, word });
      this.#redraw(card);
      this.#showChoice(!document.activeElement.matches("input"));
      say("");
    });
  }

  edit(name, value) {
    const areOneToken = $("#one-token")?.checked;
    this.#editing(({ sentence, word }) => {
      if (name === "word") {
        const forms = value.split(edits.PLUS).map((form) => form.trim());
        return edits.setWords(sentence, word, forms.filter(Boolean), areOneToken || !!word.token);
      }
      if (name !== "head") return edits.setLabel(sentence, word, name, value);
      const head = value === "0" ? edits.ROOT : sentence.words[value - 1];
      if (!head) throw new Error(`A head is a number from 0 to ${sentence.words.length}.`);
      edits.setHead(sentence, word, head);
    });
  }

  hangFrom(other) {
    if (!this.model.fields.includes("head")) return;
    this.#editing(({ sentence, word, copies }) => {
      const head = copies.get(other);
      if (!sentence.words.includes(head)) throw new Error("A head is in the same sentence.");
      edits.setHead(sentence, word, head);
    });
  }

  #cutting(change, nCards) {
    if (this.model.learns_words) this.#editing(change, nCards);
    else say("This model's tokenizer is spaCy's, which cannot be taught.", true);
  }

  joinWords = () => this.#cutting(({ sentence, word }) => edits.joinWords(sentence, word));

  splitSentence = () => {
    this.#cutting(({ sentences, place, sentence, word }) => {
      sentences.splice(place, 1, ...edits.splitSentence(sentence, word));
    });
  };

  joinSentences = () => {
    const isLast = this.sentence === this.card?.sentences.at(-1);
    this.#cutting(
      ({ sentences, place }) => {
        if (!sentences[place + 1]) throw new Error("This is the last sentence.");
        sentences.splice(place, 2, edits.joinSentences(sentences[place], sentences[place + 1]));
      },
      isLast ? 2 : 1,
    );
  };

  discard = () => {
    this.run(() => {
      if (!this.card?.isEdited) return;
      const own = this.annotated.filter((sentence) => covers(this.card, sentence.words[0].start));
      this.cards.splice(this.cards.indexOf(this.card), 1, ...own.map(cardOf));
      this.#chooseNear(this.word);
      this.#show();
    });
  };

  // Teaching

  accept = () => {
    this.run(async () => {
      const { card } = this;
      if (!card || !this.model.teaches) return;
      const texts = card.sentences.map(edits.textOf);
      const forget = card.originals.map(edits.textOf).filter((text) => !texts.includes(text));
      say("Learning\u2026");
      await this.#change({ learn: card.sentences.map(edits.toServer), forget }, "lesson", card);
    });
  };

  undo(text) {
    this.run(async () => {
      say("Taking it back\u2026");
      await this.#change({ forget: [text] }, "undoing");
    });
  }

  async #change(change, cause, done = null) {
    const answer = await this.#asOwner("change", { change, text: this.text });
    this.#take(answer, cause, done);
    this.#show();
    $("aside").scrollTop = 0;
    const said = cause === "lesson" ? "Learned." : "The lesson is taken back.";
    say([said, ...answer.warnings].join("\n"), answer.warnings.length > 0);
  }

  save = () => {
    this.run(async () => {
      say("Saving\u2026");
      this.#takeModel(await this.#asOwner("save", {}));
      showWord(this);
      this.focusWord();
      say("The model is saved.");
    });
  };

  // Send a request that needs the token, and that holds only if no other tab has taught meanwhile.
  async #asOwner(route, body) {
    try {
      return await post(route, { ...body, revision: this.model.revision });
    } catch (error) {
      if (error.status === 401 && (await askForToken())) return this.#asOwner(route, body);
      if (error.status === 409) {
        this.#take(await post("read", { text: this.text }), "another tab");
        this.#show();
        const isTaught = this.card?.originals.some((own) => this.#taught.has(edits.textOf(own)));
        const rival = isTaught ? " This sentence has a lesson, which yours would replace." : "";
        error.message += `${rival} Nothing was changed, and your edits are kept. Check, and try again.`;
      }
      throw error;
    }
  }

  downloadText = () => {
    this.run(async () => {
      download("text.conllu", await post("conllu", { model: this.model.name, text: this.text }));
      say(this.hasEdits ? "Edits that you have not accepted are not in the file." : "");
    });
  };

  downloadLessons = () => {
    this.run(async () =>
      download("lessons.conllu", await post("lessons", { model: this.model.name })),
    );
  };
}

async function askForToken() {
  const dialog = Object.assign($("#token"), { returnValue: "" });
  $("#token-text").value = "";
  dialog.showModal();
  await new Promise((resolve) => (dialog.onclose = resolve));
  if (dialog.returnValue === "go") keepToken($("#token-text").value);
  return dialog.returnValue === "go";
}
