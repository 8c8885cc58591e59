"""The settings of `mbl_combiner`, and of its voters."""

from dataclasses import dataclass, replace
from typing import Any

from spacy_mbl.io.settings import check_choice, check_count, setting
from spacy_mbl.tasks.tagging.constraints.settings import RelaxSettings
from spacy_mbl.tasks.tagging.settings import (
    HmmSettings,
    NetSettings,
    TaggerSettings,
    TaggingSettings,
)

FACTORIES: dict[str, type[TaggingSettings]] = {
    "mbl_tagger": TaggerSettings,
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
MAX_VOTERS = 30
STACKINGS = ("stacking", "stacking_word", "stacking_context")
VOTINGS = ("majority", "total_precision", "tag_precision", "precision_recall", "tag_pair")
METHODS = ("forest", *STACKINGS, *VOTINGS)  # the earlier wins a tie


@dataclass(frozen=True)
class CombinerSettings(TaggingSettings):
    """The combiner's settings. A model has those of its own voters in full, under "full"."""

    voters: dict[str, dict[str, Any]] = setting(DEFAULT_VOTERS)
    """Each [voter](#voters), by name."""
    method: str = setting("auto", choices=("auto", *METHODS), run_time=True)
    """How the votes become one tag."""
    folds: int = setting(5, 2, 100)
    """The folds for the voters. A forest tagger holds out its own."""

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
        self.own()

    def own(self) -> dict[str, TaggingSettings]:
        """The voters that the combiner trains itself."""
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
        return found

    def with_files(self) -> "CombinerSettings":
        full = {
            name: {"factory": self.voters[name]["factory"], "full": own.with_files().to_state()}
            for name, own in self.own().items()
        }
        return replace(self, voters=dict(sorted({**self.voters, **full}.items())))
