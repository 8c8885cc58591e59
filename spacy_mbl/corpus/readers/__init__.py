"""The readers of annotated and raw text, with a module for each format."""
