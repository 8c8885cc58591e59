"""The bodies of the JSON routes, as the OpenAPI page shows them."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field
from starlette.responses import Response

from spacy_mbl.serving.udpipe.parameters import INPUTS, OUTPUTS, TOKENIZER_OPTIONS


class ConflictError(ValueError):
    """A request was made with lessons in mind that have changed since."""


class Json(Response):
    """JSON that a worker has written already."""

    media_type = "application/json"


class Body(BaseModel):
    """What a client sends. A field that we lack is an error."""

    model_config = ConfigDict(extra="forbid")


class Text(Body):
    """A text to annotate."""

    text: str = Field(examples=["The cats don't swim."])
    model: str = Field("", description="A name as for /process. By default it is the first.")


class Question(Text):
    """A word of a text to explain."""

    start: int = Field(ge=0, description="The offset of any character of the word.")
    component: str | None = Field(None, description="By default all explain.", examples=[None])
    details: bool = Field(False, description="Give every term and count.")


class Sentence(BaseModel):
    """Lists with an item for each word. There is one for each kind of label that the model sets."""

    word: list[str]
    space: list[str] = Field(description="What follows each word: a space, or nothing.")
    start: list[int] = Field(description="The offset of each word's token, in code points.")
    end: list[int]
    tag: list[str] = []
    upos: list[str] = []
    feats: list[str] = []
    lemma: list[str] = []
    head: list[str] = Field([], description="The head's number from 1, or 0 for the root.")
    dep: list[str] = []
    chunk: list[str] = []
    entity: list[str] = []
    phonemes: list[str] = []
    multiwords: list[tuple[int, int, str]] = Field([], description="Start, end and written form.")
    brackets: str = Field("", description="The sentence's constituents, as the Penn Treebank has.")
    confidence: dict[str, list[float]] = Field(description="By the tagger's and the parser's name.")


class Annotation(BaseModel):
    """All that a model gives a text."""

    model: str
    text: str
    sentences: list[Sentence]
    spans: dict[str, list[tuple[int, int, str]]] = Field(description="Offsets and a label.")


class Explanation(BaseModel):
    """What one component says."""

    component: str
    text: str
    html: str = Field(description="The drawing that a notebook shows.")


class Explanations(BaseModel):
    """Why a word has its labels."""

    model: str
    word: str
    start: int
    end: int
    explanations: list[Explanation]


class Listing(BaseModel):
    """Each model's steps."""

    models: dict[str, list[str]]
    default_model: str


class Result(BaseModel):
    """The data in the format that was asked for."""

    model: str
    acknowledgements: list[str]
    result: str


_PROCESS = {
    "data": "The text, or the tokens in the input format.",
    "model": "A name, the first words of one, or a language's code.",
    "tokenizer": f"If given, the data is raw text. Options: {', '.join(TOKENIZER_OPTIONS)}.",
    "input": f"Otherwise one of: {', '.join(INPUTS)}.",
    "tagger": "If given, even empty, words get tags, features and lemmas.",
    "parser": "If given, even empty, sentences get trees.",
    "output": f"One of: {', '.join(OUTPUTS)}.",
}
_FIELDS = {name: {"type": "string", "description": said} for name, said in _PROCESS.items()}
_FORM = {"schema": {"type": "object", "required": ["data"], "properties": _FIELDS}}
# The route reads its parameters itself, since they may be in the query and in the body.
PROCESS: dict[str, dict[str, Any]] = {
    "GET": {
        "parameters": [
            {"name": name, "in": "query", "required": name == "data", "schema": schema}
            for name, schema in _FIELDS.items()
        ]
    },
    "POST": {
        "requestBody": {
            "content": {"multipart/form-data": _FORM, "application/x-www-form-urlencoded": _FORM}
        }
    },
}
