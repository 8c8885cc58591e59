"""The chunker, which also finds entities."""
