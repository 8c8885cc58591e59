"""The constraint tagger of Màrquez and Padró (1997)."""
