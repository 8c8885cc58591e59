"""The ways of tagging that a `Tagger` can run, apart from relaxation and combining."""
