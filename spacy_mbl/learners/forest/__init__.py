"""The IGTree forest: its trees, their fitted weights, pruning and scoring.

docs/architecture.md has the equations. Apart from a constant that the softmax ignores, a level's
term depends only on its node and the class. So the frozen trees have those terms worked out. Trees
that start with the same features have the same terms there, which are added once, with the sum of
the weights. Until the trees are frozen, the terms are worked out on the way down, to the same bits.
So neither a first call nor trying out a correction waits for a copy.
"""
