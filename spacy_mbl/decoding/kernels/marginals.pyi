from spacy_mbl.arrays.flat import Floats, Ints, Ranking

def marginals(
    ranking: Ranking, parts: Ints, n_parts: int, width: int, least: float
) -> tuple[Ints, Floats]:
    """Rank each row's parts by the sum of their labels' probabilities. `parts` has each label's.

    Only a row's first label, and the others whose probability reaches `least`, take part.
    """

def choose_in_turn(ranking: Ranking, parts: Ints, least: float) -> Ints:
    """Choose one label per row: it has the likeliest first part, of those the likeliest second, and
    so on.

    `parts` is (kinds, labels).
    """
