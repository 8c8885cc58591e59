from collections.abc import Sequence

from spacy_mbl.io.state import SmallNumbers
from spacy_mbl.learners.trees.kernels.count_tree import CountTree

class StoredTree:
    """A tree that `check_levels` has passed, of which only the paths that cases take are unpacked.

    `levels` has each level's numbers of children and its steps, and `leaves` their sizes, labels
    and counts. The root gets its counts only if it `counts_root`. It serves one thread.
    """

    @property
    def reached(self) -> CountTree:
        """The nodes that cases have matched so far, each with all of its counts."""
    def __init__(
        self,
        order: Sequence[int],
        levels: Sequence[tuple[SmallNumbers, SmallNumbers]],
        leaves: Sequence[SmallNumbers],
        n_classes: int,
        counts_root: bool,
    ) -> None: ...
