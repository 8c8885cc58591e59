"""Pronouncing tokens that are written together, and dealing the phonemes out to them."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise, takewhile

from spacy_mbl.tasks.g2p.converter import MAX_WORD
from spacy_mbl.tasks.g2p.explanation import LetterExplanation, PronunciationExplanation
from spacy_mbl.tasks.g2p.pronouncer import Pronouncer
from spacy_mbl.tasks.g2p.verbalizing.pieces import Piece
from spacy_mbl.tasks.g2p.verbalizing.verbalizer import Verbalizer
from spacy_mbl.tasks.g2p.views import without_stress
from spacy_mbl.tasks.g2p.writing import (
    GUESS,
    SILENT,
    UNRELIABLE,
    Said,
    best_of,
    in_a_row,
    is_silent,
    merged,
    spell,
    trimmed,
)


@dataclass
class _Run:
    """Tokens that are written together, with their pieces. A space between two is a token too."""

    tokens: Sequence[str]
    pieces: list[Piece]

    def __post_init__(self) -> None:
        self.text = "".join(self.tokens)
        self.edges = [0, *accumulate(map(len, self.tokens))]

    def token_at(self, character: int) -> int:
        return bisect_right(self.edges, character) - 1

    def tokens_of(self, piece: Piece) -> range:
        return range(self.token_at(piece.start), self.token_at(piece.end - 1) + 1)

    def words_of(self, piece: Piece) -> Sequence[str]:
        """Return the words that are said for a piece. If they are unknown, the converter makes what
        it can of the text."""
        return piece.words or [self.text[piece.start : piece.end]]


class WrittenWords:
    """Says runs of tokens in a language, with up to `n` pronunciations for each."""

    def __init__(self, model: Pronouncer, verbalizer: Verbalizer, *, n: int, stress: bool) -> None:
        self.converter, self.acronyms = model.converter, model.acronyms
        self.n, self.stress = n, stress
        self.verbalizer = verbalizer

    def say(self, runs: Sequence[Sequence[str]]) -> list[list[Said | None]]:
        """Return an answer for each token of each run. Punctuation with no sound has None."""
        parsed = list(map(self._parse, runs))
        words = [word for run in parsed for piece in run.pieces for word in run.words_of(piece)]
        by_word = self._words(list(dict.fromkeys(words)))
        shared = [
            (spell(run.words_of(piece))[0], sounds)
            for run in parsed
            for piece in run.pieces
            if piece.anchor is None and len(run.tokens_of(piece)) > 1
            for sounds, _ in by_word[run.words_of(piece)[0]][1]
        ]
        labels = dict(zip(shared, self.converter.guesser.aligner.deal(shared), strict=True))
        found = []
        for run in parsed:
            parts: list[list[Said]] = [[] for _ in run.tokens]
            for piece in run.pieces:
                said = in_a_row([by_word[word] for word in run.words_of(piece)])
                for token, share in _shares(run, piece, said, labels):
                    parts[token].append(share)
            found.append(list(map(self._of_token, run.tokens, parts)))
        return found

    def explain(self, tokens: Sequence[str], focus: int) -> PronunciationExplanation:
        """Explain the whole written word or words that a token is part of."""
        run = self._parse(tokens)
        pieces = [piece for piece in run.pieces if focus in run.tokens_of(piece)]
        parts = [self._explain(word) for piece in pieces for word in run.words_of(piece)]
        source, scored, _ = self.say([tokens])[0][focus] or (SILENT, [], [])
        label = tuple(best_of((source, scored)).split())
        written = run.text[pieces[0].start : pieces[-1].end] if pieces else tokens[focus]
        if len(parts) == 1 and parts[0].word == written:
            return replace(parts[0], label=label, source=source)
        return PronunciationExplanation(label, written, source, [], [], parts)

    def _parse(self, tokens: Sequence[str]) -> _Run:
        if max(map(len, tokens)) <= MAX_WORD:
            return _Run(tokens, self.verbalizer.pieces(tokens))
        edges = pairwise([0, *accumulate(map(len, tokens))])
        return _Run(tokens, [Piece(a, b, [t]) for t, (a, b) in zip(tokens, edges, strict=True)])

    def _words(self, words: Sequence[str]) -> dict[str, Said]:
        answers = self.converter.convert(words, n=self.n, stress=True, clitics=True)
        return {
            word: self._spelled_out(word) or (*answer, [word])
            for word, answer in zip(words, answers, strict=True)
        }

    def _acronym(self, word: str) -> tuple[str, str] | None:
        """Return the letters of a word in capitals, and the spelling of any clitic after them."""
        capitals = len(list(takewhile(lambda c: c.isupper() or c == ".", word)))
        letters, rest = spell([word[:capitals].replace(".", "")])[0], word[capitals:]
        if len(letters) < 2 or self.acronyms.spelled_out(letters) is None:
            return None
        ending = self.verbalizer.ending(rest) if rest else ""
        return None if ending is None else (letters, ending)

    def _spelled_out(self, word: str) -> Said | None:
        if word.islower() or (acronym := self._acronym(word)) is None:
            return None
        letters, ending = acronym
        sounds = self.acronyms.spelled_out(letters) or ""
        if self.converter.is_listed(word):
            return self._listed_as_spelled(word, letters, sounds)
        if self.converter.is_listed(letters):
            spelled = self._listed_as_spelled(letters, letters, sounds)
            if spelled is None:
                return None
            sounds = spelled[1][0][0]
        elif "." not in word[: len(letters)] and not self.acronyms.is_spelled(letters):
            return None
        if ending:
            if (split := self.converter.clitics.split(letters + ending)) is None:
                return None
            sounds = split.join(sounds, *self.converter.clitics.sounds_on([(split, sounds)]))
        return GUESS, [(sounds, 1.0)], [*letters[:-1], letters[-1] + ending]

    def _listed_as_spelled(self, word: str, letters: str, names: str) -> Said | None:
        """Return the variant of a listed word that spells it out, as "US" has beside "us"."""
        ((source, scored),) = self.converter.convert([word], n=MAX_WORD, stress=True)
        fitting = [p for p, _ in scored if without_stress(p) == without_stress(names)]
        return (source, [(fitting[0], 1.0)], list(letters)) if fitting else None

    def _explain(self, word: str) -> PronunciationExplanation:
        acronym, said = self._acronym(word), self._spelled_out(word)
        is_open = acronym and not self.converter.is_listed(acronym[0])
        why = self.acronyms.explain(acronym[0]) if acronym and is_open else None
        if acronym is None or said is None:
            by_letters = self.converter.explain(word, stress=self.stress, clitics=True)
            return replace(by_letters, choice=why)
        names = self.acronyms.names
        letters = [LetterExplanation(c, tuple(names[c].split()), None) for c in acronym[0]]
        label = best_of(trimmed(said[:2], 1, stress=self.stress)).split()
        return PronunciationExplanation(tuple(label), word, said[0], letters, [], (), why)

    def _of_token(self, token: str, parts: Sequence[Said]) -> Said | None:
        if not parts:  # the user's function may silence a word
            return None if is_silent(token) else (SILENT, [], [])
        source, scored, words = in_a_row(parts)
        return (*trimmed((source, scored), self.n, stress=self.stress), words)


def _shares(
    run: _Run, piece: Piece, said: Said, labels: dict[tuple[str, str], list[str]]
) -> Iterator[tuple[int, Said]]:
    """Yield what each token of a piece gets. Punctuation that gets no sound is left out."""
    (source, scored, words), tokens = said, run.tokens_of(piece)
    source = UNRELIABLE if piece.words is None or not piece.is_sure else source
    anchor = run.token_at(piece.start if piece.anchor is None else piece.anchor)
    anchor = next((t for t in range(anchor, tokens.stop) if not is_silent(run.tokens[t])), anchor)
    text, start = run.text[piece.start : piece.end], 0
    for token in tokens:
        own = scored if token == anchor else []
        if piece.anchor is None and len(tokens) > 1:
            end = len(spell([text[: run.edges[token + 1] - piece.start]])[0])
            dealt = ((labels[spell([text])[0], sounds][start:end], p) for sounds, p in scored)
            own, start = merged((" ".join(filter(None, some)), p) for some, p in dealt), end
        if token == anchor or best_of((source, own)) or not is_silent(run.tokens[token]):
            yield token, (source, own, words if token == anchor else [])
