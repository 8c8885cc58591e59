"""The names of the columns that the parser's kernels work out, in the kernels' order."""

OF_HEAD = "head_"  # before the name of a word's column, for that of the candidate head

# A word's columns that follow from the tree of an earlier stage.
TREE_COLUMNS = (
    *("relation", "parent", "parent_lemma", "marker", "coordinator", "first_child", "last_child"),
    *("children", "functions", "before", "after", "opener", "size", "depth"),
)
PLACED_COLUMNS = ("edge", "near_marker", *TREE_COLUMNS)

# An arc's columns that follow from that tree.
ARC_TREE_COLUMNS = (
    *("guess", "kin", "gap", "same_marker", "twin", "inner_siblings", "inner_relation"),
    *("inner_pos", "inner_lemma", "outer_relation", "outer_pos", "siblings", "sibling_functions"),
    *("crossing", "phrases_between"),
)
RANKED_COLUMNS = ("odds", "rival")  # these follow from the ranking of the stage before
ARC_COLUMNS = (
    *("side", "distance", "facing", "pair"),
    *("predicates_between", "marks_between", "coordinators_between"),
    *("like_head_between", "like_word_between", "like_head_beyond", "like_word_beyond"),
    *("agreement", "likeness", "classes_between"),
    *RANKED_COLUMNS,
    *ARC_TREE_COLUMNS,
)
NEED_A_TREE = (*TREE_COLUMNS, *(OF_HEAD + name for name in TREE_COLUMNS), *ARC_TREE_COLUMNS)
