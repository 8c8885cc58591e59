"""The IGTree forest: its trees, their fitted weights, pruning and scoring."""
