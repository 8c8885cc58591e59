"""The writers of annotated text, with a module for each format."""
