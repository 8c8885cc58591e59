"""The settings of `mbl_combiner`, and of its voters."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from random import Random
from typing import Any

from spacy_mbl.features.encoding.settings import EncoderSettings, is_vote
from spacy_mbl.io.settings import check_choice, check_count, setting
from spacy_mbl.tasks.tagging.constraints.settings import RelaxSettings
from spacy_mbl.tasks.tagging.settings import (
    HmmSettings,
    NeighbourSettings,
    NetSettings,
    TaggerSettings,
    TaggingSettings,
)

FACTORIES: dict[str, type[TaggingSettings]] = {
    "mbl_tagger": TaggerSettings,
    "mbl_encoder_tagger": NeighbourSettings,
    "mbl_hmm_tagger": HmmSettings,
    "mbl_net_tagger": NetSettings,
    "mbl_relax_tagger": RelaxSettings,
}
KINDS = ("factory", "model", "component", "column")
DEFAULT_VOTERS = {
    "forest": {"factory": "mbl_tagger"},
    "hmm": {"factory": "mbl_hmm_tagger"},
    "net": {"factory": "mbl_net_tagger"},
    "relax": {"factory": "mbl_relax_tagger"},
}
ENCODER_VOTERS = {
    "forest": {"factory": "mbl_tagger"},
    "neighbours": {"factory": "mbl_encoder_tagger"},
}
MAX_VOTERS = 30
STACKINGS = ("stacking", "stacking_word", "stacking_context")
VOTINGS = ("majority", "total_precision", "tag_precision", "precision_recall", "tag_pair")
METHODS = ("forest", *STACKINGS, *VOTINGS)  # the earlier wins a tie
MORE_VOTERS = {
    "mbt": {"factory": "mbl_tagger", "preset": "paper"},
    "treetagger": {"factory": "mbl_hmm_tagger", "transitions": "tree"},
}


def _with_other_voters(voters: dict[str, Any], chance: Random) -> dict[str, Any]:
    """Return the voters with one more or one less, for `tune`."""
    name, voter = chance.choice(list((DEFAULT_VOTERS | MORE_VOTERS | voters).items()))
    return voters if voters.pop(name, None) else voters | {name: voter}


@dataclass(frozen=True)
class CombinerSettings(TaggingSettings, EncoderSettings):
    """The combiner's settings. A model has those of its own voters in full, under "full"."""

    voters: dict[str, dict[str, Any]] = setting(DEFAULT_VOTERS, tuned=_with_other_voters)
    """Each [voter](#voters), by name."""
    method: str = setting("auto", choices=("auto", *METHODS), run_time=True, tuned=tuple(METHODS))
    """How the votes become one tag."""
    folds: int = setting(5, 2, 100, tuned=True)
    """The folds for the voters. A forest tagger holds out its own."""
    joint: bool = setting(False)
    """Combine [TAG, POS and MORPH together](#tags-and-features-together)."""
    skip_below: float = setting(0.0, 0, 1, run_time=True)
    """A sentence is left to the first forest, and [not encoded](encoder.md#asking-only-in-doubt),
    if its doubt is below this."""

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> "CombinerSettings":
        """Make settings from a user's values. The combiner's settings of an encoder are those of
        its voters that leave them open."""
        shared = {n: config[n] for n in EncoderSettings.declarations() if config.get(n) is not None}
        if (voters := config.get("voters")) is None:
            voters = ENCODER_VOTERS if config.get("encoder") else DEFAULT_VOTERS
        given = {
            "mbl_encoder_tagger": shared,
            "mbl_tagger": {"joint": True} if config.get("joint") else {},
        }
        filled = {name: given.get(str(v.get("factory")), {}) | v for name, v in voters.items()}
        settings = super().from_config({**config, "voters": filled})
        if shared and not settings.with_encoder():
            raise ValueError(f"{next(iter(shared))} has no effect, since no voter uses an encoder.")
        return settings

    def __post_init__(self) -> None:
        super().__post_init__()
        check_count("The number of voters", len(self.voters), 2, MAX_VOTERS)
        for name, voter in self.voters.items():
            kinds = [kind for kind in KINDS if kind in voter]
            if len(kinds) != 1:
                raise ValueError(f"The voter {name!r} needs just one of {', '.join(KINDS)}.")
            if "factory" not in voter and (others := set(voter) - {*kinds, "attr"}):
                raise ValueError(f"The voter {name!r} has no setting {min(others)!r}.")
            check_choice(f"The attr of {name!r}", voter.get("attr"), (None, "TAG", "POS", "MORPH"))
        own = self.own()
        for name in self.voters:
            its = own.get(name)
            ranks_bundles = isinstance(its, NeighbourSettings) or getattr(its, "joint", False)
            if self.joint and not ranks_bundles:
                raise ValueError(
                    f"With joint, each voter is a forest or an mbl_encoder_tagger, unlike {name!r}."
                )
        if self.skip_below and not (self.first_forest() and self.with_encoder()):
            raise ValueError("skip_below needs a voter with an encoder, and a forest without one.")

    def with_encoder(self) -> list[str]:
        """Return the names of the voters that use an encoder."""
        return [name for name, own in self.own().items() if _uses_encoder(own)]

    def first_forest(self) -> str | None:
        """Return the name of the voter whose confidence decides whether those are asked."""
        forests = (
            name
            for name, own in self.own().items()
            if isinstance(own, TaggerSettings) and own.learner is None and not _uses_encoder(own)
        )
        return next(forests, None)

    def own(self) -> dict[str, TaggingSettings]:
        """Return the voters that the combiner trains itself."""
        found = {}
        for name, voter in sorted(self.voters.items()):
            if "factory" in voter:
                given = dict(voter)
                check_choice(f"The factory of {name!r}", factory := given.pop("factory"), FACTORIES)
                try:
                    kind = FACTORIES[factory]
                    found[name] = (
                        kind(**given["full"]) if "full" in given else kind.from_config(given)
                    )
                except (TypeError, ValueError) as error:
                    raise ValueError(f"The voter {name!r} has a bad setting: {error}") from None
                own: Any = found[name]
                # A trained model may be given another place for its encoder, or a layer to share.
                if _uses_encoder(own) and "full" in given:
                    found[name] = replace(
                        own, encoder=self.encoder or own.encoder, layer=own.layer or self.layer
                    )
        return found

    def with_vectors(self) -> "CombinerSettings":
        return self._in_full({name: own.with_vectors() for name, own in self.own().items()})

    def with_files(self) -> "CombinerSettings":
        return self._in_full({name: own.with_files() for name, own in self.own().items()})

    def _in_full(self, voters: Mapping[str, TaggingSettings]) -> "CombinerSettings":
        full = {
            name: {"factory": self.voters[name]["factory"], "full": own.to_state()}
            for name, own in voters.items()
        }
        return replace(self, voters=dict(sorted({**self.voters, **full}.items())))


def _uses_encoder(settings: TaggingSettings) -> bool:
    return isinstance(settings, NeighbourSettings) or any(map(is_vote, settings.columns()))
