"""Declaring settings. A setting's name, type, default, range and help are stated once.

From that follow a factory's config, the checks, what a model stores, and the tables in the docs.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from copy import deepcopy
from dataclasses import asdict, dataclass, field, fields
from functools import partial
from numbers import Integral, Real
from random import Random
from typing import Any, ClassVar, TypeVar, get_args

Self = TypeVar("Self", bound="Settings")


@dataclass(frozen=True)
class Setting:
    """The declaration of one setting, apart from its name, type and help."""

    default: Any
    least: float | None = None  # for a number
    most: float = math.inf
    choices: Sequence[str] = ()
    method: str | None = None  # "forest" or "learner", if it has no effect on the other one
    run_time: bool = False  # whether a loaded model takes it from its config
    stored: bool = True  # False for a shorthand that only fills in other settings
    formerly: str | None = None  # an older name, which configs may use and model files keep
    # How `tune` varies it: True scales a number or takes any choice, a tuple has the values to
    # try, and a function makes another value from this one and a source of randomness.
    tuned: bool | tuple[Any, ...] | Callable[[Any, Random], Any] = False

    def check(self, name: str, kind: Any, value: Any) -> None:
        kinds = get_args(kind) or (kind,)
        if value is None and type(None) in kinds:
            return
        if self.choices:
            per_feature = is_list(value) and Sequence[str] in kinds
            for item in value if per_feature else [value]:
                check_choice(name, item, self.choices)
        elif self.least is not None:
            (check_count if int in kinds else check_number)(name, value, self.least, self.most)
        elif kind is bool and value not in (True, False):
            raise ValueError(f"{name} is {value!r}, but must be true or false.")


def setting(default: Any, least: float | None = None, most: float = math.inf, **more: Any) -> Any:
    """Declare a field of a `Settings` class, as `Setting` describes. Its docstring is its help."""
    declared = Setting(default, least, most, **more)
    return field(default_factory=partial(deepcopy, default), metadata={Setting: declared})


@dataclass(frozen=True)
class Settings:
    """A group of settings, checked when it is made. A field with no `setting` is only stored.

    A model stores its settings in full, so a later change to a default or a preset spares it.
    """

    PRESETS: ClassVar[Mapping[str, Mapping[str, Any]]] = {}  # the values of each `preset`

    def __post_init__(self) -> None:
        for name, (kind, declared) in self.declarations().items():
            declared.check(name, kind, getattr(self, name))

    @classmethod
    def declarations(cls) -> dict[str, tuple[Any, Setting]]:
        """Return each setting's type and declaration."""
        return {f.name: (f.type, f.metadata[Setting]) for f in fields(cls) if f.metadata}

    @classmethod
    def former_names(cls) -> dict[str, str]:
        """Return today's name for each older one."""
        return {s.formerly: name for name, (_, s) in cls.declarations().items() if s.formerly}

    @classmethod
    def from_config(cls: type[Self], config: Mapping[str, Any]) -> Self:
        """Make settings from a user's values. One that is None is left to the preset or its
        default."""
        declared = {name: setting for name, (_, setting) in cls.declarations().items()}
        given = {name: value for name, value in config.items() if value is not None}
        for former, name in cls.former_names().items():
            if former in given and given.setdefault(name, given[former]) != given.pop(former):
                raise ValueError(f"{former} is the older name of {name}. Give only one of the two.")
        for name in given:
            check_choice("A setting's name", name, declared)
        if not cls.PRESETS:
            return cls(**given)
        preset = given.get("preset", declared["preset"].default)
        check_choice("preset", preset, cls.PRESETS)
        values = {**cls.PRESETS[preset], **given}
        for name in given:
            _check_effect(name, declared[name], preset, has_learner="learner" in values)
        return cls(**values)

    def with_files(self: Self) -> Self:
        """Return the settings with the contents of the files that they name."""
        return self

    def to_state(self) -> dict[str, Any]:
        state = asdict(self)
        for name, (_, declared) in self.declarations().items():
            value = state.pop(name)
            if declared.stored:
                state[declared.formerly or name] = value
        return state

    def restored(self: Self, state: Mapping[str, Any]) -> Self:
        """Return a model's stored settings, with these ones' values for what takes effect at run
        time."""
        names = self.former_names()
        stored = {names.get(name, name): value for name, value in state.items()}
        now = {
            name: getattr(self, name) for name, (_, s) in self.declarations().items() if s.run_time
        }
        return type(self)(**stored | now)


def _check_effect(name: str, declared: Setting, preset: str, *, has_learner: bool) -> None:
    """Refuse a setting that has no effect. A `learner`, from the user or the preset, takes the
    place of the forest."""
    if declared.method == "forest" and has_learner:
        raise ValueError(
            f"{name} is a setting of the forest. Use it with the preset 'efficiency' or "
            "'accuracy', and no learner."
        )
    if declared.method == "learner" and not has_learner:
        raise ValueError(
            f"{name} has no effect on the forest of the preset {preset!r}. Use the preset "
            '\'paper\', or name a learner, such as learner = {"algorithm": "igtree"}.'
        )


def check_choice(name: str, value: object, choices: Collection[object]) -> None:
    if not isinstance(value, str | None) or value not in choices:
        raise ValueError(
            f"{name} is {value!r}, but must be one of {', '.join(map(repr, choices))}."
        )


def check_count(name: str, value: Any, least: float, most: float = math.inf) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise ValueError(f"{name} is {value!r}, but must be a whole number.")
    check_number(name, value, least, most)


def check_number(name: str, value: Any, least: float, most: float = math.inf) -> None:
    if not isinstance(value, Real) or not least <= float(value) <= min(most, 1e100):
        limits = f"at least {least}" if most == math.inf else f"from {least} to {most}"
        raise ValueError(f"{name} is {value!r}, but must be a finite number, {limits}.")


def is_list(value: object) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str | Mapping)
