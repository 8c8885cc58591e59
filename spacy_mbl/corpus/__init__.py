"""Reading corpora: one door from bytes to text, then one reader per format."""
