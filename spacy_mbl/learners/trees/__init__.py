"""The tree of class counts that the forests and the memory-based learners share.

`CountTree` is the one tree that is trained: a trie over feature values with class counts at each
node. A node's counts sit in a table with no collisions, so looking up a class costs the same for
any number of classes. Cases can be added and subtracted at any time. That one operation serves
training, held-out folds and `learn`.

It is stored as its `Levels`: each node's children in the order of their values, and the leaves'
counts. A loaded forest keeps them like that, and at first unpacks only the paths that cases take.
The nodes under any node are one run in each deeper level, so sums of the stored numbers lead to its
leaves, whose counts add up to its own. That is why a first call is quick.



Whole `CountTree`s are built for the trees that propose candidates, once their forest is frozen, and
for the others when `learn` or `explain` asks.
"""
