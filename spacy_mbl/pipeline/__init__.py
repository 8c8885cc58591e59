"""spaCy components: Doc -> arrays -> task -> Doc."""
