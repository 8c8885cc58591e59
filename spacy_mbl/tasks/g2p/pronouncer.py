"""All that `mbl_g2p` learns: words' pronunciations, and what running text needs besides."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import State, require
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.tasks import Task, counted
from spacy_mbl.tasks.g2p.acronyms import Acronyms
from spacy_mbl.tasks.g2p.converter import Converter, Listing, by_spelling, shuffled
from spacy_mbl.tasks.g2p.homographs import SOUNDS, Homographs
from spacy_mbl.tasks.g2p.settings import G2PSettings
from spacy_mbl.tasks.g2p.writing import USER, spell
from spacy_mbl.text.labelled_text import Text

ANY_TAG = ""


@dataclass(frozen=True)
class Pronunciations:
    """What some Docs teach. `listing` has the entries of lexicons, and `ties` the pronunciation
    of some of their words by tag. `marked` has those that were set on tokens, and `text` the
    sentences of these, with the layers TAGS and SOUNDS."""

    listing: Listing = field(default_factory=dict)
    ties: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    marked: Listing = field(default_factory=dict)
    text: Text | None = None


class Pronouncer(Task[G2PSettings]):
    """All that the component learns.

    `ties` has the pronunciations of spellings by tag. `spoken_forms` is the user's table of the
    words to say for symbols and abbreviations.
    """

    def __init__(self, settings: G2PSettings) -> None:
        super().__init__(settings)
        self.converter = Converter(settings)
        self.acronyms = Acronyms()
        self.homographs = Homographs(settings)
        self.ties: dict[str, dict[str, str]] = {}
        self.spoken_forms: dict[str, str] = {}

    def fit(self, lesson: Pronunciations, own: Pronunciations, progress: Progress) -> None:
        """Train on a lesson. `own` has the user's entries, which come first."""
        listing = dict(lesson.listing)
        for word, some in lesson.marked.items():
            listing[word] = [*listing.get(word, ()), *some]
        listed = by_spelling(listing)
        self._tie(lesson, {})
        entries = self._tie(own, listed)
        self.converter.fit(listed, entries, progress)
        self.held_out = self.converter.guesser.held_out
        if self.settings.acronyms:
            progress("acronyms")
            in_any_order = {word: listed[word] for word in shuffled(listed)}
            self.acronyms.fit(in_any_order | entries, self.converter.guesser.columns.vowels)
        several = {word for word in spell(lesson.marked) if "\t" in listed.get(word, "")}
        if text := _marking(lesson.text, several - entries.keys()):
            progress("homographs")
            self.homographs.fit(text)

    def learn(self, lesson: Pronunciations) -> None:
        """Add corrections.

        An entry replaces all that was known of its word. So does a token's pronunciation, unless
        the word has cases already: then it is one more.
        """
        entries, marked = self._tie(lesson, self.converter.all_listed), by_spelling(lesson.marked)
        text = _marking(lesson.text, marked.keys() - entries.keys())
        in_context = _marked_words(text) & self.homographs.of_word.keys()
        entries = {w: sounds for w, sounds in marked.items() if w not in in_context} | entries
        for word in entries.keys() - set(spell(lesson.ties)):
            self.ties.pop(word, None)
        self.homographs.forget(entries)
        self.converter.learn(entries)
        if text:
            self.homographs.add(text)

    def is_homograph(self, spelling: str) -> bool:
        """Return whether a word is a homograph. A user's entry with just its own case beside it is
        none."""
        n_readings = len(self.homographs.of_word.get(spelling, ()))
        return n_readings > (spelling in self.converter.listed[USER])

    def _tie(self, lesson: Pronunciations, listed: Mapping[str, str]) -> dict[str, str]:
        """Keep a lexicon's ties and return its entries. If all lines of a word have a tag, they
        leave its other uses to what is `listed`."""
        entries = by_spelling(lesson.listing)
        for word, by_tag in zip(spell(lesson.ties), lesson.ties.values(), strict=True):
            tied = {tag: sounds for tag, sounds in by_tag.items() if tag != ANY_TAG}
            self.ties[word] = self.ties.get(word, {}) | tied
            if ANY_TAG not in by_tag and word in listed:
                entries.pop(word, None)
        return entries

    def stacks(self) -> Mapping[str, Stack]:
        homographs = {"forest of homographs": self.homographs.stack} if self.homographs else {}
        return {"": self.converter.guesser.stack, **homographs}

    def cited_stacks(self) -> list[Stack]:
        return [self.converter.guesser.stack]

    def facts(self) -> Iterator[tuple[str, str]]:
        for source, listed in self.converter.listed.items():
            yield f"Words from the {source}", f"{len(listed):,}"
        guesser = self.converter.guesser
        yield "Letters", " ".join(sorted(guesser.alphabet.symbols)[:100])
        yield "Vowels", " ".join(guesser.columns.vowels[:100])
        yield "Not aligned", counted(self.converter.unaligned)
        yield "Homographs", counted(sorted(self.homographs.of_word))
        yield "Tied to tags", counted(sorted(self.ties))
        yield "Spoken forms", counted(sorted(self.spoken_forms))

    def look_up(self, word: str) -> str:
        ((source, scored),) = self.converter.convert([word], n=100, stress=True)
        return ", ".join(p for p, _ in scored) if source in self.converter.listed else "not listed"

    def to_state(self) -> State:
        return {
            **super().to_state(),
            **self.converter.to_state(),
            "acronyms": self.acronyms.to_state(),
            "homographs": self.homographs.to_state() if self.homographs.readings else None,
            "ties": self.ties,
            "spoken_forms": self.spoken_forms,
        }

    def restore(self, state: State) -> None:
        """Restore a stored model. Format 1 has only the converter."""
        self.converter.restore(state)
        for name, part in (("acronyms", self.acronyms), ("homographs", self.homographs)):
            if state.get(name):
                part.restore(state[name])
        self.ties, self.spoken_forms = (dict(state.get(n, {})) for n in ("ties", "spoken_forms"))
        tables = [self.spoken_forms, *self.ties.values()]
        texts = (text for table in tables for pair in table.items() for text in pair)
        require({*map(type, texts)} <= {str}, "an entry is broken")


def _marking(text: Text | None, spellings: set[str]) -> Text | None:
    """Return the sentences in which one of these words has its sounds, with those of no other."""
    if text is None or not spellings:
        return None
    pairs = zip(spell(text.words), text.layers[SOUNDS], strict=True)
    sounds = [sound if word in spellings else "" for word, sound in pairs]
    kept = [s for s in text.sentences() if s.stop - s.start > 1 and any(sounds[s])]
    return replace(text, layers={**text.layers, SOUNDS: sounds}).select(kept) if kept else None


def _marked_words(text: Text | None) -> set[str]:
    pairs = zip(text.words, text.layers[SOUNDS], strict=True) if text else ()
    return set(spell(word for word, sound in pairs if sound))
