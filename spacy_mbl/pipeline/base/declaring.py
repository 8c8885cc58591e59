"""How a component declares itself: to spaCy as a factory, and to the commands by its parts.

spaCy imports each component's declaration whenever any pipeline is made. So a declaration names its
parts and imports none of them, and a broken build of the kernels troubles only the pipelines that
use them.
"""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from inspect import Parameter, Signature
from pkgutil import resolve_name
from typing import Any

import catalogue
from spacy.language import Language
from spacy.pipeline import Pipe

from spacy_mbl.io.settings import Settings
from spacy_mbl.pipeline.base.metas import follow_settings

_DECLARED: dict[str, "Declaration"] = {}


@dataclass(frozen=True)
class Declaration:
    """A kind of component. Each part is the thing itself, or its name as "module:name"."""

    name: str  # of the factory
    options: type[Settings]  # how it reads and writes Docs
    settings: type[Settings]  # what its task learns, which the model stores
    component: Any  # a subclass of `MemoryPipe`
    scorer: Any  # a subclass of `Scorer`
    planner: Any = None  # a function that adds it to a `Plan`, if a corpus can teach it
    position: int = 100  # in a pipeline that `train` plans, a lower one comes earlier
    replaces: str | None = None  # the component in whose place `tune` may try it

    def part(self, name: str) -> Any:
        """Return the "component", the "scorer" or the "planner", and import it if need be."""
        given = getattr(self, name)
        return resolve_name(given) if isinstance(given, str) else given


def declare(declaration: Declaration, scores: Sequence[str], **meta: Any) -> Callable[..., Pipe]:
    """Register a component, and return its factory, whose config follows from its settings.

    The first of its `scores` chooses the best model in `spacy train`. `meta` goes to spaCy.
    """
    options, settings = declaration.options, declaration.settings
    kinds = {key: kind for key, (kind, _) in options.declarations().items()} | optional(settings)
    defaults = dict.fromkeys(kinds) | asdict(options())
    if "preset" in kinds:
        defaults["preset"] = settings.declarations()["preset"][1].default

    def make(nlp: Language, name: str, **config: Any) -> Pipe:
        build: Callable[..., Pipe] = declaration.part("component")
        follow_settings(nlp)
        chosen = options(**{key: config.pop(key) for key in options.declarations()})
        return build(nlp.vocab, name, settings.from_config(config), chosen, declaration)

    sign(make, {"nlp": Language, "name": str, **kinds}, Parameter.empty)
    weights: dict[str, float | None] = {key: float(key == scores[0]) for key in scores}
    Language.factory(
        declaration.name, default_config=defaults, default_score_weights=weights, func=make, **meta
    )
    _DECLARED[declaration.name] = declaration
    return make


def declarations() -> list[Declaration]:
    """Return those of all installed or imported components, in the order of their positions."""
    catalogue.Registry(("spacy", "factories"), entry_points=True).get_entry_points()
    return sorted(_DECLARED.values(), key=lambda declaration: declaration.position)


def optional(settings: type[Settings]) -> dict[str, Any]:
    """Return the type of each setting, by any of its names. A value of None counts as not given."""
    return {
        spelling: kind | None
        for key, (kind, declared) in settings.declarations().items()
        for spelling in filter(None, (key, declared.formerly))
    }


def sign(function: Any, kinds: dict[str, Any], default: Any) -> None:
    """Give a function the signature that spaCy checks a config against."""
    function.__annotations__ = kinds
    function.__signature__ = Signature(
        [
            Parameter(key, Parameter.POSITIONAL_OR_KEYWORD, default=default, annotation=kind)
            for key, kind in kinds.items()
        ]
    )
