"""The page at /, on which a user reads a text's annotation, asks why, and corrects it."""
