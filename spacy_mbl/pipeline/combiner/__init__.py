"""The tagger that learns which of several others to trust."""
