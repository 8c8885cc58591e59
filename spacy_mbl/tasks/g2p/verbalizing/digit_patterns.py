"""Reading digits in a fixed notation: telephone numbers, dates, times and fractions."""

import re
import unicodedata

from spacy_mbl.tasks.g2p.verbalizing.amounts import DASHES
from spacy_mbl.tasks.g2p.verbalizing.numerals import Numerals, Words, joined
from spacy_mbl.tasks.g2p.verbalizing.phrases import Phrases
from spacy_mbl.tasks.g2p.verbalizing.pieces import GAPS, Piece, Written

_GAP, _DASH = f"[{GAPS}]", f"[{DASHES}]"
_START, _END = rf"(?<!\w)(?<!\d[{DASHES}.,:/])", rf"(?![{DASHES}.,:/]?\d)"
_TELEPHONE = re.compile(
    rf"{_START}(?:\+\d{{1,3}}(?:[{DASHES}{GAPS}.]?\(?\d{{1,4}}\)?){{2,6}}"
    rf"|(?:\d[{DASHES}.])?(?:\(\d{{3}}\){_GAP}?|\d{{3}}[{DASHES}.])\d{{3}}[{DASHES}.]\d{{4}}"
    rf"|0\d{{1,4}}(?:[{DASHES}{GAPS}.]\d{{2,8}}){{1,4}}"
    rf"|(?P<exchange>\d{{3}}){_DASH}(?P<line>\d{{4}})){_END}"
)
_DATE = re.compile(
    rf"{_START}(?:(?P<year>\d{{4}})(?P<iso>[-/.])(?P<month>\d\d?)(?P=iso)(?P<day>\d\d?)"
    rf"|(?P<first>\d\d?)(?P<mark>[-/.])(?P<second>\d\d?)(?P=mark)(?P<last>\d{{4}}|(?<=/)\d\d)){_END}"
)
_DAY = re.compile(rf"{_START}(?:[12]\d|3[01]|[1-9])(?![\w%]){_END}")
_TIME = re.compile(
    r"(?<![\w:.,])(?P<hour>[01]?\d|2[0-4])(?:(?P<mark>[:.])(?P<minute>[0-5]\d))?(?![:.,]?\d)"
    rf"(?:{_GAP}?(?P<half>[AaPp])(?P<stop>\.)?[Mm](?!\w)(?(stop)\.?))?"
)
_VULGAR = "\u00bc-\u00be\u2150-\u215e"
_FRACTION = re.compile(
    rf"{_START}(?:(?P<whole>\d{{1,9}})(?:{_GAP}|(?=[{_VULGAR}])))?"
    rf"(?P<fraction>[{_VULGAR}]|[1-9]\d?[/\N{{FRACTION SLASH}}][1-9]\d{{0,2}}){_END}"
)
LEAST_DIGITS = 7  # of a telephone number
USUAL_DENOMINATORS = (2, 3, 4, 5, 6, 8, 10, 16, 32, 64, 100)  # others may be dates, as 9/11 is


class NotationReader:
    """Where the tables have no wording for a notation, it says the numbers and is not sure."""

    def __init__(self, numerals: Numerals, phrases: Phrases) -> None:
        self.numerals, self.phrases = numerals, phrases

    def read(self, written: Written, at: int) -> list[Piece]:
        """Return the pieces of the notation that starts at a place, if one does."""
        for read in (self._date, self._telephone, self._times, self._fraction, self._day):
            if pieces := read(written, at):
                return pieces
        return []

    def _telephone(self, written: Written, at: int) -> list[Piece]:
        found = _TELEPHONE.match(written.text, at)
        if found is None or len(digits := re.sub(r"\D", "", found[0])) < LEAST_DIGITS:
            return []
        is_sure = True
        if found["line"] and int(found["line"][0]):
            if int(found["exchange"]) % 10 == 0 == int(found["line"]) % 10:
                return []  # round numbers are a range
            is_sure = int(found["line"]) > 2 * int(found["exchange"])
        words = self.numerals.digits(digits)
        if found[0][0] == "+":
            plus = self.phrases.say("plus")
            words, is_sure = joined([plus, words]) or words, plus is not None
        return [Piece(*found.span(), words, at, is_sure)]

    def _date(self, written: Written, at: int) -> list[Piece]:
        if (found := _DATE.match(written.text, at)) is None:
            return []
        if found["year"]:
            day, month, year, is_sure = int(found["day"]), int(found["month"]), found["year"], True
        else:
            day, month, year = int(found["first"]), int(found["second"]), found["last"]
            is_sure = day == month or max(day, month) > 12 or not self.numerals.puts_month_first
            if month > 12 or (day <= 12 and self.numerals.puts_month_first):
                day, month = month, day
        if not (1 <= day <= 31 and 1 <= month <= 12):
            return []
        parts = {
            "day": self.numerals.number(str(day)),
            "month": self.numerals.month(month),
            "year": self.numerals.year(year) if len(year) == 4 else self.numerals.number(year),
        }
        words = self.phrases.say("date", ordinal=self.numerals.ordinal(day), **parts)
        by_cldr = self.numerals.date(parts["day"], month, parts["year"])
        return [Piece(*found.span(), words or by_cldr, at, is_sure and bool(words))]

    def _day(self, written: Written, at: int) -> list[Piece]:
        """Read the number beside a month's name."""
        if (found := _DAY.match(written.text, at)) is None:
            return []
        beside = {"after": written.word_before(at), "before": written.word_after(found.end())}
        for side in (side for side, word in beside.items() if word in self.phrases.months):
            day, ordinal = self.numerals.number(found[0]), self.numerals.ordinal(int(found[0]))
            if words := self.phrases.say(f"day-{side}-month", day=day, ordinal=ordinal):
                return [Piece(*found.span(), words, at)]
        return []

    def _times(self, written: Written, at: int) -> list[Piece]:
        """Read a time, or two with a dash between them. The first may then be a bare hour."""
        if (first := _TIME.match(written.text, at)) is None:
            return []
        dash = re.compile(f"{_GAP}?({_DASH}){_GAP}?").match(written.text, first.end())
        second = dash and _TIME.match(written.text, dash.end())
        if dash and second and _is_time(second) and (to := self.phrases.say("range")):
            return [self._time(first), Piece(*dash.span(), to, dash.start(1)), self._time(second)]
        return [self._time(first)] if _is_time(first) else []

    def _time(self, time: re.Match[str]) -> Piece:
        hour, minute = int(time["hour"]), int(time["minute"] or 0)
        parts = {
            "hour": self.numerals.number(str(hour)),
            "minute": self.numerals.number(str(minute)),
        }
        words: Words = parts["hour"]
        if minute:
            words = self.phrases.say("time-0" if minute < 10 else "time", **parts)
        elif time["minute"] and not time["half"]:
            words = self.phrases.say("hour" if 1 <= hour <= 12 else "hour-24", **parts)
        if time["half"]:
            words = joined([words, self.phrases.say(f"{time['half'].lower()}m")])
        numbers = joined([parts["hour"], parts["minute"]][: 1 + bool(minute)])
        if words is None and time["half"]:  # in another language it may be a word
            return Piece(
                time.start(),
                max(time.end("hour"), time.end("minute")),
                numbers,
                time.start(),
                False,
            )
        return Piece(*time.span(), words or numbers, time.start(), bool(words), by_context=True)

    def _fraction(self, written: Written, at: int) -> list[Piece]:
        if (found := _FRACTION.match(written.text, at)) is None:
            return []
        above, below = map(
            int, re.findall(r"\d+", unicodedata.normalize("NFKC", found["fraction"]))
        )
        if above >= below:
            return []
        numerals, counted = self.numerals, self.phrases.counted_noun
        part = counted(f"1/{below}", is_one=above == 1) or counted(
            "part", is_one=above == 1, ordinal=numerals.ordinal(below)
        )
        words = joined([numerals.number(str(above)), part])
        if found["whole"]:
            whole = numerals.number(found["whole"])
            words = self.phrases.say("mixed", whole=whole, fraction=words)
        if words is None:
            numbers = filter(None, (found["whole"], str(above), str(below)))
            return [Piece(*found.span(), joined(map(numerals.number, numbers)), at, False)]
        return [Piece(*found.span(), words, at, below in USUAL_DENOMINATORS)]


def _is_time(time: re.Match[str]) -> bool:
    return 1 <= int(time["hour"]) <= 12 if time["half"] else time["mark"] == ":"
