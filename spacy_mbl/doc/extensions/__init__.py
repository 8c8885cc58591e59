"""The extensions of Tokens, Spans and Docs that the components serve."""
