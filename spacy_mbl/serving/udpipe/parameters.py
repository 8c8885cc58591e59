"""Reading the parameters of /process. Whatever we lack is refused by its name."""

import unicodedata
from collections.abc import Collection, Iterator, Mapping
from email.parser import BytesParser
from email.utils import collapse_rfc2231_value
from typing import NamedTuple
from urllib.parse import parse_qsl

PARAMETERS = ("data", "model", "tokenizer", "input", "tagger", "parser", "output")
TOKENIZER_OPTIONS = ("presegmented", "ranges", "normalized_spaces")
# Each format, with its options.
INPUTS = {"conllu": ("v2",), "horizontal": (), "vertical": ()}
OUTPUTS = {
    "conllu": ("v2",),
    "horizontal": ("paragraphs",),
    "vertical": ("paragraphs",),
    "plaintext": ("normalized_spaces",),
}
JUST_ON = ("1", "true", "yes", "on", "default")  # what scripts send for a step with no options


class Message(NamedTuple):
    """The parts of an HTTP request that have parameters."""

    query: bytes
    content_type: str
    body: bytes


class Parameters(NamedTuple):
    """What a request asks for. `tokenizer` has that step's options, or is None if it is off."""

    data: str
    model: str
    tokenizer: Collection[str] | None
    input: str
    tags: bool
    parses: bool
    output: str
    output_options: Collection[str]


def read_parameters(message: Message) -> Parameters:
    given = dict(_fields(message))
    for name in sorted(given.keys() - {*PARAMETERS}):
        raise ValueError(f"There is no parameter {name!r}. There are: {', '.join(PARAMETERS)}.")
    if "data" not in given:
        raise ValueError("The parameter 'data' is missing.")
    steps = {name: given.get(name, "none") != "none" for name in ("tagger", "parser")}
    for name in filter(steps.__getitem__, steps):
        _options(f"The {name}", given[name], ())
    tokenizer = None
    if "tokenizer" in given:
        tokenizer = _options("The tokenizer", given["tokenizer"], TOKENIZER_OPTIONS)
    return Parameters(
        unicodedata.normalize("NFC", given["data"]),
        given.get("model", ""),
        tokenizer,
        "text" if "tokenizer" in given else _format("input", given, INPUTS)[0],
        steps["tagger"],
        steps["parser"],
        *_format("output", given, OUTPUTS),
    )


def _format(
    parameter: str, given: Mapping[str, str], formats: Mapping[str, Collection[str]]
) -> tuple[str, Collection[str]]:
    name, _, options = given.get(parameter, "conllu").partition("=")
    if name not in formats:
        raise ValueError(
            f"There is no {parameter} format {name!r}. There are: {', '.join(formats)}."
        )
    return name, _options(f"The {parameter} format {name!r}", options, formats[name])


def _options(owner: str, text: str, known: Collection[str]) -> Collection[str]:
    """Return the names in "one;other=1". As in UDPipe, an option is on whatever its value."""
    names = {option.partition("=")[0].strip() for option in text.split(";")} - {"", *JUST_ON}
    for name in sorted(names - {*known}):
        raise ValueError(f"{owner} has no option {name!r}. It has: {', '.join(known) or 'none'}.")
    return names


def _fields(message: Message) -> Iterator[tuple[str, str]]:
    kind, fields = message.content_type.partition(";")[0].strip().lower(), _form(message.query)
    if kind == "multipart/form-data":
        fields += _parts(message)
    elif kind in ("application/x-www-form-urlencoded", ""):
        fields += _form(message.body)
    elif message.body:
        raise ValueError(f"The body must be a form, URL-encoded or multipart, and not {kind!r}.")
    for name, value in fields:
        try:
            yield name, value.decode("utf-8").removeprefix("\ufeff")
        except UnicodeDecodeError as error:
            line = value.count(b"\n", 0, error.start) + 1
            raise ValueError(f"{name!r}, line {line}: this is not valid UTF-8.") from None


def _form(encoded: bytes) -> list[tuple[str, bytes]]:
    # Latin-1 leaves each byte as it is.
    pairs = parse_qsl(encoded.decode("latin-1"), True, encoding="latin-1", max_num_fields=100)
    return [(name, value.encode("latin-1")) for name, value in pairs]


def _parts(message: Message) -> Iterator[tuple[str, bytes]]:
    """Yield a multipart form's fields. UDPipe's client makes them as one does an e-mail's."""
    head = f"Content-Type: {message.content_type}\r\n\r\n".encode("latin-1")
    form = BytesParser().parsebytes(head + message.body)
    if not form.is_multipart() or form.defects:
        raise ValueError("The multipart form is cut off, or does not have its boundary.")
    for part in list(form.walk())[1:]:
        name, value = (
            part.get_param("name", header="content-disposition"),
            part.get_payload(None, True),
        )
        if name is None or not isinstance(value, bytes):
            raise ValueError("A part of the multipart form has no name, or is no text.")
        yield collapse_rfc2231_value(name), value
