"""The chunker's settings."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from spacy_mbl.features.settings import SpanSettings
from spacy_mbl.features.templates import features_of, refuse_runner_up
from spacy_mbl.io.settings import check_choice, setting
from spacy_mbl.tasks.chunking import presets

SCHEMES = ("IOB1", "IOB2", "IOE1", "IOE2", "IOBES")
COARSER = ("IOB2", "IOE2")


@dataclass(frozen=True)
class ChunkerSettings(SpanSettings):
    """The settings of `mbl_chunker`. Its learner may have a second one behind it."""

    PRESETS = presets.PRESETS
    ENCODER_TREES = presets.ENCODER_TREES
    LABEL_COLUMN = "chunk"

    labels: list[str] = setting([])
    """The types to learn and score. By default all are."""
    scheme: str = setting("IOBES", choices=SCHEMES, tuned=True)
    """The labels used inside. Explanations show these."""
    counted: list[str] = setting([], method="forest")
    """For each stage, the scheme whose labels it counts. With IOBES inside, a stage that counts
    `"IOB2"` or `"IOE2"` judges only where chunks begin or end. The preset's list holds only for as
    many stages."""
    johansson: int | None = setting(None, 1, 15, stored=False)
    """The tags of context for Johansson's chunker, in place of a preset."""
    second_stage: bool = setting(True, method="learner")
    """Whether a second learner follows, trained on the first one's held-out labels."""
    second_features: str = setting("", method="learner")
    """Its template."""
    second_learner: dict[str, Any] | None = setting(None, method="learner")
    """Its options."""

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> "ChunkerSettings":
        given = {name: value for name, value in config.items() if value is not None}
        if "johansson" in given:
            return super().from_config(_johansson(given))
        of_preset = cls.PRESETS.get(given.get("preset", "accuracy"), {})
        n_stages = len(given.get("trees", of_preset.get("trees", ())))
        fits = n_stages == len(of_preset.get("counted", ())) and given.get("scheme") in (
            None,
            "IOBES",
        )
        if "counted" in of_preset and "learner" not in given and not fits:
            given.setdefault("counted", [])
        return super().from_config(given)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.learner is None:
            for scheme in self.counted:
                check_choice(
                    "A scheme in counted",
                    scheme,
                    [self.scheme, *COARSER * (self.scheme == "IOBES")],
                )
        if self.counted[:1] not in ([], [self.scheme]) and self.learner is None:
            raise ValueError("The first stage proposes the labels, so it counts the scheme itself.")
        if self.learner is not None:
            refuse_runner_up("second_features", features_of(*self.stages()))

    def memories(self) -> list[tuple[str, Mapping[str, Any] | None]]:
        first = super().memories()
        has_second = first and self.second_stage
        return [*first, (self.second_features, self.second_learner)] if has_second else first


def _johansson(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings for Johansson (2000) as an IGTree that backs off by a pair of tags at a
    time."""
    kind, declared = ChunkerSettings.declarations()["johansson"]
    declared.check("johansson", kind, size := given["johansson"])
    if size % 2 == 0:
        raise ValueError(f"johansson is {size}, but a symmetric context has 1, 3, 5 or 7 tags.")
    offsets = sorted(range(-(size // 2), size // 2 + 1), key=abs)
    fixed = {
        "features": " ".join(f"tag[{offset}]" for offset in offsets),
        "learner": {"weighting": "order", "back_off": list(range(1, size + 1, 2))},
    }
    if clash := [name for name in fixed if name in given]:
        raise ValueError(f"johansson sets {clash[0]} itself. Give only one of the two.")
    return {"scheme": "IOB2", "second_stage": False, **given, **fixed, "preset": "paper"}
