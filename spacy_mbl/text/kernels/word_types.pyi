from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Ints, Keys

_Rows: TypeAlias = Sequence[NDArray[Any] | list[Any]]

class WordTypes:
    """Arrays with a row per word type, found by the word's 64-bit key.

    The first `n_lasting` rows come with the model and stay. Once the table has gained `capacity`
    more, it keeps only some that came back in a later call. So it never exceeds that by more than
    one call's words.
    """

    @property
    def arrays(self) -> list[NDArray[Any]]: ...
    @property
    def n_lasting(self) -> int: ...
    def __init__(self, capacity: int = 40_000) -> None: ...
    def __len__(self) -> int: ...
    def reset(self, keys: Keys | None = None, arrays: _Rows = ()) -> None:
        """Forget all words. From now on, start with these keys and their rows."""
    def look_up(
        self,
        keys: Keys,
        describe: Callable[[Ints], _Rows],
        tags: Sequence[Keys] = (),
    ) -> tuple[Ints, list[NDArray[Any]]]:
        """Return each key's row, and the arrays. They are valid until the next call.

        `describe` gives the rows for the keys at some places, which are new; a list becomes an
        array of objects. With columns of `tags`, a type is a word together with those.
        """
