"""The settings of `mbl_combiner`, and of its voters."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from spacy_mbl.core.options import check_choice, check_count
from spacy_mbl.tasks.combining.combiner import Combiner
from spacy_mbl.tasks.combining.judge import METHODS
from spacy_mbl.tasks.constraints.settings import RelaxSettings
from spacy_mbl.tasks.tagging.hmm import HmmSettings
from spacy_mbl.tasks.tagging.lexicon import Lexicon
from spacy_mbl.tasks.tagging.model import Settings
from spacy_mbl.tasks.tagging.net import NetSettings
from spacy_mbl.tasks.tagging.settings import TaggerSettings
from spacy_mbl.tasks.templates import Feature
from spacy_mbl.tasks.windows import Windows

FACTORIES: dict[str, type[Settings]] = {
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


@dataclass(frozen=True)
class CombinerSettings(Settings):
    """docs/combiner.md describes each."""

    RUN_TIME = ("method",)

    voters: Mapping[str, Mapping[str, Any]] = field(default_factory=DEFAULT_VOTERS.copy)
    method: str = "auto"
    folds: int = 5

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("method", self.method, ("auto", *METHODS))
        check_count("folds", self.folds, 2, 100)
        check_count("The number of voters", len(self.voters), 2, MAX_VOTERS)
        for name, voter in self.voters.items():
            kinds = [kind for kind in KINDS if kind in voter]
            if len(kinds) != 1:
                raise ValueError(f"The voter {name!r} needs just one of {', '.join(KINDS)}.")
            if "factory" not in voter and (others := set(voter) - {*kinds, "attr"}):
                raise ValueError(f"The voter {name!r} has no setting {min(others)!r}.")
            check_choice(f"The attr of {name!r}", voter.get("attr"), (None, "TAG", "POS", "MORPH"))
        self.own()

    def own(self) -> dict[str, Settings]:
        """The voters that the combiner trains itself."""
        found = {}
        for name, voter in sorted(self.voters.items()):
            if "factory" in voter:
                given = dict(voter)
                check_choice(f"The factory of {name!r}", factory := given.pop("factory"), FACTORIES)
                try:
                    kind = FACTORIES[factory]
                    found[name] = kind(**given["full"]) if "full" in given else kind.of(**given)
                except (TypeError, ValueError) as error:
                    raise ValueError(f"The voter {name!r} has a bad setting: {error}") from None
        return found

    def with_files(self) -> "CombinerSettings":
        full = {
            name: {"factory": self.voters[name]["factory"], "full": asdict(own.with_files())}
            for name, own in self.own().items()
        }
        return replace(self, voters=dict(sorted({**self.voters, **full}.items())))

    @property
    def holds_out(self) -> bool:
        return True

    def features(self) -> list[Feature]:
        return []

    def model(self, windows: Windows[str], lexicon: Lexicon) -> Combiner:
        return Combiner(self, windows.labels, lexicon)
