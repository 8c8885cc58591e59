"""Models that are asked for by a language's name, made on first use, and kept in the cache."""
