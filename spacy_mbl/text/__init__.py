"""Text as the learners read it: the token table, word types and characters."""
